//! Checks on the numbers that a file or a caller gives, whose errors name the field.

use ndarray::Array2;

use crate::Error;

/// The largest size of a number in an instance. Sums and products of a few such numbers cannot overflow.
const LARGEST: f64 = 1e100;

pub fn check_finite<'a>(field: &str, numbers: impl IntoIterator<Item = &'a f64>) -> Result<(), Error> {
    match numbers.into_iter().find(|number| number.is_nan() || number.abs() > LARGEST) {
        Some(number) => Err(Error::invalid(
            field,
            format_args!("holds {number:e}, but numbers must be at most {LARGEST:e} in size"),
        )),
        None => Ok(()),
    }
}

pub fn check_nonnegative(field: &str, numbers: &[f64]) -> Result<(), Error> {
    check_finite(field, numbers)?;
    match numbers.iter().find(|&&number| number < 0.0) {
        Some(number) => Err(Error::invalid(field, format_args!("holds {number}, but cannot be negative"))),
        None => Ok(()),
    }
}

pub fn check_length(field: &str, numbers: &[f64], length: usize) -> Result<(), Error> {
    if numbers.len() != length {
        return Err(Error::invalid(field, format_args!("has {} entries, but needs {length}", numbers.len())));
    }
    check_finite(field, numbers)
}

pub fn check_shape(field: &str, matrix: &Array2<f64>, (rows, columns): (usize, usize)) -> Result<(), Error> {
    if matrix.dim() != (rows, columns) {
        let (height, width) = matrix.dim();
        return Err(Error::invalid(field, format_args!("is {height} by {width}, but must be {rows} by {columns}")));
    }
    check_finite(field, matrix)
}

/// A value for each pair: a symmetric matrix with a zero diagonal.
pub fn check_pairs(field: &str, matrix: &Array2<f64>, order: usize) -> Result<(), Error> {
    check_shape(field, matrix, (order, order))?;
    let is_wrong = |&((i, j), &entry): &((usize, usize), &f64)| entry != if i == j { 0.0 } else { matrix[[j, i]] };
    let Some(((i, j), entry)) = matrix.indexed_iter().find(is_wrong) else { return Ok(()) };
    let rule = if i == j { "have a zero diagonal" } else { "be symmetric" };
    Err(Error::invalid(field, format_args!("must {rule}, but row {} has {entry} in column {}", i + 1, j + 1)))
}

/// A count from JSON, where numerical tools write 5 as 5.0.
pub fn whole_number(field: &str, number: f64) -> Result<usize, Error> {
    if number < 0.0 || number.fract() != 0.0 {
        return Err(Error::invalid(field, format_args!("is {number}, but must be a whole number and not negative")));
    }
    Ok(number as usize)
}

/// The matrix with these rows, which must be equally long.
pub fn from_rows<T: Copy>(field: &str, rows: &[Vec<T>]) -> Result<Array2<T>, Error> {
    let width = rows.first().map_or(0, Vec::len);
    if let Some(row) = rows.iter().position(|row| row.len() != width) {
        let cause = format!("has {} entries in row {}, but {width} in row 1", rows[row].len(), row + 1);
        return Err(Error::invalid(field, cause));
    }
    Ok(Array2::from_shape_fn((rows.len(), width), |(row, column)| rows[row][column]))
}
