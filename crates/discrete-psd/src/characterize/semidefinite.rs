//! Characterisations by a linear matrix inequality, each decided by the exact PSD test.

use ndarray::{Array2, ArrayRef1, ArrayRef2, ArrayView2, Axis, array};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::exact::test_psd;
use crate::scalar::{rationals, symmetric_rationals};
use crate::{Alphabet, Entry, Error, Scalar};

/// Whether tX - dd' is PSD, for a binary X and t >= 0. With a unit diagonal that is tX - J.
///
/// X is PSD of rank r iff the t that pass are exactly those from r on (Corollary 1(iv), Proposition 1(iv)). Passing at
/// t = 0 alone proves nothing: `[0 1; 1 0]` does. [`has_rank_at_most`] has no such exception.
///
/// # Errors
/// Also if t is negative, where the corollary fails for X = 0, or not finite.
pub fn passes_scaled_test<T: Entry, S: Scalar>(matrix: &ArrayRef2<T>, t: S) -> Result<bool, Error> {
    let x = Alphabet::Binary.read(matrix)?;
    let Some(t) = t.rational().filter(|t| !t.is_negative()) else {
        return Err(Error::Invalid(format!("t must be finite and at least 0, not {t}")));
    };
    let verdict = if let (Some(top), Some(bottom)) = (t.numer().to_i64(), t.denom().to_i64()) {
        test_psd(&Array2::from_shape_fn(x.dim(), |(i, j)| top * x[[i, j]] - bottom * x[[i, i]] * x[[j, j]]))
    } else {
        let entry = |(i, j)| -> BigInt { t.numer() * x[[i, j]] - t.denom() * (x[[i, i]] * x[[j, j]]) };
        test_psd(&Array2::from_shape_fn(x.dim(), entry))
    };
    Ok(verdict?.is_psd())
}

/// Whether `[r d'; d X]` is PSD, for a binary X. It is iff X is PSD with rank at most r (Corollary 2).
pub fn has_rank_at_most<T: Entry>(matrix: &ArrayRef2<T>, rank: usize) -> Result<bool, Error> {
    let x = Alphabet::Binary.read(matrix)?;
    let corner = array![[i64::try_from(rank).unwrap_or(i64::MAX)]];
    Ok(test_psd(&bordered(&corner, x.diag().insert_axis(Axis(1)), &x))?.is_psd())
}

/// Whether the binary n x r matrix P has no zero column and makes `[I P'; P X]` PSD. Then the binary X is PSD with rank
/// at least r (Theorem 2).
///
/// # Errors
/// Also if P is not binary or has another number of rows.
pub fn certifies_rank_at_least<T: Entry, F: Entry>(
    matrix: &ArrayRef2<T>,
    factor: &ArrayRef2<F>,
) -> Result<bool, Error> {
    let (x, p) = read_with_factor(matrix, factor)?;
    bounds_rank_below(&x, &p)
}

/// Whether P passes [`certifies_rank_at_least`] and its row sums are d. Then X = PP' has rank exactly r (Corollary 3).
///
/// # Errors
/// Also if P is not binary or has another number of rows.
pub fn certifies_rank<T: Entry, F: Entry>(matrix: &ArrayRef2<T>, factor: &ArrayRef2<F>) -> Result<bool, Error> {
    let (x, p) = read_with_factor(matrix, factor)?;
    Ok(p.sum_axis(Axis(1)) == x.diag() && bounds_rank_below(&x, &p)?)
}

/// Whether some P passes [`certifies_rank_at_least`] with `rank` columns: iff X is PSD with rank at least `rank`.
pub fn has_rank_at_least<T: Entry>(matrix: &ArrayRef2<T>, rank: usize) -> Result<bool, Error> {
    let x = Alphabet::Binary.read(matrix)?;
    candidate_factor(&x, rank).map_or(Ok(false), |p| bounds_rank_below(&x, &p))
}

/// Whether some P passes [`certifies_rank`] with `rank` columns: iff X is PSD with rank exactly `rank`.
pub fn has_rank<T: Entry>(matrix: &ArrayRef2<T>, rank: usize) -> Result<bool, Error> {
    let x = Alphabet::Binary.read(matrix)?;
    candidate_factor(&x, rank).map_or(Ok(false), |p| certifies_rank(&x, &p))
}

