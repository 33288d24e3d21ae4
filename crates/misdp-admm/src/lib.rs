//! misdp's first-order engine: the alternating direction method of multipliers (ADMM).
//!
//! [`AlternatingDirections`] solves any [`Relaxation`](misdp_relax::Relaxation), and so can drive any search:
//!
//! ```
//! use misdp_admm::AlternatingDirections;
//! use misdp_relax::{Block, Engine, Entry, Relaxation, Request, Verdict};
//!
//! // The least x for which [x 1; 1 4] is PSD.
//! let mut problem = Relaxation::new();
//! let x = problem.add_variable(1.0, -5.0, 5.0);
//! let constant = [Entry::new(1, 0, 1.0), Entry::new(1, 1, 4.0)].map(|entry| (None, entry));
//! problem.add_block(Block::new(2, constant.into_iter().chain([(Some(x), Entry::new(0, 0, 1.0))])));
//!
//! let answer = AlternatingDirections::new().solve(&problem, &Request::new());
//! assert_eq!(answer.verdict, Verdict::Optimal);
//! assert!((answer.point[x] - 0.25).abs() < 1e-6);
//! ```
//!
//! misdp's solver uses a faster form for blocks whose entries each hold one variable. That form works on a face of the
//! cone, projects in single precision without eigenvectors, and proves its own bounds.

mod certificate;
mod cone;
mod engine;
mod iteration;
mod polyhedron;
mod program;

/// The iteration itself, for misdp's own crates. It is not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::certificate::Certificate;
    pub use crate::cone::{Precision, packed};
    pub use crate::iteration::{Admm, Progress};
    pub use crate::program::{Block, Program, Row, Slot};
}

pub use engine::AlternatingDirections;
pub(crate) use iteration::Admm;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
