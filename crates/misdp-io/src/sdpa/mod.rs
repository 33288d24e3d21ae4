//! The sparse SDPA format (`.dat-s`) with SCIP-SDP's integer section.
//!
//! A file minimises `c'y` subject to `y1 F1 + ... + ym Fm - F0` being PSD. The model's variables are `y1` to `ym`; the
//! entries of diagonal blocks become rows. Rank-one sections and indicator rows are refused.

mod read;
mod write;

pub use read::read;
pub(crate) use read::read_noting;
pub use write::write;
