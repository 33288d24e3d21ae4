//! The search direction of Helmberg, Kojima and Monteiro.
//!
//! With the primal residual `R`, a target `mu` and a second-order term `Q`, it solves
//!
//! ```text
//! dS = A(dx) + R,      Z + dZ = mu inv(S) - sym((Z dS + Q) inv(S)),      A*(Z + dZ) + E'(y + dy) = c.
//! ```
//!
//! The direction is first computed for `dx = 0`. What that leaves of the last equation is the right side of the Newton
//! system, whose solution is then added. Repeating the second step is iterative refinement.

use misdp_linalg::{Matrix, add_product, add_scaled, product};

use crate::iterate::{Conic, Iterate};
use crate::newton::NewtonSystem;
use crate::operator::Scratch;
use crate::progress::Residuals;
use crate::reduced::Reduced;
use crate::schur::Assembler;

const MOST_REFINEMENTS: usize = 3;

/// Everything that the directions of one iteration depend on.
#[derive(Clone, Copy)]
pub(crate) struct Linearization<'a> {
    pub reduced: &'a Reduced,
    pub iterate: &'a Iterate,
    pub residuals: &'a Residuals,
    /// The inverse of each block's slack.
    pub inverses: &'a [Matrix],
}

/// Where a full step should lead.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    /// The product of each complementary pair.
    pub product: f64,
    /// The share of the primal residual to remove.
    pub primal_reach: f64,
    /// The share of the dual residual to remove.
    pub dual_reach: f64,
    /// The direction is refined while its error could cost more than this in the bound.
    pub harmless_error: f64,
}

#[derive(Default)]
pub(crate) struct Directions {
    pub direction: Iterate,
    pub scratch: Scratch,
    system: NewtonSystem,
    assembler: Assembler,
    /// `Q` for the corrector. Until then its blocks hold `Z R`, if `R` is not zero.
    second_order: Conic,
    reciprocals: Vec<f64>,
    /// Each inequality's multiplier over its slack.
    weights: Vec<f64>,
    /// What the direction leaves of the dual equation, and then the change of `dx` that mends it.
    error: Vec<f64>,
    missing: Vec<f64>,
    price_changes: Vec<f64>,
    slack_changes: Vec<f64>,
    temporaries: [Matrix; 2],
}

impl Directions {
    /// Assembles and factors the Newton system, unless it is stopped.
    pub(crate) fn prepare(&mut self, at: Linearization<'_>, should_stop: &dyn Fn() -> bool) -> Option<()> {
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
        self.system.factor(&reduced.equations, should_stop)
    }

    /// Sets only `dx` and `dy`, so that `dZ = -sym(Z A(dx) inv(S))` removes the dual residual.
    pub(crate) fn mend_dual(&mut self, at: Linearization<'_>, should_stop: &dyn Fn() -> bool) -> Option<()> {
        self.prepare(at, should_stop)?;
        let Iterate { point, prices, .. } = &mut self.direction;
        point.iter_mut().zip(&at.residuals.dual).for_each(|(right, residual)| *right = -residual);
        self.missing.clear();
        self.missing.resize(prices.len(), 0.0);
        self.system.solve(&at.reduced.equations, point, &self.missing, prices);
        Some(())
    }

    /// The direction towards the optimum itself.
    pub(crate) fn predict(&mut self, at: Linearization<'_>) {
        self.second_order.linear.fill(0.0);
        for (index, term) in self.second_order.blocks.iter_mut().enumerate().filter(|_| !at.residuals.is_feasible()) {
            product(term, &at.iterate.multiplier.blocks[index], &at.residuals.conic.blocks[index]);
        }
        let aim = Aim { product: 0.0, primal_reach: 1.0, dual_reach: 1.0, harmless_error: f64::INFINITY };
        self.solve(at, aim, !at.residuals.is_feasible());
    }

    /// The direction towards `aim`, with the second-order term of the prediction that was just made.
    pub(crate) fn correct(&mut self, at: Linearization<'_>, aim: Aim) {
        let Iterate { slack, multiplier, .. } = &self.direction;
        for (product, (left, right)) in
            self.second_order.linear.iter_mut().zip(multiplier.linear.iter().zip(&slack.linear))
        {
            *product = left * right;
        }
        for (index, term) in self.second_order.blocks.iter_mut().enumerate() {
            if at.residuals.is_feasible() {
                product(term, &multiplier.blocks[index], &slack.blocks[index]);
            } else {
                term.scale(aim.primal_reach);
                add_product(term, 1.0, &multiplier.blocks[index], &slack.blocks[index]);
            }
            term.add_to_diagonal(-aim.product);
        }
        self.solve(at, aim, true);
    }

