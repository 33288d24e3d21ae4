//! Exact mixed-integer semidefinite formulations for your own problems, after de Meijer and Sotirov, *On integrality in
//! semidefinite programming for discrete optimization*, SIAM J. Optim. 34(1).
//!
//! | your problem | describe it as | formulations |
//! | --- | --- | --- |
//! | quadratic in a binary vector | [`Qcqp`] | lifted, aggregated |
//! | quadratic in a packing or partition of objects into classes | [`Qmp`] | QMP1, QMP2, vector-lifted |
//! | quadratic in the rows and the columns of a matrix | [`Qmp3`] | two LMIs (a relaxation), vector-lifted |
//! | find the best copy of a highly regular graph | [`AssociationScheme`] | one LMI for each eigenspace |
//! | anything else | a [`Model`](misdp_model::Model), with [`rank`] bounds | |
//!
//! A formulation is a [`Lift`]: a model, and the maps from a point of your problem into the model and back.
//!
//! ```
//! use misdp_formulations::{Classes, Cover, Load, MatrixQuadratic, Qmp};
//! use misdp_model::Sense;
//!
//! // Three guests and two tables for two. Guests 0 and 2 would like to sit together.
//! let pleasure = MatrixQuadratic::new().together(0, 2, 5.0).together(0, 1, 1.0);
//! let mut seating = Qmp::new(3, Classes::AtMost(2), Cover::Partition, Sense::Maximize, pleasure);
//! seating.limit(Load::at_most(vec![1.0; 3], 2.0));
//!
//! let lift = seating.qmp1()?;
//! let tables = vec![Some(0), Some(1), Some(0)];
//! let point = lift.encode(&tables).unwrap();
//! assert_eq!(lift.model().check(&point), Ok(5.0));
//! assert_eq!(lift.decode(&point), Some(tables));
//! # Ok::<(), misdp_formulations::Error>(())
//! ```

mod condition;
mod error;
mod function;
mod grid;
mod lift;
mod nonnegative;
#[doc(hidden)]
pub mod partial;
mod qcqp;
mod qmp;
mod qmp3;
pub mod rank;
mod scheme;
#[doc(hidden)]
pub mod size;
mod whole;

pub use condition::Condition;
pub use error::{Error, MAX_ENTRIES};
pub use function::{MatrixQuadratic, Quadratic};
pub use lift::Lift;
pub use nonnegative::doubly_nonnegative;
pub use qcqp::Qcqp;
pub use qmp::{Assignment, Classes, Cover, Load, Qmp};
pub use qmp3::Qmp3;
pub use scheme::{AssociationScheme, SchemeVariables};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
