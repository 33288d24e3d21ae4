//! The search that branches on variables.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod general;
mod outer;
mod pseudo_costs;

pub use general::{General, engines};
pub use outer::Outer;
