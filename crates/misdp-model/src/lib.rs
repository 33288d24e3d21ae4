//! Mixed-integer semidefinite programs: variables, affine and matrix expressions, rows, linear matrix inequalities,
//! and the checker that every solution has to pass.
//!
//! A [`Model`] optimises an affine function of its variables subject to their bounds and integrality, to linear
//! [`Row`]s, and to [`Lmi`]s, which ask a symmetric matrix of affine expressions to be positive semidefinite (PSD).
//! [`Membership`]s hold the rest: [`Cone`]s, [indicator rows](Model::indicator) and [rank-one blocks](Model::rank_one).
//!
//! The stable set model (16) of de Meijer and Sotirov, on the path 0 - 1 - 2:
//!
//! ```
//! use misdp_model::{Domain, Model, block};
//!
//! let mut model = Model::new();
//! let chosen = model.vector("x", 3, Domain::BINARY);
//! let pairs = model.symmetric("X", 3, Domain::BINARY);
//! model.maximize(pairs.trace())?;
//! model.constrain(pairs.diag().equals(&chosen))?;
//! for edge in [(0, 1), (1, 2)] {
//!     model.constrain(pairs[edge].equals(0.0))?;
//! }
//! model.psd(&block![[1.0, chosen.t()], [&chosen, &pairs]])?;
//!
//! let mut point = vec![0.0; model.variable_count()];
//! let ends = [1.0, 0.0, 1.0];
//! chosen.assign(&mut point, |i, _| ends[i]);
//! pairs.assign(&mut point, |i, j| ends[i] * ends[j]);
//! assert_eq!(model.check(&point), Ok(2.0));
//! # Ok::<(), misdp_model::ModelError>(())
//! ```

#[doc(hidden)]
pub mod arrows;
mod check;
mod conditioned;
mod cones;
mod constraint;
#[doc(hidden)]
pub mod decimal;
mod display;
mod error;
mod expr;
#[doc(hidden)]
pub mod lattice;
mod lmi;
mod matrix;
mod matrix_ops;
mod membership;
mod model;
mod noise;
#[doc(hidden)]
pub mod resolution;
mod symmetry;
mod units;
mod variable;

#[doc(hidden)]
pub use check::Checker;
pub use check::{Report, TOLERANCE, Violation};
#[doc(hidden)]
pub use conditioned::{Conditioned, ObjectiveSize};
pub use constraint::{Constraint, Row};
pub use decimal::Decimal;
pub use error::ModelError;
pub use expr::{Expr, Term};
pub use lmi::{Entry, Lmi};
pub use matrix::MatrixExpr;
pub use membership::{Cone, Membership, Set};
#[doc(hidden)]
pub use membership::{order_of_triangle, triangle};
#[doc(hidden)]
pub use misdp_tolerance as tolerance;
pub use model::{Model, Sense};
pub use variable::{Domain, Var};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
