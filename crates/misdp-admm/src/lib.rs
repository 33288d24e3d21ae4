//! misdp's first-order engine: the alternating direction method of multipliers (ADMM).

mod certificate;
mod cone;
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

pub(crate) use iteration::Admm;
