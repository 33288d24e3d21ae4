//! Ladders: binary variables of which at most one is chosen, and which stand for sizes of one thing, as the cross
//! sections of a bar in a truss do.
//!
//! Forbidding one size gains nothing, since a share of the next does as well. So a ladder is split into its small and
//! its large sizes (Beale and Tomlin's special ordered sets). A variable for "none" makes both halves boxes.
//!
//! Version 1 checkpoints number the ladders and those variables as [`Ladders::find`] does.

use misdp_presolve::{Bounds, Problem};
use misdp_relax::Row;

/// How far from proportional two coefficients may be. It affects only the choice of the split.
const DEVIATION: f64 = 1e-3;
/// The least cosine between similar coefficient matrices.
const LEAST_COSINE: f64 = 0.5;
/// A split is taken to move the point by at least this share of the step between two rungs.
const LEAST_SHARE: f64 = 0.01;

/// How alike the coefficient matrices of a ladder's rungs are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Likeness {
    /// Multiples of each other, so the blocks see only the mean size.
    Proportional,
    /// They add to the diagonal and point roughly one way.
    Similar,
}

/// Variables that sum to one, by ascending size.
pub(crate) struct Ladder {
    pub(crate) rungs: Vec<usize>,
    sizes: Vec<f64>,
    /// The row that allows one of the problem's own rungs at most.
    pub(crate) row: usize,
    /// The first rung, if it was added to stand for no choice.
    pub(crate) none: Option<usize>,
}

pub(crate) struct Ladders {
    ladders: Vec<Ladder>,
    /// For each variable, those for "none" last: its ladder and its position there.
    places: Vec<Option<(usize, usize)>>,
    likeness: Likeness,
}

/// A variable's coefficients in all blocks, sorted by block, row and column.
type Coefficients = Vec<((usize, usize, usize), f64)>;

impl Ladders {
    pub(crate) fn find(problem: &Problem, likeness: Likeness) -> Self {
        let coefficients = integer_coefficients(problem);
        let mut found = Self { ladders: Vec::new(), places: vec![None; problem.integer.len()], likeness };
        for (index, row) in problem.relaxation.rows().iter().enumerate() {
            if !problem.is_choice(row) || row.terms().iter().any(|term| found.places[term.0].is_some()) {
                continue;
            }
            let first = &coefficients[row.terms()[0].0];
            let sized =
                |&(variable, _): &(usize, f64)| Some((likeness.size(&coefficients[variable], first)?, variable));
            if let Some(rungs) = row.terms().iter().map(sized).collect() {
                found.add(rungs, index, row.is_equation());
            }
        }
        found
    }

    fn add(&mut self, mut rungs: Vec<(f64, usize)>, row: usize, is_required: bool) {
        rungs.sort_by(|left, right| left.0.total_cmp(&right.0));
        let none = if is_required { None } else { Some(self.places.len()) };
        if let Some(none) = none {
            rungs.insert(0, (0.0, none));
            self.places.push(None);
        }
        let (sizes, rungs): (Vec<f64>, Vec<usize>) = rungs.into_iter().unzip();
        for (position, &rung) in rungs.iter().enumerate() {
            self.places[rung] = Some((self.ladders.len(), position));
        }
        self.ladders.push(Ladder { rungs, sizes, row, none });
    }

    pub(crate) fn all(&self) -> &[Ladder] {
        &self.ladders
    }

    /// The ladder of a variable, and its position there.
    pub(crate) fn place(&self, variable: usize) -> Option<(&Ladder, usize)> {
        self.places[variable].map(|(ladder, position)| (&self.ladders[ladder], position))
    }

    /// The number of variables, with those for "none".
    pub(crate) fn variable_count(&self) -> usize {
        self.places.len()
    }

    /// The problem with the variables for "none" after its own, and with an equation for each ladder.
    pub(crate) fn extend_problem(&self, problem: &Problem) -> Problem {
        let mut extended = problem.clone();
        extended.integer.resize(self.variable_count(), true);
        for _ in problem.integer.len()..self.variable_count() {
            extended.relaxation.add_variable(0.0, 0.0, 1.0);
        }
        let mut rows = problem.relaxation.rows().to_vec();
        for ladder in &self.ladders {
            rows[ladder.row] = Row::new(1.0, ladder.rungs.iter().map(|&rung| (rung, 1.0)), 1.0);
        }
        extended.relaxation.truncate_rows(0);
        rows.into_iter().for_each(|row| extended.relaxation.add_row(row));
        extended
    }

