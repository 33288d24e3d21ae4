//! [Clarabel](https://clarabel.org), the interior-point solver of Goulart and Chen, as an engine for misdp.
//!
//! The crate is empty without its feature `native`, which links the system's OpenBLAS.

#[cfg(feature = "native")]
mod blas;
#[cfg(feature = "native")]
mod engine;

#[cfg(feature = "native")]
pub use engine::Clarabel;
