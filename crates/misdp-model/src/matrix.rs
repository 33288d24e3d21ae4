//! Matrices of affine expressions: construction, parts and entrywise constraints.

use std::ops::{Index, IndexMut};

use ndarray::{Array2, ArrayBase, Data, Ix1, Ix2};

use crate::variable::Origin;
use crate::{Constraint, Expr, Var};

/// A dense matrix of affine expressions. A vector is a matrix with one column.
///
/// `+` and `-` work entrywise with other matrices, arrays and scalars, `*` scales by a number, and [`dot`](Self::dot)
/// and [`left_dot`](Self::left_dot) multiply by a constant matrix. A scalar operand is repeated to the other's shape.
/// A variable or an expression times a constant matrix is a matrix too: `t * MatrixExpr::identity(3)`.
///
/// # Panics
///
/// As in `ndarray`, an index out of range or operands whose shapes do not fit are programming errors and panic.
#[derive(Debug, Clone, PartialEq)]
pub struct MatrixExpr {
    rows: usize,
    columns: usize,
    pub(crate) entries: Vec<Expr>,
}

/// Assembles a [`MatrixExpr`] from rows of blocks, each a matrix, an array, an expression, a variable or a number:
/// `block![[1.0, x.t()], [&x, &lifted]]`.
///
/// If the blocks do not fit together, the model that is given the matrix, or anything computed from it, answers with
/// [`ModelError::BlocksDoNotFit`](crate::ModelError::BlocksDoNotFit).
#[macro_export]
macro_rules! block {
    ($([$($part:expr),+ $(,)?]),+ $(,)?) => {
        $crate::MatrixExpr::from_blocks(vec![$(vec![$($crate::MatrixExpr::from($part)),+]),+])
    };
}

impl MatrixExpr {
    /// The matrix whose entry `(row, column)` is `entry(row, column)`.
    pub fn from_fn<T: Into<Expr>>(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let entries = (0..rows * columns).map(|position| entry(position / columns, position % columns).into());
        Self { rows, columns, entries: entries.collect() }
    }

    /// The identity matrix I.
    pub fn identity(order: usize) -> Self {
        Self::from_fn(order, order, |row, column| f64::from(row == column))
    }

    /// The all-ones matrix J.
    pub fn ones(rows: usize, columns: usize) -> Self {
        Self::from_fn(rows, columns, |_, _| 1.0)
    }

    /// The matrix made of these rows of blocks; see [`block!`].
    pub fn from_blocks(blocks: Vec<Vec<MatrixExpr>>) -> Self {
        let width = |band: &Vec<MatrixExpr>| band.iter().map(|part| part.columns).sum::<usize>();
        let height = |band: &Vec<MatrixExpr>| band.iter().map(|part| part.rows).max().unwrap_or(0);
        let (rows, columns) = (blocks.iter().map(height).sum::<usize>(), blocks.iter().map(width).max().unwrap_or(0));
        let fits = |band: &Vec<MatrixExpr>| width(band) == columns && band.iter().all(|part| part.rows == band[0].rows);
        if !blocks.iter().all(fits) {
            return Self::from_fn(rows.max(1), columns.max(1), |_, _| Expr::faulty(Origin::MISFIT));
        }
        let mut whole = Self { rows, columns, entries: Vec::with_capacity(rows * columns) };
        for mut band in blocks {
            for row in 0..height(&band) {
                for part in &mut band {
                    let line = &mut part.entries[row * part.columns..][..part.columns];
                    whole.entries.extend(line.iter_mut().map(std::mem::take));
                }
            }
        }
        whole
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The entries, row by row.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Expr> {
        self.entries.iter()
    }

    /// The transpose.
    pub fn t(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| &self[(column, row)])
    }

    /// The submatrix in these rows and columns.
    pub fn slice(&self, rows: std::ops::Range<usize>, columns: std::ops::Range<usize>) -> Self {
        Self::from_fn(rows.len(), columns.len(), |row, column| &self[(rows.start + row, columns.start + column)])
    }

    /// The diagonal as a vector: diag(X).
    pub fn diag(&self) -> Self {
        Self::from_fn(self.rows.min(self.columns), 1, |index, _| &self[(index, index)])
    }

    /// The diagonal matrix that holds this vector: Diag(x).
    pub fn to_diagonal(&self) -> Self {
        let order = self.entries.len();
        Self::from_fn(order, order, |row, column| if row == column { self[row].clone() } else { Expr::default() })
    }

    /// The sum of the diagonal.
    pub fn trace(&self) -> Expr {
        self.diag().sum()
    }

    /// The sum of all entries.
    pub fn sum(&self) -> Expr {
        self.iter().sum()
    }

