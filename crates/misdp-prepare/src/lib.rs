//! Presolve that keeps patterns. It takes off what a modelling tool or a user wrote around a block, so that the block
//! can be recognised.
//!
//! Each reduction looks at a [`Model`](misdp_model::Model) and proposes an edit. Rows and blocks are rewritten exactly or
//! not at all, and the result is a model again. [`Prepared`] holds it with the way back.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod blocks;
mod columns;
mod components;
mod cones;
mod edit;
mod equations;
mod exact;
mod indicators;
mod lifting;
mod parts;
mod prepared;
mod pushes;
mod rewrite;
mod rows;
mod step;
mod ternary;
mod twins;

pub use parts::{Part, independent_parts};
pub use prepared::Prepared;
