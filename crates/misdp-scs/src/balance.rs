//! Scaling of blocks by a diagonal congruence.
//!
//! SCS scales each cone by one factor, so it barely converges on a block whose diagonal spans orders of magnitude.
//! Here each row and column is scaled so that its diagonal entry is at most 1 within the variables' bounds.
//! While SCS has not converged, the factors then move towards those that make the slack's and the dual's diagonals equal.

use misdp_relax::conic::ConicForm;
use misdp_relax::{Block, Relaxation};

/// A diagonal entry below this share of the largest counts as that much.
const FLOOR: f64 = 1e-2;
/// Stands in for the largest entry of a zero diagonal.
const SMALLEST_DIAGONAL: f64 = 1e-12;
/// No row is scaled as if it were further from 1 than this factor.
const LARGEST_SIZE: f64 = 1e8;

/// A factor for each row of a conic form.
pub(crate) struct Balance(Vec<f64>);

impl Balance {
    /// The factors for the form of `problem` that stores lower triangles by columns.
    pub(crate) fn new(problem: &Relaxation, form: &ConicForm) -> Self {
        let mut factors = vec![1.0; form.equations + form.inequalities];
        for block in problem.blocks() {
            let scales = diagonal_scales(block, problem);
            (0..block.order())
                .for_each(|column| factors.extend(scales[column..].iter().map(|row| row * scales[column])));
        }
        Self(factors)
    }

    /// Moves the factors given the scaled primal, dual and slack vectors, and rescales those to match.
    pub(crate) fn adapt(&mut self, form: &ConicForm, [_, dual, slack]: &mut [Vec<f64>; 3]) {
        let mut at = form.equations + form.inequalities;
        for &order in &form.orders {
            let diagonal = (0..order).map(|column| at + column * order - column * column.saturating_sub(1) / 2);
            let floor =
                |vector: &[f64]| FLOOR * diagonal.clone().map(|at| vector[at]).fold(SMALLEST_DIAGONAL, f64::max);
            let (dual_floor, slack_floor) = (floor(dual), floor(slack));
            let step = |at: usize| (dual[at].max(dual_floor) / slack[at].max(slack_floor)).powf(0.25).clamp(0.25, 4.0);
            let steps: Vec<f64> = diagonal.clone().map(step).collect();
            for (row, column) in (0..order).flat_map(|column| (column..order).map(move |row| (row, column))) {
                let step = steps[row] * steps[column];
                self.0[at] *= step;
                slack[at] *= step;
                dual[at] /= step;
                at += 1;
            }
        }
    }

    pub(crate) fn apply(&self, form: &ConicForm) -> ConicForm {
        let mut scaled = form.clone();
        scaled.entry_values.iter_mut().zip(&form.entry_rows).for_each(|(value, &row)| *value *= self.0[row]);
        scaled.right_side = self.multiplied(&form.right_side);
        scaled
    }

    /// Takes a slack to the scaled form, or a dual back from it.
    pub(crate) fn multiplied(&self, vector: &[f64]) -> Vec<f64> {
        vector.iter().zip(&self.0).map(|(value, factor)| value * factor).collect()
    }

    /// Takes a dual to the scaled form.
    pub(crate) fn divided(&self, vector: &[f64]) -> Vec<f64> {
        vector.iter().zip(&self.0).map(|(value, factor)| value / factor).collect()
    }
}

fn diagonal_scales(block: &Block, problem: &Relaxation) -> Vec<f64> {
    let mut sizes = vec![0.0; block.order()];
    for (variable, entry) in block.entries().filter(|(_, entry)| entry.row == entry.column) {
        let reach = variable.map_or(1.0, |at| problem.lower()[at].abs().max(problem.upper()[at].abs()));
        sizes[entry.row] += entry.value.abs() * if reach.is_finite() { reach } else { 1.0 };
    }
    sizes
        .into_iter()
        .map(|size: f64| if size > 0.0 { 1.0 / size.clamp(LARGEST_SIZE.recip(), LARGEST_SIZE).sqrt() } else { 1.0 })
        .collect()
}
