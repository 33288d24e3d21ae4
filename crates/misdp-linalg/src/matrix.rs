//! The dense matrix that all kernels share.

use std::fmt;
use std::ops::{Index, IndexMut};

use faer::{MatMut, MatRef};

use crate::vector::{add_scaled, dot};

/// Columns start at multiples of this many entries: one cache line, and the widest vector register.
pub(crate) const LINE: usize = 8;

/// A dense column-major matrix, indexed as `matrix[(row, column)]`.
///
/// Columns are aligned and padded with zeros to whole cache lines, so kernels need no remainder loops.
#[derive(Default)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    stride: usize,
    start: usize,
    storage: Vec<f64>,
}

impl Matrix {
    /// A matrix of zeros.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let mut matrix = Self::default();
        matrix.reset(rows, columns);
        matrix
    }

    /// The identity of the given order.
    pub fn identity(order: usize) -> Self {
        let mut matrix = Self::zeros(order, order);
        matrix.add_to_diagonal(1.0);
        matrix
    }

    /// The matrix whose entry `(row, column)` is `entry(row, column)`.
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut matrix = Self::zeros(rows, columns);
        for column in 0..columns {
            for (row, value) in matrix.column_mut(column).iter_mut().enumerate() {
                *value = entry(row, column);
            }
        }
        matrix
    }

    /// Becomes a matrix of zeros of the given shape, keeping the allocation.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.reshape(rows, columns);
        self.padded_mut().fill(0.0);
    }

    /// Takes the given shape. The caller must overwrite every entry, padding included.
    pub(crate) fn reshape(&mut self, rows: usize, columns: usize) {
        (self.rows, self.columns, self.stride) = (rows, columns, rows.next_multiple_of(LINE));
        let needed = self.stride * columns + LINE - 1;
        if self.storage.len() < needed {
            self.storage = vec![0.0; needed];
            self.start = self.storage.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE - 1);
        }
    }

    /// Becomes a copy of `other`, keeping the allocation.
    pub fn copy_from(&mut self, other: &Self) {
        self.reshape(other.rows, other.columns);
        self.padded_mut().copy_from_slice(other.padded());
    }

    /// Becomes the transpose of `other`, keeping the allocation.
    pub fn transpose_from(&mut self, other: &Self) {
        self.reset(other.columns, other.rows);
        let stride = self.stride;
        let entries = self.padded_mut();
        for column in 0..other.columns {
            for (row, &value) in other.column(column).iter().enumerate() {
                entries[row * stride + column] = value;
            }
        }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One column.
    #[inline]
    pub fn column(&self, column: usize) -> &[f64] {
        &self.padded()[column * self.stride..][..self.rows]
    }

    /// One column, to write.
    #[inline]
    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        let (stride, rows) = (self.stride, self.rows);
        &mut self.padded_mut()[column * stride..][..rows]
    }

    /// The distance between columns in [`padded`](Self::padded). For the engines' own kernels.
    #[doc(hidden)]
    #[inline]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// All columns with their padding. For the engines' own kernels.
    #[doc(hidden)]
    #[inline]
    pub fn padded(&self) -> &[f64] {
        &self.storage[self.start..self.start + self.stride * self.columns]
    }

    /// All columns with their padding, which must stay zero. For the engines' own kernels.
    #[doc(hidden)]
    #[inline]
    pub fn padded_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..self.start + self.stride * self.columns]
    }

    /// Multiplies every entry by `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.padded_mut().iter_mut().for_each(|value| *value *= factor);
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        assert_eq!((self.rows, self.columns), (other.rows, other.columns));
        add_scaled(self.padded_mut(), factor, other.padded());
    }

    /// Adds `shift` to every diagonal entry.
    pub fn add_to_diagonal(&mut self, shift: f64) {
        for index in 0..self.rows.min(self.columns) {
            self[(index, index)] += shift;
        }
    }

    /// The trace inner product: the sum of the products of corresponding entries.
    pub fn dot(&self, other: &Self) -> f64 {
        assert_eq!((self.rows, self.columns), (other.rows, other.columns));
        dot(self.padded(), other.padded())
    }

    /// The sum of the diagonal.
    pub fn trace(&self) -> f64 {
        (0..self.rows.min(self.columns)).map(|index| self[(index, index)]).sum()
    }

    /// Replaces a square matrix by the mean of itself and its transpose.
    pub fn symmetrize(&mut self) {
        self.pair_up(|lower, upper| 0.5 * (lower + upper));
    }

    /// Copies the lower triangle of a square matrix over the upper one.
    pub fn mirror_lower(&mut self) {
        self.pair_up(|lower, _| lower);
    }

    #[inline]
    fn pair_up(&mut self, merge: impl Fn(f64, f64) -> f64) {
        assert_eq!(self.rows, self.columns);
        let (order, stride) = (self.rows, self.stride);
        for column in 1..order {
            let (before, rest) = self.padded_mut().split_at_mut(column * stride);
            for (upper, earlier) in rest[..column].iter_mut().zip(before.chunks_exact_mut(stride)) {
                *upper = merge(earlier[column], *upper);
                earlier[column] = *upper;
            }
        }
    }

    pub(crate) fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice_with_stride(self.padded(), self.rows, self.columns, self.stride)
    }

    pub(crate) fn view_mut(&mut self) -> MatMut<'_, f64> {
        let (rows, columns, stride) = (self.rows, self.columns, self.stride);
        MatMut::from_column_major_slice_mut(self.padded_mut(), stride, columns).subrows_mut(0, rows)
    }
}

impl Clone for Matrix {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.copy_from(self);
        copy
    }

    fn clone_from(&mut self, other: &Self) {
        self.copy_from(other);
    }
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        (self.rows, self.columns) == (other.rows, other.columns) && self.padded() == other.padded()
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |row| (0..self.columns).map(|column| self[(row, column)]).collect::<Vec<_>>();
        formatter.debug_list().entries((0..self.rows).map(row)).finish()
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        assert!(row < self.rows && column < self.columns);
        &self.storage[self.start + column * self.stride + row]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        assert!(row < self.rows && column < self.columns);
        &mut self.storage[self.start + column * self.stride + row]
    }
}
