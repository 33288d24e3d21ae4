//! The continuous relaxation of a node, the engines that solve it, and bounds that can be trusted.
//!
//! A [`Relaxation`] is
//!
//! ```text
//! minimise    c'x + offset
//! subject to  lower <= x <= upper
//!             lower_i <= a_i'x <= upper_i            for each row i
//!             C_k + sum_j x_j A_kj  is PSD           for each block k
//! ```
//!
//! An [`Engine`] returns an [`Answer`]: a point, [`Multipliers`] and a [`Verdict`]. Nothing in it is believed. The
//! [`Validator`] turns any multipliers into a [`SafeBound`] or a proof of infeasibility, and only those prune a node,
//! so an inaccurate engine can make a search slow but not wrong. [`conformance::check`] tests an engine.

mod block;
pub mod conformance;
#[doc(hidden)]
pub mod conic;
mod engine;
mod relaxation;
mod safe_bound;
mod sign_bound;

pub use block::{Block, Entry};
pub use engine::{Answer, Engine, EngineFactory, Multipliers, Request, Verdict, WarmStart};
pub use misdp_linalg::{Eigen, Matrix, NoConvergence};
pub use relaxation::{Relaxation, Row};
pub use safe_bound::{Rigor, SafeBound, Validator};

/// Public for misdp's own engines alone; any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use misdp_tolerance::{LARGEST_BOUND_LEFTOVER, LARGEST_RAY_LEFTOVER};

    pub use crate::sign_bound::SignBound;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
