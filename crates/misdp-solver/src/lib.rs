//! Branch and bound for mixed-integer semidefinite programs.
//!
//! The solver sees only a [`Model`](misdp_model::Model). It looks for structure in it, picks the strategy and the
//! engine that fit, and searches one tree on all threads. Only a validated bound prunes, and every incumbent passes
//! the model's own checker.

mod dispatch;
mod error;
mod event;
mod footprint;
mod general;
mod lattice;
mod options;
mod outcome;
mod outer;
mod packing;
mod presolve;
mod proof;
mod pseudo_costs;
mod resolution;
mod sign;
mod solver;
mod tree;

pub use error::SolveError;
pub use event::{Event, Progress};
pub use options::{EngineChoice, Options};
pub use outcome::{BoundKind, Outcome, Status};
pub use solver::Solver;
#[doc(hidden)]
pub use tree::cluster;
