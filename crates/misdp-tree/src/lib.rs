//! One branch-and-bound tree for every strategy: best bound with plunging, on any number of threads.
//!
//! Inside the solver everything is minimised. A *cost* is the model's objective, constant included, times
//! [`Sense::sign`](misdp_model::Sense::sign). Every bound is a validated lower bound on the cost.
//!
//! This crate is a part of `misdp-solver`. Only what that crate re-exports is stable.

mod audit;
mod census;
mod checkpoint;
#[doc(hidden)]
pub mod cluster;
mod conditioning;
mod continuity;
mod cutoff;
#[doc(hidden)]
mod decision;
mod encoding;
mod engine_choice;
mod error;
mod event;
mod frontier;
mod launch;
mod lending;
mod memory;
mod options;
mod outcome;
mod portable;
#[doc(hidden)]
mod recorder;
#[doc(hidden)]
mod reformulation;
mod resumption;
mod run;
#[doc(hidden)]
mod search;
mod starts;
mod state;
mod statistics;
#[doc(hidden)]
mod strategy;
#[doc(hidden)]
mod task;
#[doc(hidden)]
mod visit;

#[doc(hidden)]
pub use conditioning::{CostUnits, Origin};
pub use decision::Decision;
pub use engine_choice::EngineChoice;
pub use error::SolveError;
pub use event::{Event, Progress};
pub use options::Options;
pub use outcome::{BoundKind, Outcome, Status};
pub use recorder::Recorder;
pub use reformulation::{Costs, Reformulation, Refusal};
pub use search::Search;
pub use statistics::{Activity, Category, Statistics, Timer};
pub use strategy::{Child, Node, Strategy, Verdict};
pub use task::{Settings, Task};
pub use visit::{Random, Visit};
