//! The sparse SDPA format (`.dat-s`) with SCIP-SDP's integers, rank-one blocks and indicator rows.
//!
//! A file minimises `c'y` subject to `y1 F1 + ... + ym Fm - F0` being PSD. The model's variables are `y1` to `ym`; the
//! entries of diagonal blocks become rows. Its memberships are the indicator rows, then the rank-one blocks.

mod read;
mod write;

pub use read::read;
pub(crate) use read::read_noting;
pub use write::write;
