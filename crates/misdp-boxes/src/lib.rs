//! The search that branches on variables: the strategy for every model.
//!
//! A node is a box of bounds. `process` has the algorithm, and each of its steps has a module. What bounds a node, a
//! conic engine or linear programs with cuts, matters only in `bound`, `rounds` and the tables of `tuning`. Every step
//! that loses points is announced in `steps`.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod big_m;
mod bound;
mod boxes;
mod branch;
mod candidates;
mod choice;
mod completion;
mod decisions;
mod diving;
mod dual_fixing;
pub mod engines;
mod families;
mod fixing;
mod ladders;
mod listing;
mod node;
mod permits;
mod process;
mod program;
mod proof;
mod pseudo_costs;
mod ranks;
mod ray;
mod relaxer;
mod rounding;
mod rounds;
mod separate;
mod sets;
mod space;
mod stay;
mod steps;
mod strategy;
mod symmetry;
mod tuning;
pub mod version_1;

pub use boxes::Boxes;
pub use proof::WitnessedBoxes;
