//! Blocks that are `zz'` for a vector `z` of signs, up to a congruence.

mod aliases;
mod block;
mod embedding;
mod image;

pub(crate) use block::SignBlock;
pub use block::{Cover, DATA_ERROR};
pub use embedding::Embedding;
pub(crate) use embedding::Signs;
pub use image::{Image, PATTERNS};
