//! The file formats of the `misdp-problems` catalog, read into plain data: edges, matrices and quadratic programs.
//!
//! This crate is a part of `misdp-problems`, which re-exports all that is stable here.

mod biqcrunch;
#[doc(hidden)]
pub mod cities;
#[doc(hidden)]
pub mod data;
mod detect;
mod dimod;
mod edge_list;
mod error;
mod format;
#[doc(hidden)]
pub mod graphs;
#[doc(hidden)]
pub mod json;
#[doc(hidden)]
pub mod knapsack;
mod lp;
mod lp_tokens;
mod metis;
mod mps;
mod mps_bounds;
mod names;
mod numbers;
#[doc(hidden)]
pub mod program;
#[doc(hidden)]
pub mod programs;
#[doc(hidden)]
pub mod qaplib;
mod qplib;
mod qubo;
mod reader;
mod rudy;
mod tsp_distance;
mod tsplib;

#[doc(hidden)]
pub use detect::foreign_format;
pub use error::Error;
pub use format::Format;
#[doc(hidden)]
pub use reader::Reader;
pub use reader::{Repeats, Vartype};
