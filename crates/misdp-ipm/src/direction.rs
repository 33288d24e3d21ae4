//! The search direction of Helmberg, Kojima and Monteiro.
//!
//! With the primal residual `R`, a target `mu` and a second-order term `Q`, it solves
//!
//! ```text
//! dS = A(dx) + R,      Z + dZ = mu inv(S) - sym((Z dS + Q) inv(S)),      A*(Z + dZ) + E'(y + dy) = c.
//! ```

use misdp_linalg::{Matrix, add_product, add_scaled, product};

use crate::iterate::{Conic, Iterate};
use crate::newton::NewtonSystem;
use crate::operator::Scratch;
use crate::progress::Residuals;
use crate::reduced::Reduced;
use crate::schur::Assembler;

/// Everything that the directions of one iteration depend on.
#[derive(Clone, Copy)]
pub(crate) struct Linearization<'a> {
    pub reduced: &'a Reduced,
    pub iterate: &'a Iterate,
    pub residuals: &'a Residuals,
    /// The inverse of each block's slack.
    pub inverses: &'a [Matrix],
}

#[derive(Default)]
pub(crate) struct Directions {
    pub direction: Iterate,
    pub scratch: Scratch,
    system: NewtonSystem,
    assembler: Assembler,
    /// `Q`: the product of the predictor's two directions.
    second_order: Conic,
    reciprocals: Vec<f64>,
    weights: Vec<f64>,
    temporaries: [Matrix; 2],
    correction: Iterate,
}

impl Directions {
    /// Assembles and factors the Newton system.
    pub(crate) fn prepare(&mut self, at: Linearization<'_>) {
        let Linearization { reduced, iterate, inverses, .. } = at;
        self.direction.resize(reduced);
        self.second_order.resize(reduced);
        self.reciprocals.clear();
        self.reciprocals.extend(iterate.slack.linear.iter().map(|slack| 1.0 / slack));
        self.weights.clear();
        self.weights.extend(
            iterate.multiplier.linear.iter().zip(&self.reciprocals).map(|(value, reciprocal)| value * reciprocal),
        );
        let schur = &mut self.system.schur;
        schur.reset(iterate.point.len(), iterate.point.len());
        reduced.inequalities.add_squares(schur, &self.weights);
        for (index, operator) in reduced.operators().iter().enumerate() {
            self.assembler.add(schur, operator, &iterate.multiplier.blocks[index], &inverses[index], &mut self.scratch);
        }
        self.system.factor(&reduced.equations);
    }

    /// The direction towards the optimum itself.
    pub(crate) fn predict(&mut self, at: Linearization<'_>) {
        self.second_order.linear.fill(0.0);
        self.solve(at, 0.0, false, 1.0);
    }

    /// The direction towards the central point at `target`, with `weight` times the last direction's second-order term.
    /// It removes the share `reach` of the primal residual.
    pub(crate) fn correct(&mut self, at: Linearization<'_>, target: f64, weight: f64, reach: f64) {
        let Iterate { slack, multiplier, .. } = &self.direction;
        for (product, (left, right)) in
            self.second_order.linear.iter_mut().zip(multiplier.linear.iter().zip(&slack.linear))
        {
            *product = left * right;
        }
        for (index, block) in self.second_order.blocks.iter_mut().enumerate() {
            product(block, &multiplier.blocks[index], &slack.blocks[index]);
        }
        if weight != 1.0 {
            self.second_order.scale(weight);
        }
        self.solve(at, target, true, reach);
    }

    pub(crate) fn recentre(&mut self, at: Linearization<'_>, target: f64, weight: f64, reach: f64) {
        self.second_order.scale(weight);
        self.solve(at, target, true, reach);
    }

