//! Max-cut and QUBO as graphs, so that time and memory follow the terms of the objective.
//!
//! A [`Reading`] is the graph of a model in which every sign vector is a solution. Reductions leave a [`Kernel`], which
//! is a model again. Its small or dense blocks go to the dense sign search, [`Annealed`] if they are large, and the
//! others to [`Cycles`].
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod annealing;
mod bounding;
mod choice;
mod kernel;
mod linearised;
mod node;
mod reading;
mod strategy;

pub use annealing::Annealed;
pub use choice::SMALL_ORDER;
pub use kernel::{Kernel, Reduced};
pub use reading::Reading;
pub use strategy::Cycles;
