//! A node: the bounds that differ from the presolved problem's.

use misdp_relax::WarmStart;
use serde::{Deserialize, Serialize};

use super::General;
use super::branch::Step;
use misdp_presolve::{Bounds, Problem};
use misdp_tree::Node;

/// The audit's optimum may be off by the checker's tolerance, which propagation can magnify.
const AUDIT_SLACK: f64 = 1e-4;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct BoxNode {
    /// A variable with its lower and upper bound.
    changes: Vec<(usize, f64, f64)>,
    /// The ladders of which a rung must be chosen.
    pub(super) required: Vec<usize>,
    pub(super) warm_start: Option<WarmStart>,
    /// The branching that made this node, if its gain is still to be learnt.
    pub(super) step: Option<Step>,
}

impl BoxNode {
    /// The node for a box in the presolved problem's variables.
    pub fn new(problem: &Problem, bounds: &Bounds) -> Self {
        let (lower, upper) = (problem.relaxation.lower(), problem.relaxation.upper());
        let changes = (0..lower.len())
            .map(|variable| (variable, bounds.lower[variable], bounds.upper[variable]))
            .filter(|&(variable, least, most)| least != lower[variable] || most != upper[variable])
            .collect();
        Self { changes, ..Self::default() }
    }

    pub fn bounds(&self, problem: &Problem) -> Bounds {
        let mut bounds = problem.bounds();
        for &(variable, lower, upper) in &self.changes {
            (bounds.lower[variable], bounds.upper[variable]) = (lower, upper);
        }
        bounds
    }
}

impl Node for BoxNode {
    fn bytes(&self) -> usize {
        size_of_val(self.changes.as_slice())
            + size_of_val(self.required.as_slice())
            + self.warm_start.as_ref().map_or(0, |start| size_of_val(start.values()) / 2)
    }

    fn drop_warm_start(&mut self) {
        self.warm_start = None;
    }
}

impl General {
    /// For the audit: whether a box holds a solution of the model.
    pub fn holds(&self, bounds: &Bounds, solution: &[f64]) -> bool {
        let point = self.presolved.restrict(solution);
        let near = |left: f64, right: f64| (left - right).abs() <= AUDIT_SLACK * right.abs().max(1.0);
        let inside =
            |(variable, &value): (usize, &f64)| match value.max(bounds.lower[variable]).min(bounds.upper[variable]) {
                nearest if self.problem().integer[variable] => (nearest - value).abs() < 0.5,
                nearest => near(nearest, value),
            };
        point.iter().enumerate().all(inside)
            && self.presolved.postsolve(&point).iter().zip(solution).all(|(&back, &value)| near(back, value))
    }
}
