//! Dense `f64` kernels for misdp's engines.
//!
//! Every function here is sequential, takes its output as an argument and reuses its allocation. None is generic, so
//! `faer` is compiled once. Small orders use kernels written for [`Matrix`]'s padded columns, with the instruction set
//! chosen at run time; large orders and eigenvalues go to `faer`.
//!
//! Shapes that do not fit are a fault of the calling code, and panic as a wrong slice index does.
//!
//! ```
//! use misdp_linalg::{Matrix, cholesky, solve_cholesky};
//!
//! let mut factor = Matrix::from_fn(2, 2, |i, j| if i == j { 2.0 } else { 1.0 });
//! assert!(cholesky(&mut factor).is_ok());
//! let mut x = [3.0, 3.0];
//! solve_cholesky(&factor, &mut x);
//! assert!((x[0] - 1.0).abs() < 1e-15 && (x[1] - 1.0).abs() < 1e-15);
//! ```

mod cholesky;
mod eigen;
mod matrix;
mod product;
mod tile;
mod triangular;
mod vector;

pub use cholesky::{NotPositiveDefinite, cholesky, cholesky_skipping, cholesky_skipping_until};
pub use eigen::{Eigen, NoConvergence};
pub use matrix::Matrix;
pub use product::{add_product, add_product_transposed, gram, product, product_transposed, transposed_product};
pub use triangular::{inverse_transposed, solve_cholesky, solve_lower, solve_lower_transposed, solve_right_transposed};
pub use vector::{add_scaled, dot, matrix_vector, transposed_matrix_vector};
