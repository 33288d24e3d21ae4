//! One branch-and-bound tree for every strategy: best bound with plunging, on any number of threads.
//!
//! Inside the solver everything is minimised. A *cost* is the model's objective, constant included, times
//! [`Sense::sign`](misdp_model::Sense::sign). Every bound is a validated lower bound on the cost.

mod audit;
mod census;
mod checkpoint;
pub mod cluster;
mod continuity;
mod cutoff;
mod encoding;
mod frontier;
mod launch;
mod lending;
mod memory;
mod portable;
mod run;
mod search;
mod state;
mod strategy;
mod visit;

pub(crate) use search::Search;
pub(crate) use strategy::{Child, Node, Strategy, Verdict};
pub(crate) use visit::{Random, Visit};
