//! How far an iterate is from solving the problem.

use misdp_linalg::dot;

use crate::iterate::{Conic, Iterate};
use crate::operator::Scratch;
use crate::reduced::Reduced;

/// What an iterate leaves unsatisfied.
#[derive(Default)]
pub(crate) struct Residuals {
    /// The constraints' values minus the slacks.
    pub conic: Conic,
    /// The largest entry of `conic`.
    conic_size: f64,
    /// The equations' right sides minus their left sides.
    pub equations: Vec<f64>,
    /// The multipliers' combination of the rows and blocks, without the bounds.
    combination: Vec<f64>,
    /// The costs minus the combination of all constraints.
    pub dual: Vec<f64>,
    /// How much of the first dual residual the steps have left.
    pub dual_share: f64,
}

/// A bound as the validator will compute it, but for rounding.
#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate {
    pub value: f64,
    /// What was subtracted from the value for variables without bounds.
    pub charge: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Progress {
    /// Without the constant, as are the bounds.
    pub objective: f64,
    pub bound: Estimate,
    /// The bound for a zero objective. If it is positive, the problem is infeasible.
    pub ray: Estimate,
    pub complementarity: f64,
    pub infeasibility: f64,
}

impl Residuals {
    /// Whether the slacks equal the constraints' values.
    pub(crate) fn is_feasible(&self) -> bool {
        self.conic_size == 0.0
    }

    /// Accounts for a step that removed the given shares of the two residuals.
    pub(crate) fn shrink(&mut self, primal: f64, dual: f64) {
        self.dual_share *= 1.0 - dual;
        if !self.is_feasible() {
            self.conic.scale(1.0 - primal);
            self.conic_size *= 1.0 - primal;
        }
    }
    /// Computes the conic residual afresh. Steps only scale it.
    pub(crate) fn reset(&mut self, reduced: &Reduced, iterate: &Iterate, scratch: &mut Scratch) {
        self.dual_share = 1.0;
        self.conic.resize(reduced);
        reduced.inequalities.slacks(&mut self.conic.linear, &iterate.point);
        for (operator, block) in reduced.operators().iter().zip(&mut self.conic.blocks) {
            block.copy_from(&operator.constant);
            operator.add_image(block, &iterate.point, scratch);
        }
        self.conic.add_scaled(-1.0, &iterate.slack);
        let entries = self.conic.blocks.iter().flat_map(|block| block.padded()).chain(&self.conic.linear);
        self.conic_size = entries.fold(0.0, |largest, entry| entry.abs().max(largest));
    }

    pub(crate) fn measure(&mut self, reduced: &Reduced, iterate: &Iterate, scratch: &mut Scratch) -> Progress {
        let (variables, rows, equations) = (&reduced.variables, &reduced.inequalities.rows, &reduced.equations);
        self.equations.clear();
        self.equations.resize(equations.len(), 0.0);
        equations.add_image(&mut self.equations, &iterate.point);
        let mut infeasibility = self.conic_size;
        for (missing, right) in self.equations.iter_mut().zip(&equations.right) {
            *missing = right - *missing;
            infeasibility = infeasibility.max(missing.abs() / (1.0 + right.abs()));
        }

        self.combination.clear();
        self.combination.resize(variables.cost.len(), 0.0);
        rows.add_adjoint(&mut self.combination, &iterate.multiplier.linear);
        equations.add_adjoint(&mut self.combination, &iterate.prices);
        let mut constant =
            dot(&rows.right, &iterate.multiplier.linear[..rows.len()]) + dot(&equations.right, &iterate.prices);
        for (operator, multiplier) in reduced.operators().iter().zip(&iterate.multiplier.blocks) {
            operator.add_adjoint(&mut self.combination, multiplier, scratch);
            constant -= operator.constant.dot(multiplier);
        }
        let (mut bound, mut ray) =
            (Estimate { value: constant, charge: 0.0 }, Estimate { value: constant, charge: 0.0 });
        for (variable, combination) in self.combination.iter().enumerate() {
            let (lower, upper) = (variables.lower[variable], variables.upper[variable]);
            bound.add(variables.cost[variable] - combination, lower, upper, iterate.point[variable]);
            ray.add(-combination, lower, upper, 0.0);
        }
        self.dual.clear();
        self.dual.extend(variables.cost.iter().zip(&self.combination).map(|(cost, combination)| cost - combination));
        for (bound, multiplier) in reduced.inequalities.bounds.iter().zip(&iterate.multiplier.linear[rows.len()..]) {
            self.dual[bound.variable] -= bound.sign * multiplier;
        }
        let (objective, complementarity) =
            (dot(&variables.cost, &iterate.point), iterate.slack.dot(&iterate.multiplier));
        Progress { objective, bound, ray, complementarity, infeasibility }
    }
}

impl Estimate {
    #[inline]
    fn add(&mut self, leftover: f64, lower: f64, upper: f64, value: f64) {
        let (near, far) = if leftover > 0.0 { (lower, upper) } else { (upper, lower) };
        if near.is_finite() {
            self.value += leftover * near;
        } else {
            let charge = 2.0 * leftover.abs() * value.abs().max(1.0).max(if far.is_finite() { far.abs() } else { 0.0 });
            self.value -= charge;
            self.charge += charge;
        }
    }
}
