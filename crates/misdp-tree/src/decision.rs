//! What a node has decided, in terms that mean the same to every strategy and to every release.

use misdp_model::{Expr, Var};
use serde::{Deserialize, Serialize};

use crate::encoding::Number;

/// A row that every solution in a node satisfies. It is part of the checkpoint format.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Decision {
    terms: Vec<(usize, Number)>,
    lower: Number,
    upper: Number,
}

impl Decision {
    /// `lower <= expression <= upper`.
    pub fn new(expression: Expr, lower: f64, upper: f64) -> Self {
        let expression = expression.simplified();
        Self {
            terms: expression.terms().iter().map(|&(variable, factor)| (variable.index(), factor.into())).collect(),
            lower: (lower - expression.constant()).into(),
            upper: (upper - expression.constant()).into(),
        }
    }

    /// `lower <= variable <= upper`.
    pub fn on_variable(variable: usize, lower: f64, upper: f64) -> Self {
        Self::new(Var::from_index(variable).into(), lower, upper)
    }

    /// Each variable's index with its coefficient, in increasing order.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        self.terms.iter().map(|&(variable, factor)| (variable, factor.into()))
    }

    pub fn lower(&self) -> f64 {
        self.lower.into()
    }

    pub fn upper(&self) -> f64 {
        self.upper.into()
    }

    /// The same decision with each variable replaced, unless one has no replacement.
    pub fn translated(&self, replacement: impl Fn(usize) -> Option<Expr>) -> Option<Self> {
        let mut sum = Expr::default();
        for (variable, factor) in self.terms() {
            sum.add_scaled(&replacement(variable)?, factor);
        }
        Some(Self::new(sum, self.lower(), self.upper()))
    }
}
