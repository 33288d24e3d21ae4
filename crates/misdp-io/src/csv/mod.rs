//! Edge lists, matrices and points as spreadsheets, pandas, numpy and networkx save them. Public only so that the other
//! `misdp` crates can share it; not a stable interface.
//!
//! The delimiter (comma, semicolon, tab, bar or blanks), a title, a header, an index and the decimal mark are all
//! detected. Where the file does not settle one, an error or a warning names the flag that does.

mod edge_columns;
mod edges;
mod margins;
mod matrix;
mod networkx;
mod numbers;
mod points;
mod sheet;
mod table;
mod titles;

pub use edges::{Edge, EdgeWeights, read_edges, read_edges_with};
pub use matrix::{Matrix, holds_matrix, read_matrix, read_square_matrix};
pub use networkx::has_python_values;
pub use points::{Points, read_points};
pub use titles::names_edge_columns;