    fn solve(&mut self, at: Linearization<'_>, target: f64, second_order: bool, reach: f64) {
        let Linearization { reduced, iterate, residuals, inverses } = at;
        let feasible = residuals.conic_size == 0.0;
        let Iterate { point: change, slack, multiplier, prices } = &mut self.direction;
        let [factor, image] = &mut self.temporaries;

        // The new multipliers if `dx` were zero give the right side.
        change.iter_mut().zip(&reduced.variables.cost).for_each(|(right, cost)| *right = -cost);
        reduced.equations.add_adjoint(change, &iterate.prices);
        slack.copy_from(&residuals.conic);
        if reach != 1.0 {
            slack.scale(reach);
        }
        let new_linear = |new: &mut [f64], changes: &[f64]| {
            let terms = self.second_order.linear.iter().zip(&self.reciprocals).zip(self.weights.iter().zip(changes));
            for (new, ((product, reciprocal), (weight, change))) in new.iter_mut().zip(terms) {
                *new = (target - product) * reciprocal - weight * change;
            }
        };
        let new_block = |new: &mut Matrix, factor: &mut Matrix, index: usize, change: Option<&Matrix>| {
            match second_order {
                true => factor.copy_from(&self.second_order.blocks[index]),
                false => factor.reset(inverses[index].rows(), inverses[index].rows()),
            }
            if let Some(change) = change {
                add_product(factor, 1.0, &iterate.multiplier.blocks[index], change);
            }
            factor.add_to_diagonal(-target);
            new.reset(factor.rows(), factor.rows());
            add_product(new, -1.0, factor, &inverses[index]);
        };
        new_linear(&mut multiplier.linear, &slack.linear);
        reduced.inequalities.add_adjoint(change, &multiplier.linear);
        if second_order || !feasible {
            for (index, operator) in reduced.operators().iter().enumerate() {
                new_block(image, factor, index, (!feasible).then(|| &slack.blocks[index]));
                operator.add_adjoint(change, image, &mut self.scratch);
            }
        }
        self.system.solve(&reduced.equations, change, &residuals.equations, prices);

        reduced.inequalities.add_image(&mut slack.linear, change);
        new_linear(&mut multiplier.linear, &slack.linear);
        for (index, operator) in reduced.operators().iter().enumerate() {
            operator.add_image(&mut slack.blocks[index], change, &mut self.scratch);
            new_block(&mut multiplier.blocks[index], factor, index, Some(&slack.blocks[index]));
            multiplier.blocks[index].symmetrize();
        }
        multiplier.add_scaled(-1.0, &iterate.multiplier);
    }

    /// One round of iterative refinement, if the error of the dual equation could cost more than `harmless` in the bound.
    /// Returns that cost.
    pub(crate) fn refine(&mut self, at: Linearization<'_>, harmless: f64) -> f64 {
        let Linearization { reduced, iterate, residuals, inverses } = at;
        let [half, full] = &mut self.temporaries;
        self.correction.resize(reduced);
        let Iterate { point: error, slack, multiplier, prices } = &mut self.correction;
        multiplier.copy_from(&iterate.multiplier);
        multiplier.add_scaled(1.0, &self.direction.multiplier);
        error.iter_mut().zip(&reduced.variables.cost).for_each(|(error, cost)| *error = -cost);
        reduced.equations.add_adjoint(error, &iterate.prices);
        reduced.equations.add_adjoint(error, &self.direction.prices);
        reduced.inequalities.add_adjoint(error, &multiplier.linear);
        for (operator, block) in reduced.operators().iter().zip(&multiplier.blocks) {
            operator.add_adjoint(error, block, &mut self.scratch);
        }
        let cost = error.iter().zip(&iterate.point).map(|(error, value)| error.abs() * value.abs().max(1.0)).sum();
        if cost <= harmless {
            return cost;
        }
        let mut missing: Vec<f64> = residuals.equations.iter().map(|missing| -missing).collect();
        reduced.equations.add_image(&mut missing, &self.direction.point);
        missing.iter_mut().for_each(|missing| *missing = -*missing);
        self.system.solve(&reduced.equations, error, &missing, prices);

        slack.linear.fill(0.0);
        reduced.inequalities.add_image(&mut slack.linear, error);
        for (change, (weight, slack)) in multiplier.linear.iter_mut().zip(self.weights.iter().zip(&slack.linear)) {
            *change = weight * slack;
        }
        for (index, operator) in reduced.operators().iter().enumerate() {
            slack.blocks[index].reset(operator.order(), operator.order());
            operator.add_image(&mut slack.blocks[index], error, &mut self.scratch);
            product(half, &iterate.multiplier.blocks[index], &slack.blocks[index]);
            product(full, half, &inverses[index]);
            full.symmetrize();
            multiplier.blocks[index].copy_from(full);
        }
        add_scaled(&mut self.direction.point, 1.0, error);
        add_scaled(&mut self.direction.prices, 1.0, prices);
        self.direction.slack.add_scaled(1.0, slack);
        self.direction.multiplier.add_scaled(-1.0, multiplier);
        cost
    }
}
