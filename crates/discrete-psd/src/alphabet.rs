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

    /// Walking down columns is slow. So this reads row by row, packing each 4 x 4 tile into a word at two bits an entry,
    /// and compares the words with their mirror images.
    fn tiles_are_valid<T: Entry>(self, entries: &[T], order: usize) -> bool {
        let [a, b, c] = self.padded_letters::<i8>();
        let width = order.div_ceil(4);
        let mut tiles = Vec::with_capacity(width * width);
        let (mut row_bytes, mut packed) = (vec![0i8; order], vec![0u8; 4 * width]);
        for rows in entries.chunks((4 * order).max(1)) {
            packed.fill(0);
            for (row, shift) in rows.chunks(order).zip([0, 2, 4, 6]) {
                let mut valid = T::narrow(row, &mut row_bytes);
                for (slot, &x) in packed.iter_mut().zip(&row_bytes) {
                    valid &= (x == a) | (x == b) | (x == c);
                    *slot |= (x as u8 & 3) << shift;
                }
                if !valid {
                    return false;
                }
            }
            tiles.extend(packed.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)));
        }
        (0..width).all(|i| {
            let mirrors = tiles[i * width + i..].iter().step_by(width);
            tiles[i * width..][i..width].iter().zip(mirrors).all(|(&tile, &mirror)| transposed(tile) == mirror)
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

/// Transposes a packed tile: swaps across the diagonal of each 2 x 2 quarter, then swaps two quarters.
#[inline]
fn transposed(tile: u32) -> u32 {
    [(6, 0x00cc_00cc), (12, 0x0000_f0f0)].iter().fold(tile, |tile, (distance, mask)| {
        let difference = (tile ^ (tile >> distance)) & mask;
        tile ^ difference ^ (difference << distance)
    })
}

/// The matrix or its transpose, row by row in one slice. It is copied only if it has gaps.
pub(crate) fn contiguous<T: Entry>(matrix: &ArrayRef2<T>) -> CowArray<'_, T, Ix2> {
    if matrix.t().is_standard_layout() { matrix.t().into() } else { matrix.as_standard_layout() }
}

#[cfg(test)]
mod tests {
    use super::Alphabet;

    /// A wrong refusal by the packed check would only fall back to the slow one, so no public call can show it.
    #[test]
    fn the_packed_check_accepts_symmetric_matrices() {
        for order in 0..14 {
            let entry = |k: usize| ((k / order + 2) * (k % order + 2) % 7 % 3) as i8 - 1;
            assert!(Alphabet::Ternary.tiles_are_valid(&(0..order * order).map(entry).collect::<Vec<_>>(), order));
        }
    }
}
