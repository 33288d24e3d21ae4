//! The Conic Benchmark Format (CBF), versions 1 to 4.
//!
//! The model's variables are the file's scalar variables `x[j]`, followed by the lower triangle of each matrix variable
//! `X0`, `X1`, ... row by row. Its blocks are the PSD constraints, then the matrix variables. Its memberships are the
//! variables' cones, then the constraints' cones, then SCIP-SDP's rank-one sections in the order of the blocks.

mod cones;
mod read;
mod write;

pub use read::read;
pub use write::write;

pub(crate) use read::is_keyword;
