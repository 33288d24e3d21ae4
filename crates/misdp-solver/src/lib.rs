//! Branch and bound for mixed-integer semidefinite programs.
//!
//! The solver sees only a [`Model`](misdp_model::Model). It looks for structure in it, picks the strategy and the
//! engine that fit, and searches one tree on all threads. Only a validated bound prunes, and every incumbent passes
//! the model's own checker.

#[doc(hidden)]
pub mod cluster;
mod dispatch;
mod footprint;
mod proof;
mod solver;

pub use misdp_tree::{
    Activity, BoundKind, Category, EngineChoice, Event, Options, Outcome, Progress, SolveError, Status,
};
pub use solver::Solver;
