//! Exact PSD and rank tests for any integer or rational matrix.
//!
//! Both use Bareiss's fraction-free elimination, in which every intermediate entry is a minor of the matrix: O(n³)
//! operations on integers of O(n log n) bits. They run in machine integers, and again in big ones if those overflow.

use ndarray::{Array1, Array2, ArrayRef2};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub, One, Signed, Zero};

use crate::error::square_order;
use crate::scalar::{rationals, require_symmetric};
use crate::{Error, Scalar};

/// Whether a symmetric matrix is PSD.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// It is.
    Psd {
        /// Its rank.
        rank: usize,
    },
    /// It is not.
    NotPsd {
        /// An integer vector v, without a common factor, such that v'Xv < 0.
        witness: Array1<BigInt>,
    },
}

impl Verdict {
    /// Whether the matrix is PSD.
    pub fn is_psd(&self) -> bool {
        self.psd_rank().is_some()
    }

    /// The rank, if the matrix is PSD.
    pub fn psd_rank(&self) -> Option<usize> {
        match self {
            Self::Psd { rank } => Some(*rank),
            Self::NotPsd { .. } => None,
        }
    }
}

/// Decides whether a symmetric matrix is PSD, with no tolerance.
///
/// # Errors
/// Names an entry if the matrix is not square, not finite or not symmetric.
///
/// ```
/// use discrete_psd::{exact, ndarray::array};
///
/// assert_eq!(exact::test_psd(&array![[4, 6], [6, 9]])?.psd_rank(), Some(1));
/// let big = 1i64 << 60;
/// assert!(!exact::test_psd(&array![[big - 1, big], [big, big + 1]])?.is_psd());
/// # Ok::<(), discrete_psd::Error>(())
/// ```
pub fn test_psd<T: Scalar>(matrix: &ArrayRef2<T>) -> Result<Verdict, Error> {
    let order = square_order(matrix.dim())?;
    if let Some(entries) = small_integers(matrix) {
        require_symmetric(matrix)?;
        if let Some(verdict) = eliminate_symmetric(entries, order) {
            return Ok(verdict);
        }
    }
    let entries = clear_denominators(rationals(matrix)?.iter());
    require_symmetric(matrix)?;
    eliminate_symmetric(entries, order).ok_or(Error::Unverified("an elimination"))
}

/// The rank of a matrix of any shape.
///
/// # Errors
/// Names an entry that is not finite.
pub fn rank<T: Scalar>(matrix: &ArrayRef2<T>) -> Result<usize, Error> {
    if let Some(rank) = small_integers(matrix).and_then(|entries| eliminate(entries, matrix.dim())) {
        return Ok(rank);
    }
    eliminate(clear_denominators(rationals(matrix)?.iter()), matrix.dim()).ok_or(Error::Unverified("an elimination"))
}

/// v'Xv, for checking a witness.
///
/// # Errors
/// If the matrix is not square or the vector has another length, or a number is not finite.
pub fn quadratic_form<T: Scalar, V: Scalar>(
    matrix: &ArrayRef2<T>,
    vector: &ndarray::ArrayRef1<V>,
) -> Result<BigRational, Error> {
    let order = square_order(matrix.dim())?;
    let vector: Option<Vec<BigRational>> = vector.iter().map(|entry| entry.rational()).collect();
    let Some(vector) = vector.filter(|vector| vector.len() == order) else {
        return Err(Error::Invalid(format!("the vector must have {order} finite entries")));
    };
    let values: Array2<BigRational> = rationals(matrix)?;
    let terms = values.indexed_iter().filter(|((i, j), _)| !vector[*i].is_zero() && !vector[*j].is_zero());
    Ok(terms.map(|((i, j), value)| value * &vector[i] * &vector[j]).sum())
}

fn small_integers<T: Scalar>(matrix: &ArrayRef2<T>) -> Option<Vec<i64>> {
    matrix.iter().map(|entry| entry.small()).collect()
}

/// The values times the least common multiple of their denominators.
pub(crate) fn clear_denominators<'a>(values: impl Iterator<Item = &'a BigRational> + Clone) -> Vec<BigInt> {
    let scale = values.clone().fold(BigInt::one(), |scale, value| scale.lcm(value.denom()));
    values.map(|value| value.numer() * (&scale / value.denom())).collect()
}

