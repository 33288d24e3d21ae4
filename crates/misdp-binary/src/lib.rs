//! Working with the rows of a model that is a quadratic program in binary variables.
//!
//! - [`Improver`] finds solutions. Its move is an *ejection chain* (Glover): one variable is flipped, and further flips
//!   repair the rows that break. The same rule changes a choice, exchanges two assignments and reroutes a path.
//! - [`Listed`] bounds nodes by propagation alone, where the semidefinite bound is too weak to be worth its time.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod annealing;
mod ascent;
mod domain;
mod improver;
mod listed;
mod listing;
mod program;
mod reading;
mod walk;

pub use improver::Improver;
pub use listed::Listed;
pub use reading::Reading;
