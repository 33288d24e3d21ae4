//! The three sets of entries, and the check that a matrix is symmetric over one of them.

use std::fmt;

use ndarray::{Array2, ArrayRef2, CowArray, Ix2};

use crate::error::square_order;
use crate::scalar::{require_symmetric, ternary};
use crate::{Entry, Error};

/// The values that the entries of a matrix may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Alphabet {
    /// 0 and 1.
    Binary,
    /// -1 and 1.
    Sign,
    /// -1, 0 and 1.
    Ternary,
}

impl Alphabet {
    /// The first of binary, sign and ternary that holds every entry. The all-ones matrix counts as binary.
    ///
    /// # Errors
    /// Names the first entry that is not 0, 1 or -1.
    pub fn of<T: Entry>(matrix: &ArrayRef2<T>) -> Result<Self, Error> {
        match [Self::Binary, Self::Sign].into_iter().find(|alphabet| alphabet.require_entries(matrix).is_ok()) {
            Some(alphabet) => Ok(alphabet),
            None => Self::Ternary.require_entries(matrix).map(|()| Self::Ternary),
        }
    }

    /// The values, in increasing order.
    pub fn letters(self) -> &'static [i8] {
        match self {
            Self::Binary => &[0, 1],
            Self::Sign => &[-1, 1],
            Self::Ternary => &[-1, 0, 1],
        }
    }

    /// Checks that the matrix is square, over this alphabet and symmetric.
    ///
    /// # Errors
    /// Names the first entry at fault.
    pub fn check<T: Entry>(self, matrix: &ArrayRef2<T>) -> Result<(), Error> {
        let order = square_order(matrix.dim())?;
        let stored = contiguous(matrix);
        if stored.as_slice().is_some_and(|entries| self.tiles_are_valid(entries, order)) {
            return Ok(());
        }
        self.require_entries(matrix)?;
        require_symmetric(matrix)
    }

    /// A checked copy of a symmetric matrix.
    pub(crate) fn read<T: Entry>(self, matrix: &ArrayRef2<T>) -> Result<Array2<i64>, Error> {
        square_order(matrix.dim())?;
        let copy = self.read_rectangular(matrix)?;
        require_symmetric(matrix)?;
        Ok(copy)
    }

    /// A checked copy of a matrix of any shape.
    pub(crate) fn read_rectangular<T: Entry>(self, matrix: &ArrayRef2<T>) -> Result<Array2<i64>, Error> {
        self.require_entries(matrix)?;
        Ok(matrix.mapv(|entry| ternary(entry).map_or(0, i64::from)))
    }

    /// Three values, with repeats, so that membership is a test without branches.
    fn padded_letters<T: Entry>(self) -> [T; 3] {
        match self {
            Self::Binary => [T::ZERO, T::ONE, T::ONE],
            Self::Sign => [T::MINUS_ONE, T::ONE, T::ONE],
            Self::Ternary => [T::MINUS_ONE, T::ZERO, T::ONE],
        }
    }

    fn require_entries<T: Entry>(self, matrix: &ArrayRef2<T>) -> Result<(), Error> {
        let letters = self.padded_letters::<T>();
        for (row, entries) in matrix.rows().into_iter().enumerate() {
            if let Some(column) = entries.iter().position(|entry| !letters.contains(entry)) {
                return Err(Error::OutsideAlphabet { row, column, value: entries[column].to_string(), alphabet: self });
            }
        }
        Ok(())
    }

    /// Compares each tile with its mirror image, so that no column is walked across the whole matrix.
    fn tiles_are_valid<T: Entry>(self, entries: &[T], order: usize) -> bool {
        let [a, b, c] = self.padded_letters::<T>();
        let agree = |x: T, y: T| (x == y) & ((x == a) | (x == b) | (x == c));
        if order < TILE {
            return (0..order).all(|i| (0..=i).all(|j| agree(entries[i * order + j], entries[j * order + i])));
        }
        // The last tile of a row overlaps its neighbour, which spares a ragged edge.
        let starts = |from: usize| (from..order.min(from + PANEL)).step_by(TILE).map(|start| start.min(order - TILE));
        let tile_is_valid = |top: usize, left: usize| {
            let (upper, lower) = (tile(entries, order, top, left), transposed(tile(entries, order, left, top)));
            upper.iter().zip(&lower).fold(true, |valid, (&x, &y)| valid & agree(x, y))
        };
        (0..order).step_by(PANEL).all(|rows| {
            (rows..order)
                .step_by(PANEL)
                .all(|columns| starts(rows).all(|top| starts(columns).all(|left| tile_is_valid(top, left))))
        })
    }
}

impl fmt::Display for Alphabet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Binary => "{0, 1}",
            Self::Sign => "{-1, 1}",
            Self::Ternary => "{-1, 0, 1}",
        })
    }
}

const TILE: usize = 16;
/// The side of a square of tiles that stays in cache together with its mirror image.
const PANEL: usize = 128;

#[inline]
fn tile<T: Entry>(entries: &[T], order: usize, top: usize, left: usize) -> [T; TILE * TILE] {
    let mut tile = [T::ZERO; TILE * TILE];
    for (row, target) in tile.chunks_exact_mut(TILE).enumerate() {
        target.copy_from_slice(&entries[(top + row) * order + left..][..TILE]);
    }
    tile
}

/// A perfect shuffle rotates the bits of an index by one, so four swap row and column. Shuffles vectorise.
#[inline]
fn transposed<T: Entry>(mut tile: [T; TILE * TILE]) -> [T; TILE * TILE] {
    const HALF: usize = TILE * TILE / 2;
    for _ in 0..TILE.ilog2() {
        let source = tile;
        for k in 0..HALF {
            tile[2 * k] = source[k];
            tile[2 * k + 1] = source[HALF + k];
        }
    }
    tile
}

/// The matrix or its transpose, row by row in one slice. It is copied only if it has gaps.
pub(crate) fn contiguous<T: Entry>(matrix: &ArrayRef2<T>) -> CowArray<'_, T, Ix2> {
    if matrix.t().is_standard_layout() { matrix.t().into() } else { matrix.as_standard_layout() }
}
