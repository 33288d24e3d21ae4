//! Branch and bound for mixed-integer semidefinite programs.
//!
//! The solver sees only a [`Model`](misdp_model::Model). It presolves it, looks for structure, picks the strategy
//! and the engine that fit, and searches one tree on all threads. Only a validated bound prunes, and every incumbent passes
//! the model's own checker.

#[doc(hidden)]
pub mod cluster;
mod dispatch;
mod fast_path;
mod footprint;
mod inner;
mod parts;
mod proof;
mod solver;
mod sparse;
mod version_1;

pub use misdp_tree::{
    Activity, BoundKind, Category, EngineChoice, Event, Options, Outcome, Progress, SolveError, Status,
};
pub use solver::Solver;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
