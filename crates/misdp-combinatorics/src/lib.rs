//! Subsets, partitions, assignments and tours without a model: local searches, enumeration and random data.
//!
//! This crate is internal to `misdp-problems`, and has no stable interface of its own.

#![doc(hidden)]

pub mod classes;
pub mod enumerate;
pub mod random;
pub mod search;
