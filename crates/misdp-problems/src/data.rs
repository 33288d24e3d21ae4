//! Checks on the numbers of an instance and of a solution.

use misdp_model::tolerance::DATA_ERROR;
use ndarray::Array2;

use crate::error::require;
use crate::{Error, Rejection};

/// The largest size of a number in an instance. Sums and products of a few such numbers cannot overflow.
const LARGEST: f64 = 1e100;

pub(crate) fn check_finite<'a>(field: &str, numbers: impl IntoIterator<Item = &'a f64>) -> Result<(), Error> {
    match numbers.into_iter().find(|number| number.is_nan() || number.abs() > LARGEST) {
        Some(number) => Err(Error::invalid(
            field,
            format_args!("holds {number:e}, but numbers must be at most {LARGEST:e} in size"),
        )),
        None => Ok(()),
    }
}

pub(crate) fn check_nonnegative(field: &str, numbers: &[f64]) -> Result<(), Error> {
    check_finite(field, numbers)?;
    match numbers.iter().find(|&&number| number < 0.0) {
        Some(number) => Err(Error::invalid(field, format_args!("holds {number}, but cannot be negative"))),
        None => Ok(()),
    }
}

pub(crate) fn check_length(field: &str, numbers: &[f64], length: usize) -> Result<(), Error> {
    if numbers.len() != length {
        return Err(Error::invalid(field, format_args!("has {} entries, but needs {length}", numbers.len())));
    }
    check_finite(field, numbers)
}

pub(crate) fn check_shape(field: &str, matrix: &Array2<f64>, (rows, columns): (usize, usize)) -> Result<(), Error> {
    if matrix.dim() != (rows, columns) {
        let (height, width) = matrix.dim();
        return Err(Error::invalid(field, format_args!("is {height} by {width}, but must be {rows} by {columns}")));
    }
    check_finite(field, matrix)
}

/// A value for each pair: a symmetric matrix with a zero diagonal.
pub(crate) fn check_pairs(field: &str, matrix: &Array2<f64>, order: usize) -> Result<(), Error> {
    check_shape(field, matrix, (order, order))?;
    let is_wrong = |&((i, j), &entry): &((usize, usize), &f64)| entry != if i == j { 0.0 } else { matrix[[j, i]] };
    let Some(((i, j), entry)) = matrix.indexed_iter().find(is_wrong) else { return Ok(()) };
    let rule = if i == j { "have a zero diagonal" } else { "be symmetric" };
    Err(Error::invalid(field, format_args!("must {rule}, but row {} has {entry} in column {}", i + 1, j + 1)))
}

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

/// A count from JSON, where numerical tools write 5 as 5.0.
pub(crate) fn whole_number(field: &str, number: f64) -> Result<usize, Error> {
    if number < 0.0 || number.fract() != 0.0 {
        return Err(Error::invalid(field, format_args!("is {number}, but must be a whole number and not negative")));
    }
    Ok(number as usize)
}

/// The matrix with these rows, which must be equally long.
pub(crate) fn from_rows<T: Copy>(field: &str, rows: &[Vec<T>]) -> Result<Array2<T>, Error> {
    let width = rows.first().map_or(0, Vec::len);
    if let Some(row) = rows.iter().position(|row| row.len() != width) {
        let cause = format!("has {} entries in row {}, but {width} in row 1", rows[row].len(), row + 1);
        return Err(Error::invalid(field, cause));
    }
    Ok(Array2::from_shape_fn((rows.len(), width), |(row, column)| rows[row][column]))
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
