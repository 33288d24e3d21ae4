//! What a solve found out.

use std::fmt;
use std::time::Duration;

use misdp_model::Model;

use crate::{Activity, Progress};

/// How a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// No solution beats the one found by more than the gap.
    Optimal,
    /// There is no solution.
    Infeasible,
    /// There are solutions of arbitrarily good value.
    Unbounded,
    /// The time limit was reached.
    TimeLimit,
    /// The node limit was reached.
    NodeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// The interrupt flag was set.
    Interrupted,
    /// Numerical trouble left part of the search open; [`Outcome::reason`] says where.
    Undecided,
}

impl Status {
    /// The name in JSON output, such as `time-limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::TimeLimit => "time-limit",
            Self::NodeLimit => "node-limit",
            Self::MemoryLimit => "memory-limit",
            Self::Interrupted => "interrupted",
            Self::Undecided => "undecided",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// How far a bound can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BoundKind {
    /// Every pruning step holds with rounding errors accounted for.
    Rigorous,
    /// Some step relied on a small residual, as when a variable has no bound to charge it against.
    Numerical,
}

impl BoundKind {
    /// The name in JSON output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rigorous => "rigorous",
            Self::Numerical => "numerical",
        }
    }
}

impl fmt::Display for BoundKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// The result of a solve. Values are in the model's own sense.
#[derive(Debug, Clone, PartialEq)]
pub struct Outcome {
    pub(crate) status: Status,
    pub(crate) progress: Progress,
    pub(crate) bound_kind: BoundKind,
    pub(crate) solution: Option<Vec<f64>>,
    pub(crate) reason: Option<String>,
    pub(crate) statistics: Vec<Activity>,
}

impl Outcome {
    /// What is known of a solve that is not waited for, from the last of its events. These do not say if it was rigorous.
    #[doc(hidden)]
    pub fn abandoned(status: Status, model: &Model, last: Option<Progress>, solution: Option<Vec<f64>>) -> Self {
        let unbegun = Progress { elapsed: Duration::ZERO, nodes: 0, open_nodes: 0, objective: None, bound: None };
        let solution = solution.map(|point| model.rounded(&point));
        let objective = solution.as_ref().map(|point| model.objective().value(point));
        let progress = Progress { objective, ..last.unwrap_or(unbegun) };
        Self { status, progress, bound_kind: BoundKind::Numerical, solution, reason: None, statistics: Vec::new() }
    }

    /// How the solve ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The value of the best solution found. An unbounded model has none.
    pub fn objective(&self) -> Option<f64> {
        self.progress.objective
    }

    /// A value that no solution beats, if a finite one is known.
    pub fn bound(&self) -> Option<f64> {
        self.progress.bound
    }

    /// The distance between objective and bound, relative to max(1, |objective|).
    pub fn gap(&self) -> Option<f64> {
        self.progress.gap()
    }

    /// How far the bound can be trusted.
    pub fn bound_kind(&self) -> BoundKind {
        self.bound_kind
    }

    /// The best solution found, indexed by [`Var::index`](misdp_model::Var::index). It has passed the model's checker.
    pub fn solution(&self) -> Option<&[f64]> {
        self.solution.as_deref()
    }

    /// The number of nodes processed.
    pub fn nodes(&self) -> u64 {
        self.progress.nodes
    }

    /// The wall time taken.
    pub fn elapsed(&self) -> Duration {
        self.progress.elapsed
    }

    /// The time and the counts of each stage, reduction, engine, family of cuts and heuristic that ran.
    pub fn statistics(&self) -> &[Activity] {
        &self.statistics
    }

    /// Why the status is [`Status::Undecided`].
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }
}
