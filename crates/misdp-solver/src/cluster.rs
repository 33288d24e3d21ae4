//! One solve across processes. It is public only for `misdp-mpi`, and may change in any release.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use misdp_tree::cluster;
pub use misdp_tree::cluster::{Traffic, Transport, cancel, polling_pause};

use crate::{Outcome, SolveError, Solver, dispatch};

/// Solves on rank 0, while every other rank calls [`follow`].
pub fn lead(solver: Solver<'_>, transport: Box<dyn Transport>) -> Result<(Outcome, Traffic), SolveError> {
    solver.conditioned(|task| cluster::lead(task, transport, &dispatch::solve))
}

/// Takes part in the solve that rank 0 leads. Setting `interrupt` stops all ranks.
pub fn follow(transport: Box<dyn Transport>, interrupt: Option<Arc<AtomicBool>>) {
    cluster::follow(transport, interrupt, &dispatch::solve);
}
