//! Models that pick a few of many things: the rows of a sparse eigenvector, or the terms of rank one in a block.
//!
//! Their semidefinite relaxations say little. But whether a choice beats a cost is a question of definiteness, which a
//! Cholesky factorisation answers one pick at a time, so that the choices of a box can be listed with much pruning.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod inertia;
mod listed;
mod supports;

pub use inertia::Inertia;
pub use listed::{Choice, Listed};
pub use supports::SparseEigenvalue;
