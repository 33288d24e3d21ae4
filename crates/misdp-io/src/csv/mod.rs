//! Edge lists and matrices as spreadsheets save them. Public only so that the other `misdp` crates can share it; not
//! a stable interface.
//!
//! The delimiter (comma, semicolon, tab, bar or blanks), a title, a header and the decimal mark are all detected.
//! Where the file does not settle one, the error names the flag that does.

mod edges;
mod matrix;
mod numbers;
mod table;

pub use edges::{Edge, read_edges};
pub use matrix::{Matrix, read_matrix};
