//! The low-rank engine: semidefinite bounds for quadratic problems over sign vectors.
//!
//! A PSD matrix with entries ±1 is `zz'` for a sign vector `z` (de Meijer and Sotirov, Proposition 2). Its relaxation,
//! a PSD matrix with unit diagonal, is written `VV'` with unit rows and few columns (Burer and Monteiro). Triangle
//! inequalities and side constraints enter through an augmented Lagrangian, whose multipliers give a bound once one
//! Cholesky factorisation in `f64` confirms it.
//!
//! This crate is a part of `misdp-solver`, which finds such problems in a model. It has no stable interface of its own.

mod barrier;
mod centring;
mod certificate;
mod descent;
mod engine;
mod forms;
mod grid;
mod lagrangian;
mod problem;
mod product;
mod rank;
mod real;
mod rows;
mod separation;
mod side_variables;
mod tabu;
mod triangles;
mod warm;

/// Public for `misdp-solver` alone; any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::certificate::Certificate;
    pub use crate::engine::{Engine, Precision, Round, new_engine};
    pub use crate::problem::{Form, FormKind, PairRow, Problem, Signed, Triangle};
    pub use crate::side_variables::SideVariable;
    pub use crate::tabu::Tabu;
    pub use crate::warm::Warm;
}

type Random = rand_xoshiro::Xoshiro256PlusPlus;