/// The rank of `[1 d'; d X]` if that is PSD, for any rational X. It is 1 iff X is binary (Theorem 3).
pub fn lifted_rank<T: Scalar>(matrix: &ArrayRef2<T>) -> Result<Option<usize>, Error> {
    let x = symmetric_rationals(matrix)?;
    Ok(test_psd(&bordered(&array![[BigRational::one()]], x.diag().insert_axis(Axis(1)), &x))?.psd_rank())
}

/// Whether Y = (X + J) / 2 has a unit diagonal and is PSD with rank at most 2, for a {±1} matrix X. It has iff X is PSD
/// (Proposition 3).
pub fn binary_image_is_bipartition<T: Entry>(matrix: &ArrayRef2<T>) -> Result<bool, Error> {
    let y = (Alphabet::Sign.read(matrix)? + 1) / 2;
    Ok(y.diag().iter().all(|&entry| entry == 1) && has_rank_at_most(&y, 2)?)
}

/// Whether `[1 x'; x X]` is ternary and PSD, and x and d have the same support, for any rational x and X.
///
/// That holds iff X = xx' and x is ternary: Proposition 5, whose converse needs the last condition (x = 2, X = 4).
///
/// # Errors
/// Also if x has another length.
pub fn is_ternary_lift<V: Scalar, T: Scalar>(vector: &ArrayRef1<V>, matrix: &ArrayRef2<T>) -> Result<bool, Error> {
    let x = symmetric_rationals(matrix)?;
    let border = rationals(&vector.view().insert_axis(Axis(1)))?;
    require_rows("the vector", border.nrows(), x.nrows())?;
    let lifted = bordered(&array![[BigRational::one()]], border.view(), &x);
    Ok(border.iter().zip(x.diag()).all(|(entry, diagonal)| entry.is_zero() == diagonal.is_zero())
        && lifted.iter().all(|entry| entry.is_integer() && entry.numer().bits() <= 1)
        && test_psd(&lifted)?.is_psd())
}

/// `[corner border'; border body]`.
fn bordered<T: Clone>(corner: &Array2<T>, border: ArrayView2<'_, T>, body: &Array2<T>) -> Array2<T> {
    let (width, order) = (corner.nrows(), corner.nrows() + body.nrows());
    Array2::from_shape_fn((order, order), |(i, j)| match (i.checked_sub(width), j.checked_sub(width)) {
        (None, None) => corner[[i, j]].clone(),
        (Some(row), None) => border[[row, j]].clone(),
        (None, Some(row)) => border[[row, i]].clone(),
        (Some(row), Some(column)) => body[[row, column]].clone(),
    })
}

fn require_rows(what: &str, rows: usize, order: usize) -> Result<(), Error> {
    if rows == order {
        Ok(())
    } else {
        Err(Error::Invalid(format!("{what} has {rows} rows but the matrix has {order}")))
    }
}

fn read_with_factor<T: Entry, F: Entry>(
    matrix: &ArrayRef2<T>,
    factor: &ArrayRef2<F>,
) -> Result<(Array2<i64>, Array2<i64>), Error> {
    require_rows("the factor", factor.nrows(), matrix.nrows())?;
    Ok((Alphabet::Binary.read(matrix)?, Alphabet::Binary.read_rectangular(factor)?))
}

fn bounds_rank_below(x: &Array2<i64>, p: &Array2<i64>) -> Result<bool, Error> {
    Ok(p.columns().into_iter().all(|column| column.sum() >= 1)
        && test_psd(&bordered(&Array2::eye(p.ncols()), p.view(), x))?.is_psd())
}

/// The columns of a P that passes are distinct nonzero columns of X, and if one choice passes then all do.
fn candidate_factor(x: &Array2<i64>, rank: usize) -> Option<Array2<i64>> {
    let is_new = |&j: &usize| x.column(j).sum() > 0 && (0..j).all(|earlier| x.column(earlier) != x.column(j));
    let columns: Vec<usize> = (0..x.ncols()).filter(is_new).take(rank).collect();
    (columns.len() == rank).then(|| Array2::from_shape_fn((x.nrows(), rank), |(i, k)| x[[i, columns[k]]]))
}
