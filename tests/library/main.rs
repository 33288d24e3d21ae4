//! The crate `misdp` as a program uses it.

mod duals;
mod modelling;
