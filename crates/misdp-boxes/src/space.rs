//! The variables of the search, and the ways between them and the model's.

use misdp_cuts::Domains;
use misdp_presolve::{Bounds, Presolved, Problem};

use crate::ladders::Ladders;

/// The audit's optimum may be off by the checker's tolerance, which propagation can magnify.
const AUDIT_SLACK: f64 = 1e-4;

/// The variables that presolve left, and after them the ladders' variables for "none".
pub(crate) struct Space {
    pub(crate) presolved: Presolved,
    pub(crate) ladders: Ladders,
    /// The presolved problem on all these variables.
    pub(crate) problem: Problem,
    /// The root's bounds. Every cut that is not local is valid within them.
    pub(crate) root: Bounds,
    pub(crate) integers: Vec<usize>,
    /// The integer variables in no ladder.
    pub(crate) loners: Vec<usize>,
    /// Continuous variables that nothing keeps from one of their bounds, and that bound.
    pushed: Vec<(usize, f64)>,
}

impl Space {
    pub(crate) fn new(presolved: Presolved, ladders: Ladders, mut root: Bounds, pushed: Vec<(usize, f64)>) -> Self {
        let problem = ladders.extend_problem(&presolved.problem);
        root.lower.resize(ladders.variable_count(), 0.0);
        root.upper.resize(ladders.variable_count(), 1.0);
        let integers = problem.integer_variables().collect();
        let loners = problem.integer_variables().filter(|&variable| ladders.place(variable).is_none()).collect();
        Self { presolved, ladders, problem, root, integers, loners, pushed }
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.problem.integer.len()
    }

    /// The number of variables without those for "none".
    pub(crate) fn own_count(&self) -> usize {
        self.presolved.problem.integer.len()
    }

    pub(crate) fn domains<'a>(&'a self, bounds: &'a Bounds) -> Domains<'a> {
        Domains { lower: &bounds.lower, upper: &bounds.upper, integer: &self.problem.integer }
    }

    pub(crate) fn is_leaf(&self, bounds: &Bounds) -> bool {
        self.integers.iter().all(|&variable| bounds.is_fixed(variable))
    }

    /// The model's point for one of these variables.
    pub(crate) fn expand(&self, point: &[f64]) -> Vec<f64> {
        self.presolved.postsolve(point)
    }

    /// The solution that stands for one of the model here.
    pub(crate) fn restrict(&self, solution: &[f64]) -> Vec<f64> {
        let mut point = self.presolved.restrict(solution);
        self.pushed.iter().for_each(|&(variable, value)| point[variable] = value);
        self.ladders.extend_point(&mut point);
        point
    }

    /// For the audit: whether presolve and a box both keep a solution of the model.
    pub(crate) fn holds(&self, bounds: &Bounds, solution: &[f64]) -> bool {
        let is_near = |left: f64, right: f64| (left - right).abs() <= AUDIT_SLACK * right.abs().max(1.0);
        let is_inside = |(variable, value): (usize, f64)| {
            let nearest = value.max(bounds.lower[variable]).min(bounds.upper[variable]);
            if self.problem.integer[variable] { nearest.round() == value.round() } else { is_near(nearest, value) }
        };
        let round_trip = self.presolved.postsolve(&self.presolved.restrict(solution));
        self.restrict(solution).into_iter().enumerate().all(is_inside)
            && round_trip.iter().zip(solution).all(|(&back, &value)| is_near(back, value))
    }
}
