//! A primal-dual point, or a direction from one.

use misdp_linalg::{Matrix, add_scaled, dot};
use misdp_relax::{Multipliers, Relaxation};

use crate::reduced::Reduced;

/// A number for each inequality and a matrix for each block.
#[derive(Clone, Default)]
pub(crate) struct Conic {
    pub linear: Vec<f64>,
    pub blocks: Vec<Matrix>,
}

impl Conic {
    /// Takes the shape for `reduced`; the values are unspecified.
    pub(crate) fn resize(&mut self, reduced: &Reduced) {
        self.linear.resize(reduced.inequalities.len(), 0.0);
        self.blocks.resize_with(reduced.operators().len(), Matrix::default);
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.linear.clone_from(&other.linear);
        self.blocks.clone_from(&other.blocks);
    }

    pub(crate) fn dot(&self, other: &Self) -> f64 {
        dot(&self.linear, &other.linear)
            + self.blocks.iter().zip(&other.blocks).map(|(left, right)| left.dot(right)).sum::<f64>()
    }

    pub(crate) fn add_scaled(&mut self, factor: f64, other: &Self) {
        add_scaled(&mut self.linear, factor, &other.linear);
        self.blocks.iter_mut().zip(&other.blocks).for_each(|(block, other)| block.add_scaled(factor, other));
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.linear.iter_mut().for_each(|value| *value *= factor);
        self.blocks.iter_mut().for_each(|block| block.scale(factor));
    }
}

#[derive(Default)]
pub(crate) struct Iterate {
    /// The free variables.
    pub point: Vec<f64>,
    /// `S`. It equals the constraints' values once the iterate is feasible.
    pub slack: Conic,
    /// `Z`.
    pub multiplier: Conic,
    /// The equations' multipliers.
    pub prices: Vec<f64>,
}

impl Iterate {
    pub(crate) fn resize(&mut self, reduced: &Reduced) {
        self.point.resize(reduced.variables.origins.len(), 0.0);
        self.slack.resize(reduced);
        self.multiplier.resize(reduced);
        self.prices.resize(reduced.equations.len(), 0.0);
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.point.clone_from(&other.point);
        self.slack.copy_from(&other.slack);
        self.multiplier.copy_from(&other.multiplier);
        self.prices.clone_from(&other.prices);
    }

    /// The dual point in the problem's own terms.
    pub(crate) fn multipliers(&self, problem: &Relaxation, reduced: &Reduced) -> Multipliers {
        let mut multipliers = Multipliers::zeros(problem);
        let sides = reduced.inequalities.rows.origins.iter().zip(&self.multiplier.linear);
        for (origin, value) in sides.chain(reduced.equations.origins.iter().zip(&self.prices)) {
            multipliers.rows[origin.index] += origin.sign() * value;
        }
        for (operator, matrix) in reduced.operators().iter().zip(&self.multiplier.blocks) {
            for (column, &original) in operator.kept.iter().enumerate() {
                let target = multipliers.blocks[operator.block].column_mut(original);
                operator.kept.iter().zip(matrix.column(column)).for_each(|(&row, &value)| target[row] = value);
            }
        }
        multipliers
    }
}
