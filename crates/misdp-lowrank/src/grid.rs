//! Matrices whose rows are aligned and padded with zeros to whole SIMD vectors.

use std::ops::{Deref, DerefMut};

use crate::problem::Problem;
use crate::real::Real;

/// Rows are padded to a multiple of this, the widest vector of `f32`.
pub(crate) const LANES: usize = 16;
const CACHE_LINE: usize = 64;
/// Keeps the scaling of a zero column finite in single precision.
const SMALLEST_SQUARE: f64 = 1e-30;

/// A row-major matrix. It dereferences to all its entries, padding included.
#[derive(Default)]
pub(crate) struct Grid<T> {
    storage: Vec<T>,
    start: usize,
    rows: usize,
    stride: usize,
}

impl<T: Real> Grid<T> {
    /// Becomes a matrix of zeros, keeping the allocation if it is large enough.
    pub(crate) fn reset(&mut self, rows: usize, columns: usize) {
        self.reshape(rows, columns);
        self.fill(T::zero());
    }

    /// Takes a new shape with arbitrary entries, for a matrix that is about to be overwritten.
    pub(crate) fn reshape(&mut self, rows: usize, columns: usize) {
        (self.rows, self.stride) = (rows, columns.next_multiple_of(LANES));
        if self.storage.len() < rows * self.stride + LANES {
            self.storage = vec![T::zero(); rows * self.stride + LANES];
            self.start = self.storage.as_ptr().align_offset(CACHE_LINE).min(LANES);
        }
    }

    /// Becomes the problem's cost matrix in this unit.
    pub(crate) fn load_cost(&mut self, problem: &Problem, unit: f64) {
        let inverse = unit.recip();
        self.reset(problem.order, problem.order);
        for row in 0..problem.order {
            self.row_mut(row).iter_mut().zip(problem.cost_row(row)).for_each(|(to, from)| *to = T::of(from * inverse));
        }
    }

    /// Becomes the transpose of the first `columns` columns of `other`, whose rows come in fours.
    pub(crate) fn transpose_from(&mut self, other: &Self, columns: usize) {
        self.reshape(columns, other.rows);
        let stride = self.stride;
        for first in (0..stride).step_by(4) {
            let targets = self.chunks_exact_mut(stride).map(|row| &mut row.as_chunks_mut::<4>().0[first / 4]);
            if first < other.rows {
                let [a, b, c, d] = [0, 1, 2, 3].map(|offset| &other.row(first + offset)[..columns]);
                targets.zip(0..columns).for_each(|(target, at)| *target = [a[at], b[at], c[at], d[at]]);
            } else {
                targets.for_each(|target| *target = [T::zero(); 4]);
            }
        }
    }

    pub(crate) fn reshape_like(&mut self, other: &Self) {
        self.reshape(other.rows, other.stride);
    }

    #[inline(always)]
    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[T] {
        &self.storage[self.start + row * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.storage[self.start + row * self.stride..][..self.stride]
    }

    /// The entries `LANES * chunk ..` of a row.
    #[inline(always)]
    pub(crate) fn lanes(&self, row: usize, chunk: usize) -> [T; LANES] {
        self.storage[self.start + row * self.stride + chunk * LANES..].as_chunks().0[0]
    }

    #[inline(always)]
    pub(crate) fn lanes_mut(&mut self, row: usize, chunk: usize) -> &mut [T; LANES] {
        &mut self.storage[self.start + row * self.stride + chunk * LANES..].as_chunks_mut().0[0]
    }

    #[inline(always)]
    pub(crate) fn chunks(&self) -> usize {
        self.stride / LANES
    }

    /// The inner products of the columns in one chunk with those of `other`.
    #[inline(always)]
    pub(crate) fn column_dots(&self, other: &Self, chunk: usize) -> [T; LANES] {
        let mut sums = [T::zero(); LANES];
        for row in 0..self.rows {
            let (left, right) = (self.lanes(row, chunk), other.lanes(row, chunk));
            sums = each(|lane| sums[lane] + left[lane] * right[lane]);
        }
        sums
    }

    /// Scales the columns in one chunk, whose squared lengths are given, to length one; the padding stays zero.
    #[inline(always)]
    pub(crate) fn normalize_columns(&mut self, chunk: usize, squares: [T; LANES]) {
        let inverse = each(|lane| squares[lane].larger(T::of(SMALLEST_SQUARE)).sqrt().recip());
        for row in 0..self.rows {
            let entries = self.lanes_mut(row, chunk);
            *entries = each(|lane| entries[lane] * inverse[lane]);
        }
    }
}

impl<T> Deref for Grid<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..][..self.rows * self.stride]
    }
}

impl<T> DerefMut for Grid<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..][..self.rows * self.stride]
    }
}

/// One value for each lane. Unlike `array::from_fn`, it is always inlined, and so gets the caller's instruction set.
#[inline(always)]
pub(crate) fn each<T: Real>(value: impl Fn(usize) -> T) -> [T; LANES] {
    let mut values = [T::zero(); LANES];
    for lane in 0..LANES {
        values[lane] = value(lane);
    }
    values
}

/// The sum of each vector's lanes. Not inlined, so that the caller's sums stay whole vectors.
#[inline(never)]
pub(crate) fn sum_lanes<T: Real, const COUNT: usize>(vectors: &[[T; LANES]; COUNT]) -> [f64; COUNT] {
    vectors.map(|lanes| lanes.iter().map(|lane| lane.wide()).sum())
}

/// The inner product of two padded slices.
#[inline(always)]
pub(crate) fn dot<T: Real>(left: &[T], right: &[T]) -> T {
    let (mut even, mut odd) = ([T::zero(); LANES], [T::zero(); LANES]);
    for (left, right) in left.as_chunks::<LANES>().0.iter().zip(right.as_chunks::<LANES>().0) {
        (even, odd) = (odd, each(|lane| even[lane] + left[lane] * right[lane]));
    }
    let mut sums = each(|lane| even[lane] + odd[lane]);
    for width in [8, 4, 2, 1] {
        for lane in 0..width {
            sums[lane] += sums[lane + width];
        }
    }
    sums[0]
}

/// `target += factor * source` on padded slices.
#[inline(always)]
pub(crate) fn add_scaled<T: Real>(target: &mut [T], factor: T, source: &[T]) {
    for (target, source) in target.as_chunks_mut::<LANES>().0.iter_mut().zip(source.as_chunks::<LANES>().0) {
        *target = each(|lane| target[lane] + factor * source[lane]);
    }
}
