//! The two matrix products of an evaluation, which take most of the engine's time.
//!
//! The factor is stored as V', one row for each dimension, so that vectors run along the order and the rank can be any
//! multiple of [`HEIGHT`].

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use crate::grid::Grid;
use crate::real::Real;

/// The rows of the result that one pass computes.
pub(crate) const HEIGHT: usize = 4;

/// The lower triangle of `VV'`, and some entries above it. `gram` needs its rows rounded up to `HEIGHT`.
pub(crate) fn lower_gram<T: Real>(gram: &mut Grid<T>, factor: &Grid<T>) {
    let left = Left { entries: factor, row_step: 1, inner_step: factor.stride(), accumulate: false };
    Arch::new().dispatch(Product { out: gram, left, right: factor, inner: factor.rows(), lower: true });
}

/// `left * right`, where `left` has `inner` columns. If `accumulate`, it is added to `out`.
pub(crate) fn times<T: Real>(out: &mut Grid<T>, left: &Grid<T>, right: &Grid<T>, inner: usize, accumulate: bool) {
    let left = Left { entries: left, row_step: left.stride(), inner_step: 1, accumulate };
    Arch::new().dispatch(Product { out, left, right, inner, lower: false });
}

#[derive(Clone, Copy)]
struct Left<'a, T> {
    entries: &'a [T],
    row_step: usize,
    inner_step: usize,
    /// Whether the product is added to the result.
    accumulate: bool,
}

struct Product<'a, T> {
    out: &'a mut Grid<T>,
    left: Left<'a, T>,
    right: &'a Grid<T>,
    inner: usize,
    lower: bool,
}

impl<T: Real> WithSimd for Product<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { out, left, right, inner, lower } = self;
        let lanes = size_of::<T::Pack<S>>() / size_of::<T>();
        let (rows, packs) = (out.rows(), out.stride() / lanes);
        let (out, right) = (cast_slice_mut::<T, T::Pack<S>>(out), cast_slice::<T, T::Pack<S>>(right));
        let widest = if S::REGISTER_COUNT >= 32 { 4 } else { 3 };
        let mut first = 0;
        while first < packs {
            // Tiles of equal width: a last one of a single vector would wait on its own sums.
            let width = (packs - first).div_ceil((packs - first).div_ceil(widest));
            for row in (if lower { first * lanes / HEIGHT * HEIGHT } else { 0 }..rows).step_by(HEIGHT) {
                let left = Left { entries: &left.entries[row * left.row_step..], ..left };
                let (out, right) = (&mut out[row * packs + first..], &right[first..]);
                match if lower { width.min((row + HEIGHT).div_ceil(lanes) - first) } else { width } {
                    1 => tile::<T, S, 1>(simd, out, left, right, packs, inner),
                    2 => tile::<T, S, 2>(simd, out, left, right, packs, inner),
                    3 => tile::<T, S, 3>(simd, out, left, right, packs, inner),
                    _ => tile::<T, S, 4>(simd, out, left, right, packs, inner),
                }
            }
            first += width;
        }
    }
}

/// `HEIGHT` rows by `WIDTH` vectors of the result, summed in registers.
#[inline(always)]
#[allow(unsafe_code)]
fn tile<T: Real, S: Simd, const WIDTH: usize>(
    simd: S,
    out: &mut [T::Pack<S>],
    left: Left<'_, T>,
    right: &[T::Pack<S>],
    packs: usize,
    inner: usize,
) {
    assert!(inner > 0 && (inner - 1) * packs + WIDTH <= right.len());
    assert!((HEIGHT - 1) * left.row_step + (inner - 1) * left.inner_step < left.entries.len());
    let mut sums = [[T::splat(simd, T::zero()); WIDTH]; HEIGHT];
    if left.accumulate {
        for row in 0..HEIGHT {
            sums[row].copy_from_slice(&out[row * packs..][..WIDTH]);
        }
    }
    for step in 0..inner {
        for row in 0..HEIGHT {
            // SAFETY: the second assertion covers the largest index. A check here would halve the SIMD throughput.
            let scalar = unsafe { *left.entries.get_unchecked(row * left.row_step + step * left.inner_step) };
            for column in 0..WIDTH {
                // SAFETY: the first assertion covers the largest index.
                let vector = unsafe { *right.get_unchecked(step * packs + column) };
                sums[row][column] = T::fused(simd, T::splat(simd, scalar), vector, sums[row][column]);
            }
        }
    }
    for row in 0..HEIGHT {
        out[row * packs..][..WIDTH].copy_from_slice(&sums[row]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_plain_sums<T: Real>(arch: Arch) {
        for order in [1usize, 5, 16, 33, 70, 100] {
            let (mut factor, mut gram, mut out) = (Grid::<T>::default(), Grid::default(), Grid::default());
            factor.reset(8, order);
            (0..8 * order).for_each(|at| factor.row_mut(at / order)[at % order] = T::of((at * at % 7) as f64 - 3.0));
            gram.reset(order.next_multiple_of(HEIGHT), order);
            out.reset(8, order);
            let left = Left { entries: &factor, row_step: 1, inner_step: factor.stride(), accumulate: false };
            arch.dispatch(Product { out: &mut gram, left, right: &factor, inner: 8, lower: true });
            let left = Left { entries: &factor, row_step: factor.stride(), inner_step: 1, accumulate: false };
            arch.dispatch(Product { out: &mut out, left, right: &gram, inner: order, lower: false });
            for i in 0..order {
                for j in 0..=i {
                    let sum: f64 = (0..8).map(|k| (factor.row(k)[i] * factor.row(k)[j]).wide()).sum();
                    assert_eq!(gram.row(i)[j].wide(), sum);
                }
                for k in 0..8 {
                    let sum: f64 = (0..order).map(|j| (factor.row(k)[j] * gram.row(j)[i]).wide()).sum();
                    assert_eq!(out.row(k)[i].wide(), sum);
                }
            }
        }
    }

    #[test]
    fn every_instruction_set_agrees_with_plain_sums() {
        #[cfg(target_arch = "x86_64")]
        let narrower = pulp::x86::V3::try_new().map(Arch::V3);
        #[cfg(not(target_arch = "x86_64"))]
        let narrower = None;
        for arch in [Arch::Scalar, Arch::new()].into_iter().chain(narrower) {
            agrees_with_plain_sums::<f32>(arch);
            agrees_with_plain_sums::<f64>(arch);
        }
    }
}
