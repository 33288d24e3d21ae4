//! The strategy for sign blocks with side rows: max-cut, QUBO, binary QCQP, bisection, stable set.
//!
//! The block is `zz'` for a sign vector `z`. A node says which entries are equal or opposite, so each branching takes
//! a row off the matrix in both children. Bounds come from the low-rank engine, and children inherit its whole state.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod bounding;
mod branching;
mod classify;
mod components;
mod continuous;
mod decisions;
mod enumerate;
mod merging;
mod node;
mod patterns;
mod propagate;
mod proved;
mod rounding;
mod strategy;
mod translate;
mod witnessed;

pub use continuous::ContinuousSign;
pub use proved::ProvedSigns;
pub use strategy::SignStrategy;
pub use witnessed::WitnessedSigns;
