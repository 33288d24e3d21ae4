//! The crate `misdp` as a program uses it.

mod binary_programs;
mod duals;
mod modelling;
