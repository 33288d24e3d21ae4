//! [SCS](https://www.cvxgrp.org/scs/) 3, the splitting conic solver of O'Donoghue et al., as an engine for misdp.
//!
//! The crate is empty without its feature `native`, which needs a C compiler, OpenBLAS and SCS's library `scsdir`.
//! The build looks for SCS under `SCS_DIR`, where `cargo xtask native` puts it, under `/usr/local`, and last by
//! pkg-config.

#[cfg(feature = "native")]
mod balance;
#[cfg(feature = "native")]
mod engine;
#[cfg(feature = "native")]
mod ffi;

#[cfg(feature = "native")]
pub use engine::Scs;
