//! Recognition in one pass.
//!
//! By Theorem 8 a ternary X is PSD iff it is a sum of terms xx' with ternary x of disjoint supports (Theorem 1 and
//! Proposition 2 are the binary and the sign case). So each row is zero, or leads a new block and is its x, or is plus
//! or minus its leader's row. Rows that all pass make X equal to that sum, hence symmetric, and no column is ever read.
//! The first row that fails involves at most three indices, whose principal submatrix is not PSD; only then is
//! symmetry checked, in a second pass.

use ndarray::ArrayRef2;

use crate::alphabet::contiguous;
use crate::error::square_order;
use crate::scalar::ternary;
use crate::{Alphabet, Cut, Entry, Error, Packing, SignedPacking, Witness};

/// Whether a matrix is PSD, with the evidence either way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Recognition<T> {
    /// It is, and this is its decomposition.
    Psd(T),
    /// It is not.
    NotPsd(Witness),
}

impl<T> Recognition<T> {
    /// Whether the matrix is PSD.
    pub fn is_psd(&self) -> bool {
        matches!(self, Self::Psd(_))
    }

    /// The decomposition, or else the witness.
    ///
    /// # Errors
    /// The witness, if the matrix is not PSD.
    pub fn into_result(self) -> Result<T, Witness> {
        match self {
            Self::Psd(decomposition) => Ok(decomposition),
            Self::NotPsd(witness) => Err(witness),
        }
    }
}

/// Decides whether a {0,1} matrix is PSD (Theorem 1), in O(n²).
///
/// # Errors
/// Names an entry if the matrix is not square, not binary or not symmetric.
///
/// ```
/// use discrete_psd::{ndarray::array, recognize_binary};
///
/// let witness = recognize_binary(&array![[1, 1, 1], [1, 1, 0], [1, 0, 1]])?.into_result().unwrap_err();
/// assert_eq!((witness.to_vector(), witness.value()), (array![1, -1, -1], -1));
/// # Ok::<(), discrete_psd::Error>(())
/// ```
pub fn recognize_binary<T: Entry>(matrix: &ArrayRef2<T>) -> Result<Recognition<Packing>, Error> {
    recognize(matrix, Alphabet::Binary, |signed| signed.to_packing())
}

/// Decides whether a {±1} matrix is PSD (Proposition 2), in O(n²).
///
/// # Errors
/// Names an entry if the matrix is not square, not over {±1} or not symmetric.
pub fn recognize_sign<T: Entry>(matrix: &ArrayRef2<T>) -> Result<Recognition<Cut>, Error> {
    recognize(matrix, Alphabet::Sign, |signed| signed.to_cut())
}

/// Decides whether a {0,±1} matrix is PSD (Theorem 8), in O(n²).
///
/// # Errors
/// Names an entry if the matrix is not square, not ternary or not symmetric.
pub fn recognize_ternary<T: Entry>(matrix: &ArrayRef2<T>) -> Result<Recognition<SignedPacking>, Error> {
    recognize(matrix, Alphabet::Ternary, Some)
}

fn recognize<T: Entry, D>(
    matrix: &ArrayRef2<T>,
    alphabet: Alphabet,
    narrow: fn(SignedPacking) -> Option<D>,
) -> Result<Recognition<D>, Error> {
    let order = square_order(matrix.dim())?;
    let stored = contiguous(matrix);
    let entries = stored.as_slice().ok_or(Error::Unverified("a contiguous copy"))?;
    let suspects = match decompose(entries, order).map(narrow) {
        Ok(Some(decomposition)) => return Ok(Recognition::Psd(decomposition)),
        Ok(None) => None,
        Err(suspects) => Some(suspects),
    };
    alphabet.check(matrix)?;
    let witness = suspects.and_then(|suspects| Witness::among(matrix, suspects));
    witness.map(Recognition::NotPsd).ok_or(Error::Unverified("a witness"))
}

/// Entries tested at once, without a branch, so that the test vectorises.
const CHUNK: usize = 32;

/// The decomposition, or the indices involved in the first failure.
fn decompose<T: Entry>(entries: &[T], order: usize) -> Result<SignedPacking, [usize; 3]> {
    let row_of = |index: usize| &entries[index * order..][..order];
    let (mut labels, mut signs, mut leaders) = (vec![0; order], vec![0i8; order], Vec::<usize>::new());
    for index in 0..order {
        let row = row_of(index);
        if labels[index] != 0 {
            let leader = leaders[labels[index] - 1];
            let difference = if signs[index] > 0 {
                first_failure(row, row_of(leader), |x, y| x == y)
            } else {
                first_failure(row, row_of(leader), T::is_opposite_of)
            };
            difference.map_or(Ok(()), |column| Err([leader, index, column]))?;
        } else if row[index] == T::ZERO {
            first_failure(row, row, |x, _| x == T::ZERO).map_or(Ok(()), |column| Err([index, index, column]))?;
        } else if row[index] == T::ONE {
            leaders.push(index);
            let occupied = |chunk: &[T]| chunk.iter().fold(false, |any, &x| any | (x != T::ZERO));
            let (whole, tail) = row.as_chunks::<CHUNK>();
            let chunks = whole.iter().map(|chunk| if occupied(chunk) { chunk.as_slice() } else { &[] });
            for (number, chunk) in chunks.chain([tail]).enumerate() {
                for (column, &entry) in (number * CHUNK..).zip(chunk).filter(|(_, entry)| **entry != T::ZERO) {
                    if labels[column] != 0 {
                        return Err([leaders[labels[column] - 1], index, column]);
                    }
                    signs[column] = ternary(entry).filter(|_| column >= index).ok_or([index, index, column])?;
                    labels[column] = leaders.len();
                }
            }
        } else {
            return Err([index; 3]);
        }
    }
    Ok(SignedPacking { packing: Packing { labels, rank: leaders.len() }, signs })
}

#[inline]
fn first_failure<T: Entry>(left: &[T], right: &[T], test: impl Fn(T, T) -> bool) -> Option<usize> {
    let pairs = || left.iter().zip(right);
    if pairs().fold(true, |all, (&x, &y)| all & test(x, y)) { None } else { pairs().position(|(&x, &y)| !test(x, y)) }
}
