//! What a model has beside its recognised block: side variables, the rows that hold them, and further blocks.
//!
//! The search on that block, the [`Core`], keeps its nodes, cuts and branchings. [`Extended`] hands it the side
//! variables and their rows for its relaxation, cuts off what a further block forbids, branches on integer side
//! variables, and completes each value of the block to a solution.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod completion;
mod core;
mod extended;
mod extension;
mod further_blocks;
mod remainder;

pub use crate::core::{Core, Explored, Relaxed};
pub use completion::{Effort, Solve};
pub use extended::Extended;
pub use extension::Extension;
pub use remainder::{Coverage, Remainder, Role, SideRow, SideVariable};
