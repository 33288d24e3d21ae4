//! Affine expressions and their arithmetic.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use crate::variable::Origin;
use crate::{Constraint, Var, decimal};

/// A variable and its coefficient.
pub type Term = (Var, f64);

/// An affine function of the variables, built with `+`, `-`, `*` and `/` from variables and numbers.
///
/// Arithmetic only appends terms. A [`Model`](crate::Model) stores expressions [simplified](Expr::simplified).
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Expr {
    terms: Vec<Term>,
    constant: f64,
}

impl Expr {
    /// The sum of `terms` and `constant`.
    pub fn new(terms: impl IntoIterator<Item = Term>, constant: f64) -> Self {
        Self { terms: terms.into_iter().collect(), constant }
    }

    /// The linear part. A variable may repeat unless the expression is simplified.
    #[inline]
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The constant part.
    #[inline]
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// Adds `coefficient * var`.
    #[inline]
    pub fn add_term(&mut self, var: Var, coefficient: f64) {
        self.terms.push((var, coefficient));
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, other: &Expr, factor: f64) {
        if factor != 0.0 {
            self.terms.extend(other.terms.iter().map(|&(var, coefficient)| (var, coefficient * factor)));
            self.constant += other.constant * factor;
        }
    }

    /// The same function with its variables in increasing order, each once, and no zero coefficient.
    pub fn simplified(mut self) -> Self {
        if !self.terms.is_sorted_by(|a, b| a.0 < b.0) {
            self.terms.sort_by_key(|term| term.0);
            self.terms.dedup_by(|later, kept| {
                let repeated = later.0 == kept.0;
                if repeated {
                    kept.0.origin = kept.0.origin.merged(later.0.origin);
                    kept.1 += later.1;
                }
                repeated
            });
        }
        // Variables of two models must not cancel unseen.
        self.terms.retain(|term| term.1 != 0.0 || term.0.origin == Origin::MIXED);
        // Adding zero turns -0 into 0, so that equal functions print alike.
        self.constant += 0.0;
        self
    }

    /// The value at `point`, which is indexed by [`Var::index`]. A variable beyond its end gives NaN.
    pub fn value(&self, point: &[f64]) -> f64 {
        self.constant + dot(&self.terms, point)
    }

    /// The constraint `self == other`.
    pub fn equals(&self, other: impl Into<Expr>) -> Constraint {
        self.minus(other.into()).between(0.0, 0.0)
    }

    /// The constraint `self <= other`.
    pub fn at_most(&self, other: impl Into<Expr>) -> Constraint {
        self.minus(other.into()).between(f64::NEG_INFINITY, 0.0)
    }

    /// The constraint `self >= other`.
    pub fn at_least(&self, other: impl Into<Expr>) -> Constraint {
        self.minus(other.into()).between(0.0, f64::INFINITY)
    }

    /// The constraint `lower <= self <= upper`; either side may be infinite.
    pub fn between(self, lower: f64, upper: f64) -> Constraint {
        Constraint::each([self], lower, upper)
    }

    /// What an operator gives in place of an error: its value is NaN, and a model refuses it with the cause.
    pub(crate) fn faulty(cause: Origin) -> Self {
        Self::new([(Var::from_index(usize::MAX).with_origin(cause), f64::NAN)], f64::NAN)
    }

    /// The same function of bare positions, as a model stores it.
    pub(crate) fn without_origins(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| term.0.origin = Origin::ANY);
        self
    }

    /// `self - other`, with the constants subtracted as the decimals that were written.
    pub(crate) fn minus(&self, other: Expr) -> Expr {
        let constant = decimal::difference(self.constant, other.constant);
        Expr { constant, ..self - other }
    }

    pub(crate) fn into_terms(self) -> Vec<Term> {
        self.terms
    }
}

#[inline]
pub(crate) fn dot(terms: &[Term], point: &[f64]) -> f64 {
    terms.iter().fold(0.0, |sum, &(var, factor)| sum + factor * point.get(var.index()).copied().unwrap_or(f64::NAN))
}

impl Var {
    /// The constraint `self == other`.
    pub fn equals(self, other: impl Into<Expr>) -> Constraint {
        Expr::from(self).equals(other)
    }

    /// The constraint `self <= other`.
    pub fn at_most(self, other: impl Into<Expr>) -> Constraint {
        Expr::from(self).at_most(other)
    }

    /// The constraint `self >= other`.
    pub fn at_least(self, other: impl Into<Expr>) -> Constraint {
        Expr::from(self).at_least(other)
    }
}

impl From<f64> for Expr {
    fn from(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Self {
        Self { terms: vec![(var, 1.0)], constant: 0.0 }
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        self.add_scaled(&other.into(), 1.0);
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        self.add_scaled(&other.into(), -1.0);
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(parts: I) -> Self {
        parts.fold(Expr::default(), |sum, part| sum + part)
    }
}

fn map_numbers(mut expr: Expr, map: impl Fn(f64) -> f64) -> Expr {
    expr.terms.iter_mut().for_each(|term| term.1 = map(term.1));
    expr.constant = map(expr.constant);
    expr
}

macro_rules! arithmetic {
    ($($operand:ty),*) => {$(
        impl<T: Into<Expr>> Add<T> for $operand {
            type Output = Expr;
            fn add(self, other: T) -> Expr {
                let mut sum = Expr::from(self);
                sum += other;
                sum
            }
        }
        impl<T: Into<Expr>> Sub<T> for $operand {
            type Output = Expr;
            fn sub(self, other: T) -> Expr {
                let mut difference = Expr::from(self);
                difference -= other;
                difference
            }
        }
        impl Mul<f64> for $operand {
            type Output = Expr;
            fn mul(self, factor: f64) -> Expr {
                map_numbers(self.into(), |number| number * factor)
            }
        }
        impl Div<f64> for $operand {
            type Output = Expr;
            fn div(self, divisor: f64) -> Expr {
                map_numbers(self.into(), |number| number / divisor)
            }
        }
        impl Neg for $operand {
            type Output = Expr;
            fn neg(self) -> Expr {
                self * -1.0
            }
        }
        impl Add<$operand> for f64 {
            type Output = Expr;
            fn add(self, other: $operand) -> Expr {
                other + self
            }
        }
        impl Sub<$operand> for f64 {
            type Output = Expr;
            fn sub(self, other: $operand) -> Expr {
                -other + self
            }
        }
        impl Mul<$operand> for f64 {
            type Output = Expr;
            fn mul(self, other: $operand) -> Expr {
                other * self
            }
        }
    )*};
}

arithmetic!(Var, Expr, &Expr);
