//! What a search needs to write a proof as it goes.
//!
//! Each thread keeps a copy of the checker's kernel in a [`Witness`], and takes every step there first. So a search
//! under a proof knows only what the checker will know, and closes a node only with a bound that the checker will find.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

pub mod claim;
mod exact;
mod face;
mod leaf;
mod multipliers;
mod place;
mod proving;
mod rational;
mod reduced;
pub mod scope;
mod side_constraints;
mod signs;
mod subsets;
mod witness;

pub use exact::{Prover, Root};
pub use face::Face;
pub use multipliers::{Multipliers, factor_of};
pub use place::Place;
pub use proving::{Placed, Provable, Proving};
pub use reduced::Reduced;
pub use side_constraints::SideConstraints;
pub use signs::{SignPlace, SignWitness};
pub use subsets::RowSums;
pub use witness::{Evaluated, Witness};
