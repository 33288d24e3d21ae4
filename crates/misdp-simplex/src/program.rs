//! The program's data, and the edits that keep the basis.
//!
//! A *variable* is a column (numbered from 0) or a row's activity (numbered after the columns).

use crate::basis::{Side, State};
use crate::solve::Scratch;

/// Where a variable without a bound is put when its cost pushes it outward.
const FIRST_BOX: f64 = 1e6;
/// Magnitudes whose squares neither overflow nor underflow.
const SCALABLE: std::ops::Range<f64> = 1e-150..1e150;

/// A linear program with its current basis.
///
/// Methods panic on a column or row number that is out of range, as slices do.
#[derive(Clone, Debug)]
pub struct Lp {
    /// The costs times `cost_scale`.
    pub(crate) true_cost: Vec<f64>,
    /// The same, perturbed while the method stalls.
    pub(crate) cost: Vec<f64>,
    pub(crate) cost_scale: f64,
    pub(crate) rows: Vec<Vec<(u32, f64)>>,
    pub(crate) columns: Vec<Vec<(u32, f64)>>,
    /// Powers of two, so that scaling is exact.
    pub(crate) row_scale: Vec<f64>,
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    /// The last steepest-edge weight computed for each variable.
    pub(crate) weight: Vec<f64>,
    pub(crate) box_size: f64,
    pub(crate) state: State,
    pub(crate) scratch: Scratch,
    /// The Farkas ray of the last solve, if that was infeasible.
    pub(crate) ray: Option<Vec<(usize, f64)>>,
    pub(crate) pivots: u64,
}

/// The power of two that brings the largest magnitude into `[1, 2)`.
fn unit_scale(values: impl Iterator<Item = f64>) -> f64 {
    let largest = values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
    if SCALABLE.contains(&largest) { 1.0 / f64::from_bits(largest.to_bits() & (0x7ff << 52)) } else { 1.0 }
}

impl Lp {
    /// A program without rows. The slices have one entry per column; bounds may be infinite.
    pub fn new(costs: &[f64], lower: &[f64], upper: &[f64]) -> Self {
        let cost_scale = unit_scale(costs.iter().copied());
        let cost: Vec<f64> = costs.iter().map(|cost| cost * cost_scale).collect();
        Self {
            true_cost: cost.clone(),
            state: State::slack(&cost),
            cost,
            cost_scale,
            rows: Vec::new(),
            columns: vec![Vec::new(); costs.len()],
            row_scale: Vec::new(),
            lower: lower[..costs.len()].to_vec(),
            upper: upper[..costs.len()].to_vec(),
            weight: vec![1.0; costs.len()],
            box_size: FIRST_BOX,
            scratch: Scratch::default(),
            ray: None,
            pivots: 0,
        }
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Appends the row `lower <= entries . x <= upper` and returns its number. Each column may occur once.
    pub fn add_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, lower: f64, upper: f64) -> usize {
        let row = self.rows.len();
        let mut entries: Vec<(u32, f64)> = entries.into_iter().map(|(column, value)| (column as u32, value)).collect();
        let scale = unit_scale(entries.iter().map(|entry| entry.1));
        let mut activity = 0.0;
        for (column, value) in &mut entries {
            *value *= scale;
            activity += *value * self.state.value[*column as usize];
            self.columns[*column as usize].push((row as u32, *value));
        }
        self.rows.push(entries);
        self.row_scale.push(scale);
        self.lower.push(lower * scale);
        self.upper.push(upper * scale);
        self.weight.push(1.0);
        self.state.push_row(activity);
        row
    }

    /// Removes each row whose entry in `keep` is false; the others keep their order.
    ///
    /// The basis survives unless a binding row is removed.
    pub fn retain_rows(&mut self, keep: &[bool]) {
        let width = self.column_count();
        if self.state.binding.iter().any(|&row| !keep[row]) {
            self.clear_basis();
        }
        let mut renumbered = Vec::with_capacity(keep.len());
        let mut kept = 0;
        for &stays in &keep[..self.rows.len()] {
            renumbered.push(kept);
            kept += u32::from(stays);
        }
        for column in &mut self.columns {
            column.retain_mut(|(row, _)| keep[std::mem::replace(row, renumbered[*row as usize]) as usize]);
        }
        for row in &mut self.state.binding {
            *row = renumbered[*row] as usize;
        }
        retain_after(&mut self.rows, 0, keep);
        retain_after(&mut self.row_scale, 0, keep);
        let state = &mut self.state;
        for list in [&mut self.lower, &mut self.upper, &mut self.weight, &mut state.value, &mut state.reduced] {
            retain_after(list, width, keep);
        }
        retain_after(&mut state.side, width, keep);
        retain_after(&mut state.position, width, keep);
        self.ray = None;
    }

    /// Changes a column's bounds.
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        let width = self.column_count();
        self.lower[..width][column] = lower;
        self.upper[column] = upper;
    }

    /// The columns' values after the last solve.
    pub fn values(&self) -> &[f64] {
        &self.state.value[..self.column_count()]
    }

    /// The objective at [`values`](Self::values). It estimates a lower bound even when the solve stopped early.
    pub fn objective(&self) -> f64 {
        self.state.objective / self.cost_scale
    }

    /// A row's activity at [`values`](Self::values).
    pub fn activity(&self, row: usize) -> f64 {
        self.state.value[self.column_count() + row] / self.row_scale[row]
    }

    /// Whether the basis holds the row at one of its sides.
    pub fn is_binding(&self, row: usize) -> bool {
        self.state.side[self.column_count() + row] != Side::Basic
    }

    /// The rows' multipliers `y` from the last solve, as pairs of row and value: positive at a lower side, negative
    /// at an upper side. The reduced costs are `c - A'y`. After [`Status::Infeasible`](crate::Status::Infeasible)
    /// they are a Farkas ray instead: no point within the bounds satisfies that combination of the rows.
    pub fn multipliers(&self) -> Vec<(usize, f64)> {
        let width = self.column_count();
        let unscaled = |row: usize, value: f64| {
            let side = if value > 0.0 { self.lower[width + row] } else { self.upper[width + row] };
            (value != 0.0 && side.is_finite()).then(|| (row, value * self.row_scale[row]))
        };
        match &self.ray {
            Some(ray) => ray.iter().filter_map(|&(row, value)| unscaled(row, value)).collect(),
            None => (self.state.binding.iter())
                .filter_map(|&row| unscaled(row, self.state.reduced[width + row] / self.cost_scale))
                .collect(),
        }
    }

    /// The number of pivots in all solves so far.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }
}

fn retain_after<T>(list: &mut Vec<T>, skipped: usize, keep: &[bool]) {
    let mut index = 0;
    list.retain(|_| {
        index += 1;
        index <= skipped || keep[index - 1 - skipped]
    });
}
