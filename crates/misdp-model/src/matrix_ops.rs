//! Arithmetic on matrices of affine expressions.

use std::ops::{Add, Div, Mul, Neg, Sub};

use ndarray::{Array2, ArrayBase, Data, Ix2};

use crate::variable::Origin;
use crate::{Expr, MatrixExpr, Var};

impl MatrixExpr {
    /// The trace inner product with a constant matrix of the same shape: the sum of the entrywise products.
    pub fn inner<S: Data<Elem = f64>>(&self, weights: &ArrayBase<S, Ix2>) -> Expr {
        assert_eq!((self.rows(), self.columns()), weights.dim(), "an inner product needs equal shapes");
        combine(self.iter().zip(weights.iter().copied()))
    }

    /// The sum of the entries, row by row, times these weights: w'x for a vector.
    pub fn weighted_sum(&self, weights: &[f64]) -> Expr {
        assert_eq!(self.entries.len(), weights.len(), "a weighted sum needs one weight for each entry");
        combine(self.iter().zip(weights.iter().copied()))
    }

    /// The product `self * right`.
    pub fn dot<S: Data<Elem = f64>>(&self, right: &ArrayBase<S, Ix2>) -> Self {
        assert_eq!(self.columns(), right.nrows(), "the shapes of a product's factors do not fit");
        Self::from_fn(self.rows(), right.ncols(), |row, column| {
            combine((0..self.columns()).map(|inner| (&self[(row, inner)], right[(inner, column)])))
        })
    }

    /// The product `left * self`.
    pub fn left_dot<S: Data<Elem = f64>>(&self, left: &ArrayBase<S, Ix2>) -> Self {
        self.t().dot(&left.t()).t()
    }

    /// The vector Xw.
    pub fn dot_vector(&self, weights: &[f64]) -> Self {
        self.dot(&ndarray::ArrayView1::from(weights).insert_axis(ndarray::Axis(1)))
    }

    fn plus_scaled(mut self, other: &Self, factor: f64) -> Self {
        let is_scalar = |matrix: &Self| (matrix.rows(), matrix.columns()) == (1, 1);
        if is_scalar(other) {
            self.entries.iter_mut().for_each(|entry| entry.add_scaled(&other[0], factor));
            return self;
        }
        if is_scalar(&self) {
            self = Self::from_fn(other.rows(), other.columns(), |_, _| &self[0]);
        }
        assert_eq!((self.rows(), self.columns()), (other.rows(), other.columns()), "a sum needs equal shapes");
        self.entries.iter_mut().zip(other.iter()).for_each(|(entry, added)| entry.add_scaled(added, factor));
        self
    }

    /// Each entry times `scalar`. One of the two must be constant.
    fn times(self, scalar: Expr) -> Self {
        let scalar = scalar.simplified();
        self.map_entries(|entry| {
            let entry = entry.simplified();
            let (constant, other) = if entry.terms().is_empty() { (&entry, &scalar) } else { (&scalar, &entry) };
            if constant.terms().is_empty() {
                combine([(other, constant.constant())].into_iter())
            } else {
                Expr::faulty(Origin::PRODUCT)
            }
        })
    }

    fn map_entries(mut self, map: impl Fn(Expr) -> Expr) -> Self {
        self.entries = self.entries.into_iter().map(map).collect();
        self
    }
}

fn combine<'a>(parts: impl Iterator<Item = (&'a Expr, f64)>) -> Expr {
    let mut sum = Expr::default();
    parts.for_each(|(part, weight)| sum.add_scaled(part, weight));
    sum
}

macro_rules! arithmetic {
    ($($operand:ty),*) => {$(
        impl<T: Into<MatrixExpr>> Add<T> for $operand {
            type Output = MatrixExpr;
            fn add(self, other: T) -> MatrixExpr {
                MatrixExpr::from(self).plus_scaled(&other.into(), 1.0)
            }
        }
        impl<T: Into<MatrixExpr>> Sub<T> for $operand {
            type Output = MatrixExpr;
            fn sub(self, other: T) -> MatrixExpr {
                MatrixExpr::from(self).plus_scaled(&other.into(), -1.0)
            }
        }
        impl Mul<f64> for $operand {
            type Output = MatrixExpr;
            fn mul(self, factor: f64) -> MatrixExpr {
                MatrixExpr::from(self).map_entries(|entry| entry * factor)
            }
        }
        impl Div<f64> for $operand {
            type Output = MatrixExpr;
            fn div(self, divisor: f64) -> MatrixExpr {
                MatrixExpr::from(self).map_entries(|entry| entry / divisor)
            }
        }
        impl Neg for $operand {
            type Output = MatrixExpr;
            fn neg(self) -> MatrixExpr {
                self * -1.0
            }
        }
        impl Mul<$operand> for f64 {
            type Output = MatrixExpr;
            fn mul(self, matrix: $operand) -> MatrixExpr {
                matrix * self
            }
        }
    )*};
}

arithmetic!(MatrixExpr, &MatrixExpr);

macro_rules! scalar_times_matrix {
    ($scalar:ty: $($matrix:ty),*) => {$(
        impl Mul<$matrix> for $scalar {
            type Output = MatrixExpr;
            fn mul(self, matrix: $matrix) -> MatrixExpr {
                MatrixExpr::from(matrix).times(self.into())
            }
        }
        impl Mul<$scalar> for $matrix {
            type Output = MatrixExpr;
            fn mul(self, scalar: $scalar) -> MatrixExpr {
                scalar * self
            }
        }
    )*};
}

scalar_times_matrix!(Var: MatrixExpr, &MatrixExpr, Array2<f64>, &Array2<f64>);
scalar_times_matrix!(Expr: MatrixExpr, &MatrixExpr, Array2<f64>, &Array2<f64>);
scalar_times_matrix!(&Expr: MatrixExpr, &MatrixExpr, Array2<f64>, &Array2<f64>);
