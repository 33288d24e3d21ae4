//! The Cholesky factorisation `A = L L'`.
//!
//! In floating point the computed factor satisfies `|L L' - A| <= gamma(n + 2) |L| |L'|` entrywise, whatever the order
//! of the sums (Higham, Accuracy and Stability of Numerical Algorithms, Theorem 10.3, with one more rounding because
//! columns are multiplied by the pivot's reciprocal).

use std::fmt;

use faer::linalg::matmul::matmul;
use faer::{Accum, Par};
use pulp::{Arch, Simd, WithSimd};

use crate::Matrix;
use crate::tile::{PANEL, Panel, Right};

/// Columns that are factored together; updates from earlier slabs of a large matrix go to `faer`.
const SLAB: usize = 96;
const LARGEST_SINGLE_SLAB: usize = 256;

/// The factorisation met a pivot that is not positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotPositiveDefinite {
    /// The column of that pivot. The columns before it hold their part of the factor.
    pub column: usize,
}

impl fmt::Display for NotPositiveDefinite {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the pivot of column {} is not positive", self.column)
    }
}

impl std::error::Error for NotPositiveDefinite {}

/// Overwrites a symmetric matrix, given by its lower triangle, with its factor `L`; the upper triangle becomes zero.
pub fn cholesky(matrix: &mut Matrix) -> Result<(), NotPositiveDefinite> {
    factor(matrix, None, &|| false).map(|_| ())
}

/// As [`cholesky`], for a matrix that may be singular to working precision. Returns the number of skipped columns.
///
/// A column whose pivot is at most its entry of `floors` gets a huge diagonal entry, so that solves with the factor
/// set that unknown to zero.
pub fn cholesky_skipping(matrix: &mut Matrix, floors: &[f64]) -> usize {
    cholesky_skipping_until(matrix, floors, &|| false).unwrap_or(floors.len())
}

/// As [`cholesky_skipping`], but asks `should_stop` now and then on a large matrix, and gives up if it says so.
pub fn cholesky_skipping_until(matrix: &mut Matrix, floors: &[f64], should_stop: &dyn Fn() -> bool) -> Option<usize> {
    assert_eq!(floors.len(), matrix.rows());
    factor(matrix, Some(floors), should_stop).ok()
}

fn factor(
    matrix: &mut Matrix,
    floors: Option<&[f64]>,
    should_stop: &dyn Fn() -> bool,
) -> Result<usize, NotPositiveDefinite> {
    let order = matrix.rows();
    assert_eq!(order, matrix.columns());
    let slab = if order <= LARGEST_SINGLE_SLAB { LARGEST_SINGLE_SLAB } else { SLAB };
    let mut skipped = 0;
    for start in (0..order).step_by(slab) {
        let end = order.min(start + slab);
        if start > 0 {
            if should_stop() {
                return Err(NotPositiveDefinite { column: start });
            }
            let (done, rest) = matrix.view_mut().subrows_mut(start, order - start).split_at_col_mut(start);
            let done = done.as_ref();
            let top = done.subrows(0, end - start).transpose();
            matmul(rest.subcols_mut(0, end - start), Accum::Add, done, top, -1.0, Par::Seq);
        }
        skipped += Arch::new().dispatch(Slab { matrix, start, end, floors })?;
    }
    Ok(skipped)
}

struct Slab<'a> {
    matrix: &'a mut Matrix,
    start: usize,
    end: usize,
    floors: Option<&'a [f64]>,
}

impl WithSimd for Slab<'_> {
    type Output = Result<usize, NotPositiveDefinite>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        const SKIPPED_PIVOT: f64 = 1e100;
        let Self { matrix, start, end, floors } = self;
        let (length, stride) = (matrix.stride(), matrix.stride() / S::F64_LANES);
        let entries = &mut matrix.padded_mut()[start * length..end * length];
        let mut skipped = 0;
        for first in (start..end).step_by(PANEL) {
            let width = PANEL.min(end - first);
            let (done, rest) = entries.split_at_mut((first - start) * length);
            let panel = &mut rest[..width * length];
            let top = first / S::F64_LANES;
            if first > start {
                let right = Right { entries: &done[first..], inner_step: length, column_step: 1 };
                let (target, left) = (S::as_mut_simd_f64s(panel).0, S::as_simd_f64s(done).0);
                Panel { target, left, right, stride, factor: -1.0, accumulate: true }.run(simd, top..stride);
            }
            // The corner is factored in scalars, which keeps the chain of square roots short.
            let mut corner = [[0.0; PANEL]; PANEL];
            let mut reciprocals = [0.0; PANEL];
            for column in 0..PANEL {
                if column < width {
                    for row in column..PANEL {
                        let mut value = if row < width { panel[column * length + first + row] } else { 0.0 };
                        for earlier in 0..column {
                            value -= corner[earlier][row] * corner[earlier][column];
                        }
                        corner[column][row] = value;
                    }
                    let pivot = corner[column][column];
                    let root = if pivot > floors.map_or(0.0, |floors| floors[first + column]) && pivot.is_finite() {
                        pivot.sqrt()
                    } else if floors.is_some() {
                        skipped += 1;
                        SKIPPED_PIVOT
                    } else {
                        finish_panel(simd, panel, length, first, column, &corner, &reciprocals);
                        return Err(NotPositiveDefinite { column: first + column });
                    };
                    reciprocals[column] = 1.0 / root;
                    corner[column][column] = root;
                    for row in column + 1..PANEL {
                        corner[column][row] *= reciprocals[column];
                    }
                }
            }
            finish_panel(simd, panel, length, first, width, &corner, &reciprocals);
        }
        Ok(skipped)
    }
}

/// Solves the rows below a panel's factored corner, stores the corner and clears what lies above it.
#[inline(always)]
fn finish_panel<S: Simd>(
    simd: S,
    panel: &mut [f64],
    length: usize,
    first: usize,
    width: usize,
    corner: &[[f64; PANEL]; PANEL],
    reciprocals: &[f64; PANEL],
) {
    let stride = length / S::F64_LANES;
    let vectors = S::as_mut_simd_f64s(panel).0;
    for vector in first / S::F64_LANES..stride {
        let mut solved = [simd.splat_f64s(0.0); PANEL];
        for column in 0..PANEL {
            if column < width {
                let mut value = vectors[column * stride + vector];
                for earlier in 0..column {
                    value = simd.mul_add_e_f64s(solved[earlier], simd.splat_f64s(-corner[earlier][column]), value);
                }
                solved[column] = simd.mul_f64s(value, simd.splat_f64s(reciprocals[column]));
                vectors[column * stride + vector] = solved[column];
            }
        }
    }
    let height = PANEL.min(panel.len() / length);
    for column in 0..width {
        let entries = &mut panel[column * length..][..first + height];
        entries[..first].fill(0.0);
        for row in 0..PANEL {
            if row < height {
                entries[first + row] = corner[column][row];
            }
        }
    }
}
