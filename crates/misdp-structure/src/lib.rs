//! Facts about each block of a model: which kind of discrete matrix it is at every solution, or why it is none.
//!
//! A fact about one block never depends on the other blocks, nor on variables outside it.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod facts;
mod interval;
mod matrices;
pub mod packing;
pub mod sign;
mod why_not;

pub use facts::Facts;
pub use interval::Interval;
pub use matrices::{DiscreteMatrix, Family, discrete_matrices};

/// The position of an entry in a lower triangle that is stored row by row.
#[inline]
pub fn packed(first: usize, second: usize) -> usize {
    let (high, low) = (first.max(second), first.min(second));
    high * (high + 1) / 2 + low
}

/// Mixes words into one, the same way on every machine.
pub fn hash(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0x243f_6a88_85a3_08d3, |state, word| {
        let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    })
}
