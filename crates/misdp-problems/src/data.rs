//! Checks on the numbers of an instance and of a solution.

use misdp_model::tolerance::DATA_ERROR;
pub(crate) use misdp_readers::data::{
    check_finite, check_length, check_nonnegative, check_pairs, check_shape, from_rows, whole_number,
};
use ndarray::Array2;

use crate::error::require;
use crate::{Error, Rejection};

pub(crate) fn check_classes(classes: usize) -> Result<(), Error> {
    if classes == 0 { Err(Error::invalid("k", "is 0, but must be at least 1")) } else { Ok(()) }
}

/// As [`check_classes`], where every class is numbered and so takes memory.
pub(crate) fn check_classes_fit(classes: usize, vertices: usize) -> Result<(), Error> {
    if classes > vertices {
        return Err(Error::invalid("k", format_args!("is {classes}, but the graph has only {vertices} vertices")));
    }
    check_classes(classes)
}

pub(crate) fn check_permutation(entries: &[usize], length: usize) -> Result<(), Rejection> {
    Rejection::check_length(entries.len(), length)?;
    let mut seen = vec![false; length];
    let is_new = |&entry: &usize| seen.get_mut(entry).is_some_and(|seen| !std::mem::replace(seen, true));
    require!(entries.iter().all(is_new), "the solution must hold each of {length} positions once");
    Ok(())
}

/// Each pair `(i, j, value)` with `j < i` and a value other than 0.
pub(crate) fn pairs_of(matrix: &Array2<f64>) -> impl Iterator<Item = (usize, usize, f64)> {
    matrix.indexed_iter().filter(|&((i, j), &value)| j < i && value != 0.0).map(|((i, j), &value)| (i, j, value))
}

/// By how much a sum of terms of total size `scale` is outside its range. Rounding error is forgiven, so that
/// 0.1 + 0.2 fits into 0.3.
pub(crate) fn excess(sum: f64, (lower, upper): (f64, f64), scale: f64) -> f64 {
    let excess = (lower - sum).max(sum - upper);
    if excess <= 0.0 || excess <= 4.0 * DATA_ERROR * scale && excess.fract() != 0.0 { 0.0 } else { excess }
}