    /// The vector X1 of row sums.
    pub fn row_sums(&self) -> Self {
        Self::from_fn(self.rows, 1, |row, _| (0..self.columns).map(|column| &self[(row, column)]).sum::<Expr>())
    }

    /// The vector X'1 of column sums.
    pub fn column_sums(&self) -> Self {
        Self::from_fn(self.columns, 1, |column, _| (0..self.rows).map(|row| &self[(row, column)]).sum::<Expr>())
    }

    /// The constraints `self == other`, entry by entry.
    pub fn equals(&self, other: impl Into<MatrixExpr>) -> Constraint {
        (self - other.into()).between(0.0, 0.0)
    }

    /// The constraints `self <= other`, entry by entry.
    pub fn at_most(&self, other: impl Into<MatrixExpr>) -> Constraint {
        (self - other.into()).between(f64::NEG_INFINITY, 0.0)
    }

    /// The constraints `self >= other`, entry by entry.
    pub fn at_least(&self, other: impl Into<MatrixExpr>) -> Constraint {
        (self - other.into()).between(0.0, f64::INFINITY)
    }

    /// The constraints `lower <= self <= upper`, entry by entry. A symmetric matrix gives each pair once.
    pub fn between(mut self, lower: f64, upper: f64) -> Constraint {
        self.entries = self.entries.into_iter().map(Expr::simplified).collect();
        let order = self.rows;
        let symmetric = order == self.columns && (0..order).all(|i| (0..i).all(|j| self[(i, j)] == self[(j, i)]));
        let numbered = self.entries.into_iter().enumerate();
        let distinct = numbered.filter(|(position, _)| !symmetric || position % order <= position / order);
        Constraint::each(distinct.map(|(_, entry)| entry), lower, upper)
    }

    /// The matrix at `point`.
    pub fn value(&self, point: &[f64]) -> Array2<f64> {
        Array2::from_shape_fn((self.rows, self.columns), |position| self[position].value(point))
    }

    /// Sets the variables in `point` so that entry `(row, column)` has the value `wanted(row, column)`.
    ///
    /// Only entries with exactly one variable are solved for; the others are left to follow from them.
    pub fn assign(&self, point: &mut [f64], mut wanted: impl FnMut(usize, usize) -> f64) {
        for (position, entry) in self.entries.iter().enumerate() {
            match *entry.terms() {
                [(var, coefficient)] if coefficient != 0.0 => {
                    let value = wanted(position / self.columns, position % self.columns);
                    point[var.index()] = (value - entry.constant()) / coefficient;
                }
                _ => {}
            }
        }
    }

    #[inline]
    fn position(&self, (row, column): (usize, usize)) -> usize {
        assert!(row < self.rows && column < self.columns, "({row}, {column}) is outside the matrix");
        row * self.columns + column
    }
}

impl Index<(usize, usize)> for MatrixExpr {
    type Output = Expr;
    #[inline]
    fn index(&self, index: (usize, usize)) -> &Expr {
        &self.entries[self.position(index)]
    }
}

impl IndexMut<(usize, usize)> for MatrixExpr {
    fn index_mut(&mut self, index: (usize, usize)) -> &mut Expr {
        let position = self.position(index);
        &mut self.entries[position]
    }
}

/// An entry of a vector, or of a matrix counted row by row.
impl Index<usize> for MatrixExpr {
    type Output = Expr;
    #[inline]
    fn index(&self, position: usize) -> &Expr {
        &self.entries[position]
    }
}

macro_rules! from_scalar {
    ($($scalar:ty),*) => {$(
        impl From<$scalar> for MatrixExpr {
            fn from(scalar: $scalar) -> Self {
                Self { rows: 1, columns: 1, entries: vec![scalar.into()] }
            }
        }
    )*};
}

from_scalar!(f64, Var, Expr, &Expr);

impl From<&MatrixExpr> for MatrixExpr {
    fn from(matrix: &MatrixExpr) -> Self {
        matrix.clone()
    }
}

impl<S: Data<Elem = f64>> From<&ArrayBase<S, Ix2>> for MatrixExpr {
    fn from(array: &ArrayBase<S, Ix2>) -> Self {
        Self::from_fn(array.nrows(), array.ncols(), |row, column| array[(row, column)])
    }
}

impl<S: Data<Elem = f64>> From<&ArrayBase<S, Ix1>> for MatrixExpr {
    fn from(array: &ArrayBase<S, Ix1>) -> Self {
        Self::from_fn(array.len(), 1, |row, _| array[row])
    }
}

impl From<Array2<f64>> for MatrixExpr {
    fn from(array: Array2<f64>) -> Self {
        Self::from(&array)
    }
}

impl From<&[f64]> for MatrixExpr {
    fn from(vector: &[f64]) -> Self {
        Self::from_fn(vector.len(), 1, |row, _| vector[row])
    }
}
