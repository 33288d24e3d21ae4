//! The register tile under the products, the Cholesky factorisation and the triangular solves.

use std::ops::Range;

use pulp::Simd;

/// Columns of a tile.
pub(crate) const PANEL: usize = 4;

/// The right factor of a product: entry `(inner, column)` is `entries[inner * inner_step + column * column_step]`.
#[derive(Clone, Copy)]
pub(crate) struct Right<'a> {
    pub entries: &'a [f64],
    pub inner_step: usize,
    pub column_step: usize,
}

/// `target (+)= factor * left * right` on at most [`PANEL`] columns. Both `target` and `left` have `stride` vectors a column.
pub(crate) struct Panel<'a, S: Simd> {
    pub target: &'a mut [S::f64s],
    pub left: &'a [S::f64s],
    pub right: Right<'a>,
    pub stride: usize,
    pub factor: f64,
    pub accumulate: bool,
}

impl<S: Simd> Panel<'_, S> {
    /// Computes the given vectors of each column.
    #[inline(always)]
    pub(crate) fn run(mut self, simd: S, vectors: Range<usize>) {
        let mut first = vectors.start;
        while first < vectors.end {
            first += match vectors.end - first {
                1 => self.tile::<1>(simd, first),
                2 | 4 => self.tile::<2>(simd, first),
                _ => self.tile::<3>(simd, first),
            };
        }
    }

    #[inline(always)]
    fn tile<const HEIGHT: usize>(&mut self, simd: S, first: usize) -> usize {
        let Right { entries, inner_step, column_step } = self.right;
        let (stride, width) = (self.stride, self.target.len() / self.stride);
        // A narrow last panel repeats its last column and discards the copies.
        let offsets: [usize; PANEL] = std::array::from_fn(|column| column.min(width - 1) * column_step);
        let mut sums = [[simd.splat_f64s(0.0); HEIGHT]; PANEL];
        let (mut left_at, mut right_at) = (first, 0);
        while left_at + HEIGHT <= self.left.len() {
            let left = &self.left[left_at..left_at + HEIGHT];
            for column in 0..PANEL {
                let right = simd.splat_f64s(entries[right_at + offsets[column]]);
                for row in 0..HEIGHT {
                    sums[column][row] = simd.mul_add_e_f64s(left[row], right, sums[column][row]);
                }
            }
            left_at += stride;
            right_at += inner_step;
        }
        let factor = simd.splat_f64s(self.factor);
        for column in 0..PANEL {
            if column < width {
                let target = &mut self.target[column * stride + first..][..HEIGHT];
                for row in 0..HEIGHT {
                    let before = if self.accumulate { target[row] } else { simd.splat_f64s(0.0) };
                    target[row] = simd.mul_add_e_f64s(sums[column][row], factor, before);
                }
            }
        }
        HEIGHT
    }
}
