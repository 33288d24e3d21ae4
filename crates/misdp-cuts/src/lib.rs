//! Cutting planes, one family a module. Each cut carries the [`Reason`] why it holds, and is valid in exact arithmetic
//! unless its rigour says otherwise. A cut is a row, so every engine can use it.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod aggregation;
mod clip;
mod combination;
mod connectivity;
mod cover;
mod cut;
mod discrete;
mod domains;
mod draft;
pub mod min_cut;
mod mixed_rounding;
mod pool;
mod quadratic;
mod selection;
mod spectral;
mod zero_half;

pub use aggregation::Aggregation;
pub use clip::clip_locally;
pub use combination::combination;
pub use connectivity::Connectivity;
pub use cover::thinned_point;
pub use cut::{Cut, Reason};
pub use discrete::Discrete;
pub use domains::Domains;
pub use pool::Pool;
pub use selection::select;
pub use spectral::{Spectral, Workspace};
pub use zero_half::zero_half_cuts;
