//! What a running solve tells its observer.

use std::time::Duration;

use misdp_model::Violation;

/// The state of a search. Values are in the model's own sense.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The wall time since the solve began.
    pub elapsed: Duration,
    /// The number of nodes processed.
    pub nodes: u64,
    /// The number of nodes waiting or being processed.
    pub open_nodes: u64,
    /// The value of the best solution so far.
    pub objective: Option<f64>,
    /// A value that no solution beats, if a finite one is known.
    pub bound: Option<f64>,
}

impl Progress {
    /// The distance between objective and bound, relative to max(1, |objective|).
    pub fn gap(&self) -> Option<f64> {
        self.objective.zip(self.bound).map(|(objective, bound)| (objective - bound).abs() / objective.abs().max(1.0))
    }
}

/// Something that happened during a solve. It may be reported from any of the solver's threads.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A line for the log: the structure found, the engine chosen, what presolve did.
    Note(&'a str),
    /// Something went wrong that the solve survives, such as a checkpoint that could not be written.
    Warning(&'a str),
    /// A start point is not feasible. The solve goes on without it.
    #[non_exhaustive]
    StartRefused {
        /// The point's position among those given to `Solver::start`.
        index: usize,
        /// What it violates.
        violation: &'a Violation,
    },
    /// The point that the next `Incumbent` is about. It has passed the model's checker.
    Solution(&'a [f64]),
    /// A better solution was found.
    Incumbent(Progress),
    /// Time has passed; sent about ten times a second, and more often at first.
    Tick(Progress),
}
