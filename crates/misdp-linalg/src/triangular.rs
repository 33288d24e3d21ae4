//! Solves with a lower triangular factor `L`, whose upper triangle is zero.

use pulp::{Arch, Simd, WithSimd};

use crate::Matrix;
use crate::matrix::LINE;
use crate::tile::{PANEL, Panel, Right};
use crate::vector::{add_scaled_with, dot_with};

/// Overwrites `vector` with the solution of `L x = vector`.
pub fn solve_lower(factor: &Matrix, vector: &mut [f64]) {
    struct Forward<'a>(&'a Matrix, &'a mut [f64]);
    impl WithSimd for Forward<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(factor, vector) = self;
            for first in (0..vector.len()).step_by(LINE) {
                let end = vector.len().min(first + LINE);
                let (head, tail) = vector.split_at_mut(end);
                for column in first..end {
                    let entries = factor.column(column);
                    let value = head[column] * (1.0 / entries[column]);
                    head[column] = value;
                    for row in column + 1..end {
                        head[row] -= value * entries[row];
                    }
                    add_scaled_with(simd, tail, -value, &entries[end..]);
                }
            }
        }
    }
    assert_eq!((factor.rows(), factor.columns()), (vector.len(), vector.len()));
    Arch::new().dispatch(Forward(factor, vector));
}

/// Overwrites `vector` with the solution of `L' x = vector`.
pub fn solve_lower_transposed(factor: &Matrix, vector: &mut [f64]) {
    struct Backward<'a>(&'a Matrix, &'a mut [f64]);
    impl WithSimd for Backward<'_> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(factor, vector) = self;
            for first in (0..vector.len()).step_by(LINE).rev() {
                let end = vector.len().min(first + LINE);
                let (head, tail) = vector.split_at_mut(end);
                for column in (first..end).rev() {
                    let entries = factor.column(column);
                    let mut value = head[column] - dot_with(simd, &entries[end..], tail);
                    for row in (column + 1..end).rev() {
                        value -= entries[row] * head[row];
                    }
                    head[column] = value * (1.0 / entries[column]);
                }
            }
        }
    }
    assert_eq!((factor.rows(), factor.columns()), (vector.len(), vector.len()));
    Arch::new().dispatch(Backward(factor, vector));
}

/// Overwrites `vector` with the solution of `L L' x = vector`.
pub fn solve_cholesky(factor: &Matrix, vector: &mut [f64]) {
    solve_lower(factor, vector);
    solve_lower_transposed(factor, vector);
}

/// Overwrites `matrix` with the solution of `X L' = matrix`: each row is solved as by [`solve_lower`].
pub fn solve_right_transposed(factor: &Matrix, matrix: &mut Matrix) {
    assert_eq!((factor.rows(), factor.columns()), (matrix.columns(), matrix.columns()));
    if matrix.rows() > 0 {
        Arch::new().dispatch(FromTheRight { factor, matrix, upper: false });
    }
}

/// Sets `result` to the upper triangular inverse of `L'`. Its [`gram`](crate::gram) matrix is the inverse of `L L'`.
pub fn inverse_transposed(result: &mut Matrix, factor: &Matrix) {
    assert_eq!(factor.rows(), factor.columns());
    result.reset(factor.rows(), factor.rows());
    result.add_to_diagonal(1.0);
    Arch::new().dispatch(FromTheRight { factor, matrix: result, upper: true });
}

struct FromTheRight<'a> {
    factor: &'a Matrix,
    matrix: &'a mut Matrix,
    /// The right-hand side is upper triangular, and so is the solution.
    upper: bool,
}

impl WithSimd for FromTheRight<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { factor, matrix, upper } = self;
        let (order, stride) = (factor.rows(), matrix.stride() / S::F64_LANES);
        let vectors = S::as_mut_simd_f64s(matrix.padded_mut()).0;
        for first in (0..order).step_by(PANEL) {
            let width = PANEL.min(order - first);
            let height = if upper { (first + width).div_ceil(S::F64_LANES) } else { stride };
            let (left, rest) = vectors.split_at_mut(first * stride);
            let target = &mut rest[..width * stride];
            let right = Right { entries: &factor.padded()[first..], inner_step: factor.stride(), column_step: 1 };
            Panel { target, left, right, stride, factor: -1.0, accumulate: true }.run(simd, 0..height);
            for column in 0..width {
                let (before, current) = target.split_at_mut(column * stride);
                let current = &mut current[..height];
                for earlier in 0..column {
                    let entry = simd.splat_f64s(-factor[(first + column, first + earlier)]);
                    for (value, &solved) in current.iter_mut().zip(&before[earlier * stride..]) {
                        *value = simd.mul_add_e_f64s(solved, entry, *value);
                    }
                }
                let reciprocal = simd.splat_f64s(1.0 / factor[(first + column, first + column)]);
                for value in current {
                    *value = simd.mul_f64s(*value, reciprocal);
                }
            }
        }
    }
}
