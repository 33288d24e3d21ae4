//! Bad input. A matrix that is merely not PSD is an answer, not an error.

use crate::{Alphabet, Witness};

/// Why an input was refused. Indices count from 0, as in `ndarray`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The matrix is not square.
    #[error("the matrix is {rows} by {columns}, not square: entry {:?} has no mirror image", unmirrored(*rows, *columns))]
    NotSquare {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        columns: usize,
    },
    /// An entry differs from its mirror image.
    #[error("the matrix is not symmetric: entry [{row}, {column}] is {value} but entry [{column}, {row}] is {mirror}")]
    NotSymmetric {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The entry, printed.
        value: String,
        /// Its mirror image, printed.
        mirror: String,
    },
    /// An entry is not one of the allowed values.
    #[error("entry [{row}, {column}] is {value}, which is not in {alphabet}")]
    OutsideAlphabet {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The entry, printed.
        value: String,
        /// The allowed values.
        alphabet: Alphabet,
    },
    /// An entry is infinite, not a number, or a fraction over zero.
    #[error("entry [{row}, {column}] is not a finite number")]
    NotFinite {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// A conversion that needs a PSD matrix was given another.
    #[error("the matrix is not positive semidefinite: {0}")]
    NotPsd(Witness),
    /// The work or the memory would be out of reach.
    #[error("{what} is {size}, over the limit of {limit}")]
    TooLarge {
        /// What is limited.
        what: &'static str,
        /// Its value for this input.
        size: usize,
        /// Its largest allowed value.
        limit: usize,
    },
    /// Some other argument is unusable, for the reason given.
    #[error("{0}")]
    Invalid(String),
    /// An answer failed its own exact check and was withheld. This is a fault in the crate.
    #[error("internal error: {0} failed its exact check")]
    Unverified(&'static str),
}

fn unmirrored(rows: usize, columns: usize) -> [usize; 2] {
    if rows > columns { [columns, 0] } else { [0, rows] }
}

/// The order of a square matrix.
pub(crate) fn square_order((rows, columns): (usize, usize)) -> Result<usize, Error> {
    if rows == columns { Ok(rows) } else { Err(Error::NotSquare { rows, columns }) }
}
