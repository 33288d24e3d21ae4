//! The basis and the point that belongs to it; saving and loading them.

use crate::Lp;

/// Where a variable is held. `Lower` and `Upper` mean the artificial box when that bound is infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Basic,
    Lower,
    Upper,
    /// Free, not basic, and at zero.
    Zero,
}

/// Everything that a pivot changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub(crate) value: Vec<f64>,
    /// Reduced costs; a binding row's is its multiplier.
    pub(crate) reduced: Vec<f64>,
    pub(crate) side: Vec<Side>,
    /// A basic column's place in `basic`, or a binding row's place in `binding`.
    pub(crate) position: Vec<u32>,
    pub(crate) basic: Vec<usize>,
    pub(crate) binding: Vec<usize>,
    /// The kernel's inverse: one line per basic column, one entry per binding row.
    pub(crate) inverse: Vec<Vec<f64>>,
    pub(crate) objective: f64,
    /// Pivots since the inverse was computed afresh.
    pub(crate) updates: usize,
    /// Pivots since values and reduced costs were computed afresh.
    pub(crate) drift: usize,
}

impl State {
    pub(crate) fn slack(cost: &[f64]) -> Self {
        let width = cost.len();
        Self {
            value: vec![0.0; width],
            reduced: cost.to_vec(),
            side: vec![Side::Zero; width],
            position: vec![0; width],
            ..Self::default()
        }
    }

    pub(crate) fn push_row(&mut self, activity: f64) {
        self.value.push(activity);
        self.reduced.push(0.0);
        self.side.push(Side::Basic);
        self.position.push(0);
    }

    /// `clone_from` field by field, which reuses the allocations.
    fn copy_from(&mut self, other: &Self) {
        self.value.clone_from(&other.value);
        self.reduced.clone_from(&other.reduced);
        self.side.clone_from(&other.side);
        self.position.clone_from(&other.position);
        self.basic.clone_from(&other.basic);
        self.binding.clone_from(&other.binding);
        self.inverse.clone_from(&other.inverse);
        (self.objective, self.updates, self.drift) = (other.objective, other.updates, other.drift);
    }
}

/// The basic columns and binding rows of a basis: small, but loading it costs an inversion.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Basis {
    columns: Vec<u32>,
    rows: Vec<u32>,
}

impl Basis {
    /// The same basis after its rows were renumbered.
    #[must_use]
    pub fn with_rows_renumbered(&self, mut number: impl FnMut(usize) -> usize) -> Self {
        Self { columns: self.columns.clone(), rows: self.rows.iter().map(|&row| number(row as usize) as u32).collect() }
    }

    /// The binding rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = usize> {
        self.rows.iter().map(|&row| row as usize)
    }
}

/// A basis with its inverse, for returning to it at once after a trial solve.
#[derive(Clone, Debug, Default)]
pub struct Snapshot(State);

impl Lp {
    /// The current basis.
    pub fn basis(&self) -> Basis {
        let narrow = |list: &[usize]| list.iter().map(|&index| index as u32).collect();
        Basis { columns: narrow(&self.state.basic), rows: narrow(&self.state.binding) }
    }

    /// Starts the next solve from this basis, or from a nonsingular part of it.
    pub fn set_basis(&mut self, basis: &Basis) {
        let widen = |list: &[u32]| list.iter().map(|&index| index as usize).collect();
        self.invert(widen(&basis.columns), widen(&basis.rows));
    }

    /// Saves the basis, its inverse and its point. Bounds are not saved.
    pub fn save(&self, snapshot: &mut Snapshot) {
        snapshot.0.copy_from(&self.state);
    }

    /// Returns to a snapshot.
    ///
    /// # Panics
    /// If the number of rows has changed since it was saved.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        assert_eq!(snapshot.0.value.len(), self.state.value.len(), "the snapshot is of other rows");
        self.state.copy_from(&snapshot.0);
        self.ray = None;
    }

    /// Returns to the basis in which no row binds.
    pub(crate) fn clear_basis(&mut self) {
        let width = self.column_count();
        let state = &mut self.state;
        for column in state.basic.drain(..) {
            state.side[column] = Side::Zero;
        }
        for row in state.binding.drain(..) {
            state.side[width + row] = Side::Basic;
            state.reduced[width + row] = 0.0;
        }
        state.inverse.clear();
        state.reduced[..width].copy_from_slice(&self.cost);
        state.updates = 0;
    }

    /// The value at which a variable that is not basic is held.
    #[inline]
    pub(crate) fn held_value(&self, variable: usize) -> f64 {
        let (lower, upper) = (self.lower[variable], self.upper[variable]);
        match self.state.side[variable] {
            Side::Lower if lower.is_finite() => lower,
            Side::Upper if upper.is_finite() => upper,
            Side::Lower => upper.min(0.0) - self.box_size,
            Side::Upper => lower.max(0.0) + self.box_size,
            Side::Zero | Side::Basic => 0.0,
        }
    }

    pub(crate) fn is_on_box(&self, variable: usize) -> bool {
        match self.state.side[variable] {
            Side::Lower => self.lower[variable].is_infinite(),
            Side::Upper => self.upper[variable].is_infinite(),
            Side::Zero | Side::Basic => false,
        }
    }
}
