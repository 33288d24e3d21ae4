//! A bounded dual simplex method for cutting-plane loops.
//!
//! It solves `min c'x` subject to `l <= x <= u` and `a <= Ax <= b`, and solves again from the last basis after
//! rows are added or removed and bounds are changed. It keeps the explicit inverse of the *kernel*: the square
//! submatrix of `A` on the binding rows and the basic columns. A pivot costs the square of the kernel's order,
//! however many rows are slack, so it suits programs with up to about a thousand binding rows. For large sparse
//! programs a code with a sparse LU factorisation, such as HiGHS, is the better choice.
//!
//! Results are floating-point estimates. `Lp::multipliers` gives what is needed to validate them.
//!
//! This crate is a part of `misdp-solver`. It has no stable interface of its own; any release may change it.
//!
//! ```
//! use misdp_simplex::{Limits, Lp, Status};
//!
//! let mut lp = Lp::new(&[-1.0, -2.0], &[0.0, 0.0], &[1.0, 1.0]);
//! lp.add_row([(0, 1.0), (1, 1.0)], f64::NEG_INFINITY, 1.5);
//! assert_eq!(lp.solve(Limits::default()), Status::Optimal);
//! assert_eq!(lp.values(), [0.5, 1.0]);
//! assert_eq!(lp.multipliers(), [(0, -1.0)]);
//! ```

mod basis;
mod kernel;
mod pricing;
mod program;
mod ratio;
mod solve;

#[doc(hidden)]
pub use {
    basis::{Basis, Snapshot},
    program::Lp,
    solve::{Limits, Status},
};
