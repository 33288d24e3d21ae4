//! The dense `f64` matrix of misdp's engines, and the eigen-decomposition of a symmetric one.
//!
//! Everything here is sequential and reuses its allocations. Nothing is generic, so `faer` is compiled once. Shapes that
//! do not fit are a fault of the calling code, and panic as a wrong slice index does.
//!
//! This crate is a part of `misdp-relax`, which re-exports all that is stable here.
//!
//! ```
//! use misdp_linalg::{Eigen, Matrix};
//!
//! let matrix = Matrix::from_fn(2, 2, |i, j| if i == j { 2.0 } else { 1.0 });
//! let mut eigen = Eigen::new();
//! let values = eigen.values_of(&matrix)?;
//! assert!((values[0] - 1.0).abs() < 1e-14 && (values[1] - 3.0).abs() < 1e-14);
//! # Ok::<(), misdp_linalg::NoConvergence>(())
//! ```

mod cholesky;
mod eigen;
mod matrix;
mod product;
mod tile;
mod triangular;
mod vector;

pub use eigen::{Eigen, NoConvergence};
pub use matrix::Matrix;

// The kernels, for misdp's own engines; any release may change them. Small orders use code written for the padded
// columns of `Matrix`, with the instruction set chosen at run time; large orders go to `faer`.
#[doc(hidden)]
pub use {
    cholesky::{NotPositiveDefinite, cholesky, cholesky_skipping, cholesky_skipping_until},
    product::{add_product, add_product_transposed, gram, product, product_transposed, transposed_product},
    triangular::{inverse_transposed, solve_cholesky, solve_lower, solve_lower_transposed, solve_right_transposed},
    vector::{add_scaled, dot, matrix_vector, transposed_matrix_vector},
};
