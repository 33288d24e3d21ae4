#![doc = include_str!("../README.md")]

mod alphabet;
pub mod characterize;
pub mod count;
mod cut;
mod error;
pub mod exact;
pub mod family;
mod packing;
pub mod polytope;
mod power_set;
mod recognize;
mod scalar;
mod signed;
mod witness;

pub use alphabet::Alphabet;
pub use cut::Cut;
pub use error::Error;
pub use family::Family;
pub use ndarray;
pub use num_bigint::{BigInt, BigUint};
pub use num_rational::BigRational;
pub use packing::Packing;
pub use power_set::PowerSetGraph;
pub use recognize::{Recognition, recognize_binary, recognize_sign, recognize_ternary};
pub use scalar::{Entry, Scalar};
pub use signed::SignedPacking;
pub use witness::Witness;
