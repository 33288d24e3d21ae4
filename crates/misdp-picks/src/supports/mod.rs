//! Sparse eigenvalues: a matrix variable of bounded trace, whose rows binary variables switch on, a few at most.
//!
//! If only the rows `S` of `X` are not zero and its trace is 1, then `<C, X>` is at least the least eigenvalue of
//! `C_S`, whatever else the model demands. The big-M relaxation of such a model says almost nothing, but a box is closed
//! once `C_S - tI` is definite for each support `S` that it allows, where `t` is the cutoff. Testing one takes about a
//! nanosecond, so that is done wherever few enough are left.

mod detection;
mod listing;
mod queries;
mod swaps;
#[cfg(test)]
mod tests;

pub use detection::SparseEigenvalue;
