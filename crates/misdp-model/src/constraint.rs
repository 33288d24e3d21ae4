//! Linear constraints, as written and as stored.

use crate::expr::dot;
use crate::{Expr, Term};

/// One linear constraint, or one for each entry of a matrix, on its way to [`Model::constrain`](crate::Model::constrain).
#[derive(Debug, Clone)]
#[must_use = "a constraint has no effect until it is passed to Model::constrain"]
pub struct Constraint {
    pub(crate) sides: Vec<Expr>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Constraint {
    pub(crate) fn each(sides: impl IntoIterator<Item = Expr>, lower: f64, upper: f64) -> Self {
        Self { sides: sides.into_iter().map(Expr::simplified).collect(), lower, upper }
    }
}

/// The constraint `lower <= sum of terms <= upper`.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub(crate) terms: Vec<Term>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Row {
    /// The terms: variables in increasing order, each once, with finite non-zero coefficients.
    #[inline]
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The left side, or minus infinity.
    #[inline]
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The right side, or infinity.
    #[inline]
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// Whether both sides are the same.
    #[inline]
    pub fn is_equation(&self) -> bool {
        self.lower == self.upper
    }

    /// The sum of the terms at `point`.
    pub fn activity(&self, point: &[f64]) -> f64 {
        dot(&self.terms, point)
    }
}
