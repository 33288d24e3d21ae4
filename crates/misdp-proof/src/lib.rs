//! Proofs of optimality and infeasibility for mixed-integer semidefinite programs, and their exact checker.
//!
//! [`check`] takes a [`Model`](misdp_model::Model) and a proof, which `misdp solve --proof` writes, and returns a
//! [`Verdict`] that says what has been proved. It reads every `f64` of the model as the decimal that was written,
//! decides everything in integer arithmetic, and takes nothing about the model from the proof.
//!
//! ```
//! use misdp_model::{Domain, Model};
//! use misdp_proof::{Rejection, check};
//!
//! let mut model = Model::new();
//! let count = model.scalar("count", Domain::integer(2.0, 5.0));
//! model.minimize(count)?;
//! // A file works the same way: `check(&model, File::open("model.proof")?)`.
//! let proof: &[u8] = b"trust me";
//! assert!(matches!(check(&model, proof), Err(Rejection::NotAProof)));
//! # Ok::<(), misdp_model::ModelError>(())
//! ```
//!
//! The format, and the reason why each rule is sound, are in `docs/internals/proof-format.md`. An audit has to cover every
//! source file but `compose.rs`, `journal.rs`, `subject.rs` and `write.rs`.

mod check;
mod compose;
mod definite;
mod dyadic;
mod journal;
#[expect(missing_docs, reason = "public only through `internal`")]
mod kernel;
#[expect(missing_docs, reason = "public only through `internal`")]
mod solution;
#[expect(missing_docs, reason = "public only through `internal`")]
mod step;
mod subject;
mod verdict;
mod write;

pub use check::{Rejection, check, subject};
pub use dyadic::Dyadic;
pub use num_rational::BigRational;
pub use subject::Subject;
pub use verdict::{Conclusion, Data, Verdict};

/// The version of the format that this crate writes. It reads all versions up to this one.
pub const FORMAT_VERSION: u32 = 2;

/// What the solver needs to write proofs. It is public only for the sibling crates and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::check::decode;
    pub use crate::journal::Journal;
    pub use crate::kernel::{Affine, Block, Fact, Fault, Kernel, Level, Range, Reading, Variable};
    pub use crate::solution::{Feasibility, Point, judge};
    pub use crate::step::{
        Claim, Factor, FactorRow, Form, Fractions, Lemma, Number, Part, Shape, Source, Step, Sum, Vector,
    };
    pub use crate::write::{NodePath, Record, encode, folder_for, write};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