    /// With `has_terms`, the blocks of `second_order` hold `Z R + Q - mu I`; without, that is zero.
    fn solve(&mut self, at: Linearization<'_>, aim: Aim, has_terms: bool) {
        let Iterate { point, slack, multiplier, prices } = &mut self.direction;
        point.fill(0.0);
        prices.fill(0.0);
        slack.copy_from(&at.residuals.conic);
        if aim.primal_reach != 1.0 {
            slack.scale(aim.primal_reach);
        }
        // Until the end, `multiplier` holds `Z + dZ`.
        let terms = self.second_order.linear.iter().zip(&self.reciprocals).zip(self.weights.iter().zip(&slack.linear));
        for (new, ((product, reciprocal), (weight, change))) in multiplier.linear.iter_mut().zip(terms) {
            *new = (aim.product - product) * reciprocal - weight * change;
        }
        for ((new, inverse), term) in multiplier.blocks.iter_mut().zip(at.inverses).zip(&self.second_order.blocks) {
            new.reset(inverse.rows(), inverse.rows());
            if has_terms {
                add_product(new, -1.0, term, inverse);
            }
        }
        self.measure_error(at, aim, has_terms);
        self.mend_error(at);
        let mut before = f64::INFINITY;
        for _ in (0..MOST_REFINEMENTS).take_while(|_| aim.harmless_error.is_finite()) {
            self.measure_error(at, aim, true);
            let cost =
                self.error.iter().zip(&at.iterate.point).map(|(error, value)| error.abs() * value.abs().max(1.0)).sum();
            if cost <= aim.harmless_error || cost > 0.5 * before {
                break;
            }
            before = cost;
            self.mend_error(at);
        }
        self.direction.multiplier.blocks.iter_mut().for_each(Matrix::symmetrize);
        self.direction.multiplier.add_scaled(-1.0, &at.iterate.multiplier);
    }

    fn measure_error(&mut self, at: Linearization<'_>, aim: Aim, with_blocks: bool) {
        let (reduced, direction) = (at.reduced, &self.direction);
        let costs = reduced.variables.cost.iter().zip(&at.residuals.dual);
        self.error.clear();
        self.error.extend(costs.map(|(cost, residual)| (1.0 - aim.dual_reach) * residual - cost));
        reduced.inequalities.add_adjoint(&mut self.error, &direction.multiplier.linear);
        for (operator, block) in reduced.operators().iter().zip(&direction.multiplier.blocks).filter(|_| with_blocks) {
            operator.add_adjoint(&mut self.error, block, &mut self.scratch);
        }
        reduced.equations.add_adjoint(&mut self.error, &at.iterate.prices);
        reduced.equations.add_adjoint(&mut self.error, &direction.prices);
        self.missing.clear();
        self.missing.resize(reduced.equations.len(), 0.0);
        reduced.equations.add_image(&mut self.missing, &direction.point);
        for (missing, residual) in self.missing.iter_mut().zip(&at.residuals.equations) {
            *missing = aim.primal_reach * residual - *missing;
        }
    }

    fn mend_error(&mut self, at: Linearization<'_>) {
        let Iterate { point, slack, multiplier, prices } = &mut self.direction;
        self.price_changes.resize(prices.len(), 0.0);
        self.system.solve(&at.reduced.equations, &mut self.error, &self.missing, &mut self.price_changes);
        add_scaled(point, 1.0, &self.error);
        add_scaled(prices, 1.0, &self.price_changes);

        self.slack_changes.clear();
        self.slack_changes.resize(slack.linear.len(), 0.0);
        at.reduced.inequalities.add_image(&mut self.slack_changes, &self.error);
        add_scaled(&mut slack.linear, 1.0, &self.slack_changes);
        for (new, (weight, change)) in multiplier.linear.iter_mut().zip(self.weights.iter().zip(&self.slack_changes)) {
            *new -= weight * change;
        }
        let [change, half] = &mut self.temporaries;
        for (index, operator) in at.reduced.operators().iter().enumerate() {
            change.reset(operator.order(), operator.order());
            operator.add_image(change, &self.error, &mut self.scratch);
            slack.blocks[index].add_scaled(1.0, change);
            product(half, &at.iterate.multiplier.blocks[index], change);
            add_product(&mut multiplier.blocks[index], -1.0, half, &at.inverses[index]);
        }
    }
}