/// The values divided by their greatest common divisor.
pub(crate) fn without_common_factor(values: Vec<BigInt>) -> Vec<BigInt> {
    let divisor = values.iter().fold(BigInt::zero(), |divisor, value| divisor.gcd(value));
    if divisor <= BigInt::one() { values } else { values.into_iter().map(|value| value / &divisor).collect() }
}

/// Integers whose arithmetic reports overflow, as `None` from the functions below.
trait Checked: Clone + Signed + CheckedAdd + CheckedSub + CheckedMul + CheckedDiv + Into<BigInt> {}
impl Checked for i64 {}
impl Checked for BigInt {}

/// Bareiss's step: (entry * pivot - left * above) / previous pivot, which divides exactly.
fn reduced<I: Checked>(entry: &I, pivot: &I, left: &I, above: &I, previous: &I) -> Option<I> {
    entry.checked_mul(pivot)?.checked_sub(&left.checked_mul(above)?)?.checked_div(previous)
}

fn eliminate<I: Checked>(mut entries: Vec<I>, (rows, columns): (usize, usize)) -> Option<usize> {
    let mut remaining: Vec<usize> = (0..rows).map(|row| row * columns).collect();
    let mut previous = I::one();
    for column in 0..columns {
        let Some(position) = remaining.iter().position(|row| !entries[row + column].is_zero()) else { continue };
        let top = remaining.swap_remove(position);
        let pivot = entries[top + column].clone();
        for &row in &remaining {
            for j in column + 1..columns {
                entries[row + j] =
                    reduced(&entries[row + j], &pivot, &entries[row + column], &entries[top + j], &previous)?;
            }
        }
        previous = pivot;
    }
    Some(rows - remaining.len())
}

/// Eliminates down the diagonal, in the upper triangle. What remains is a positive multiple of the Schur complement,
/// which is PSD iff the matrix is; there a zero on the diagonal needs a zero row.
fn eliminate_symmetric<I: Checked>(mut entries: Vec<I>, order: usize) -> Option<Verdict> {
    let mut previous = I::one();
    let mut pivots = Vec::new();
    for k in 0..order {
        let at = |i: usize, j: usize| i * order + j;
        let pivot = entries[at(k, k)].clone();
        if pivot.is_negative() {
            return extend_witness(&entries, order, &pivots, &previous, &[(k, I::one())]);
        }
        if pivot.is_zero() {
            let Some(j) = (k + 1..order).find(|&j| !entries[at(k, j)].is_zero()) else { continue };
            // On [0 b; b c] the vector (|c| + 1, -sign b) gives c - 2|b|(|c| + 1) < 0.
            let corner = &entries[at(j, j)];
            let size = if corner.is_negative() { I::zero().checked_sub(corner)? } else { corner.clone() };
            let seed = [(k, size.checked_add(&I::one())?), (j, -entries[at(k, j)].signum())];
            return extend_witness(&entries, order, &pivots, &previous, &seed);
        }
        for i in k + 1..order {
            for j in i..order {
                entries[at(i, j)] =
                    reduced(&entries[at(i, j)], &pivot, &entries[at(k, i)], &entries[at(k, j)], &previous)?;
            }
        }
        pivots.push(k);
        previous = pivot;
    }
    Some(Verdict::Psd { rank: pivots.len() })
}

/// Turns a negative direction of the Schur complement into one of the matrix, by back substitution. Scaling it by the
/// determinant of the pivots makes every division exact (Cramer's rule).
fn extend_witness<I: Checked>(
    entries: &[I],
    order: usize,
    pivots: &[usize],
    determinant: &I,
    seed: &[(usize, I)],
) -> Option<Verdict> {
    let mut vector = vec![I::zero(); order];
    for (index, value) in seed {
        vector[*index] = value.checked_mul(determinant)?;
    }
    for &k in pivots.iter().rev() {
        let row = &entries[k * order..][..order];
        let sum = (k + 1..order).try_fold(I::zero(), |sum, j| sum.checked_sub(&row[j].checked_mul(&vector[j])?))?;
        vector[k] = sum.checked_div(&row[k])?;
    }
    Some(Verdict::NotPsd { witness: without_common_factor(vector.into_iter().map(Into::into).collect()).into() })
}
