//! Permutations of the variables that keep a model, as automorphisms of a graph.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod colouring;
mod finder;
mod graph;

pub use colouring::Colouring;
pub use finder::Finder;
pub use graph::{Graph, Kind, Label, Vertex};
