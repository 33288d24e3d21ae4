//! The graph of a sign block: minimise `constant + sum of weight * z_i z_j` over signs `z`, with one term for each edge.
//!
//! Time and memory follow the edges. Weights are integers, so reductions and bounds are computed exactly.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod anneal;
mod blocks;
mod cholesky;
mod classes;
mod cycle;
mod dual;
mod eliminate;
mod graph;
mod improver;
mod layers;
mod linear;
mod ordering;
mod pool;
mod reduction;
mod relaxation;
mod scale;
mod separation;
mod table;
mod transfer;
mod vectors;

pub use blocks::Blocks;
pub use cholesky::Pattern;
pub use classes::Classes;
pub use dual::Dual;
pub use graph::{Edge, Graph, Literal, Sign, Weight};
pub use improver::Improver;
pub use pool::{Pool, Warm};
pub use reduction::{Reduction, Width};
pub use relaxation::{Engine, Relaxation};
pub use scale::Scale;
pub use transfer::Transfer;
pub use vectors::Vectors;

type Random = rand_xoshiro::Xoshiro256PlusPlus;
