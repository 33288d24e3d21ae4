//! Searches that write a proof as they go.
//!
//! They work on the model's own variables, through the checker's kernel, so a reduction is made only if the format can
//! justify it. The ordinary presolve, symmetry handling and enumeration stay off.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod certified;
pub mod claim;
mod exact;
mod rational;
pub mod scope;
mod signs;

pub use certified::Certified;
pub use exact::Root;
pub use signs::{Place, SignWitness};
