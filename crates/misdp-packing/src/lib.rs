//! Branch and cut for models whose block is a packing of points into classes, bounded by ADMM.
//!
//! `detect` restates the model as a `Problem`. A node is a `Domain`; its relaxation has one row and column for
//! each group of merged points. docs/internals/packing.md describes the method.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod assignment;
mod bound;
mod branch;
mod choices;
mod cut;
mod decisions;
mod detect;
mod domain;
mod enumerate;
mod groups;
mod heuristic;
mod layout;
mod node;
mod packer;
mod problem;
mod proof;
mod propagate;
mod relaxation;
mod schedule;
mod separate;
mod stay;
mod strategy;
mod symmetry;
mod tabu;

pub use packer::Packer;
pub use proof::WitnessedPacker;
