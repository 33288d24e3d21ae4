//! The file formats of the `misdp-problems` catalog, read into plain data: edges, matrices and quadratic programs.
//!
//! Use it through `misdp-problems`, which re-exports all that is stable here.

#[doc(hidden)]
pub mod biqcrunch;
mod edge_list;
mod error;
mod format;
#[doc(hidden)]
pub mod graphs;
#[doc(hidden)]
pub mod knapsack;
#[doc(hidden)]
pub mod lp;
mod lp_tokens;
mod metis;
mod numbers;
#[doc(hidden)]
pub mod qaplib;
#[doc(hidden)]
pub mod qplib;
mod reader;
mod tsp_distance;
#[doc(hidden)]
pub mod tsplib;

pub use error::Error;
pub use format::Format;
#[doc(hidden)]
pub use reader::Reader;
pub use reader::Repeats;