    /// Appends the values of the variables for "none" to a point of the problem.
    pub(crate) fn extend_point(&self, point: &mut Vec<f64>) {
        for ladder in self.ladders.iter().filter(|ladder| ladder.none.is_some()) {
            let chosen: f64 = ladder.own_rungs().iter().map(|&rung| point[rung]).sum();
            point.push((1.0 - chosen).max(0.0));
        }
    }

    /// An interior point spreads a ladder's weight over all rungs. This is the point with that weight on the two
    /// allowed rungs next to the mean size, if the blocks cannot tell the difference.
    pub(crate) fn concentrated(&self, point: &[f64], bounds: &Bounds) -> Option<Vec<f64>> {
        if self.likeness != Likeness::Proportional || self.ladders.is_empty() || point.is_empty() {
            return None;
        }
        let mut concentrated = point.to_vec();
        for ladder in &self.ladders {
            let mean = ladder.mean_size(point);
            ladder.rungs.iter().for_each(|&rung| concentrated[rung] = 0.0);
            let allowed = || ladder.rungs.iter().zip(&ladder.sizes).filter(|(rung, _)| bounds.upper[**rung] > 0.0);
            match (allowed().rfind(|(_, size)| **size <= mean), allowed().find(|(_, size)| **size > mean)) {
                (Some((&below, small)), Some((&above, large))) => {
                    concentrated[above] = (mean - small) / (large - small);
                    concentrated[below] = 1.0 - concentrated[above];
                }
                (Some((&only, _)), None) | (None, Some((&only, _))) => concentrated[only] = 1.0,
                (None, None) => {}
            }
        }
        Some(concentrated)
    }
}

impl Ladder {
    /// The rungs that are variables of the problem.
    pub(crate) fn own_rungs(&self) -> &[usize] {
        &self.rungs[usize::from(self.none.is_some())..]
    }

    fn mean_size(&self, point: &[f64]) -> f64 {
        self.rungs.iter().zip(&self.sizes).map(|(&rung, size)| point[rung] * size).sum()
    }

    /// Where to split at a fractional point: the first rung of the upper half, and the position of the point's mean
    /// size between the rung below and that one.
    pub(crate) fn split(&self, point: &[f64], bounds: &Bounds, tolerance: f64) -> Option<(usize, f64)> {
        let is_used = |&rung: &usize| point[rung] > tolerance && bounds.upper[rung] > 0.0;
        let first = self.rungs.iter().position(is_used)?;
        let last = self.rungs.iter().rposition(is_used)?;
        let mean = self.mean_size(point);
        let above = (first + 1..=last).find(|&at| at == last || self.sizes[at] > mean)?;
        let below = (first..above).rfind(|&at| bounds.upper[self.rungs[at]] > 0.0)?;
        let share = (mean - self.sizes[below]) / (self.sizes[above] - self.sizes[below]);
        let share = if share.is_finite() { share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE) } else { 0.5 };
        Some((self.rungs[above], share))
    }
}

impl Likeness {
    /// The size of a rung, if it is like the ladder's first variable.
    fn size(self, own: &Coefficients, first: &Coefficients) -> Option<f64> {
        let (size, is_alike) = match self {
            Self::Proportional => {
                let ratio = own.first()?.1 / first.first()?.1;
                let agree = own.iter().zip(first).all(|((place, value), (first_place, first_value))| {
                    place == first_place && (value - ratio * first_value).abs() <= DEVIATION * value.abs()
                });
                (ratio, ratio > 0.0 && own.len() == first.len() && agree)
            }
            Self::Similar => {
                let trace: f64 = own.iter().filter(|((_, row, column), _)| row == column).map(|entry| entry.1).sum();
                let norm = inner_product(own, own).sqrt();
                let least_product = LEAST_COSINE * inner_product(first, first).sqrt() * norm;
                (norm, trace > 0.0 && inner_product(first, own) > least_product)
            }
        };
        is_alike.then_some(size)
    }
}

fn inner_product(left: &Coefficients, right: &Coefficients) -> f64 {
    let in_right = |place| right.binary_search_by_key(&place, |entry| entry.0).map_or(0.0, |at| right[at].1);
    left.iter().map(|&(place, value)| value * in_right(place)).sum()
}

fn integer_coefficients(problem: &Problem) -> Vec<Coefficients> {
    let mut coefficients = vec![Coefficients::new(); problem.integer.len()];
    for (index, block) in problem.relaxation.blocks().iter().enumerate() {
        for (variable, entries) in block.terms().filter(|term| problem.integer[term.0]) {
            coefficients[variable].extend(entries.iter().map(|entry| ((index, entry.row, entry.column), entry.value)));
        }
    }
    coefficients
}
