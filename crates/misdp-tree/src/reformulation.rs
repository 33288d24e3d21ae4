//! The model that a strategy works on, and its ties to the one that the search answers for.

use misdp_model::tolerance::ROUNDING;
use misdp_model::{Expr, Model, Violation};

use crate::{Search, Strategy};

/// A model with the same least cost as the original.
///
/// Each of its solutions expands to one of the original, which costs the same but for what [`Costs`] says. Each
/// solution of the original restricts to one of it, which costs no more.
pub trait Reformulation: Sync {
    fn model(&self) -> &Model;

    fn expand(&self, point: &[f64]) -> Vec<f64>;

    fn restrict(&self, original: &[f64]) -> Vec<f64>;

    fn costs(&self) -> Costs {
        Costs::Same
    }

    /// A variable of this model in the original's variables, if restriction is affine for it.
    fn in_original(&self, variable: usize) -> Option<Expr>;

    /// A variable of the original in this model's variables, if restriction keeps the value of that expression.
    fn in_reformulated(&self, original: usize) -> Option<Expr>;
}

/// What a reformulation's cost is to the original.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Costs {
    Same,
    /// A little less than the original's, so that bounds hold but the steps of the cost are lost.
    Lowered,
    /// The original's is `offset + factor * sqrt(cost)`.
    Squared {
        offset: f64,
        factor: f64,
    },
}

impl Costs {
    /// A bound on the original's cost for one on the reformulation's.
    pub(crate) fn in_original(self, bound: f64) -> f64 {
        let Self::Squared { offset, factor } = self else { return bound };
        let root = factor * bound.max(0.0).sqrt() * (1.0 - ROUNDING);
        if root == 0.0 {
            offset
        } else {
            (offset + root).next_down().max(if root.is_infinite() { root } else { offset })
        }
    }

    /// A cost of the reformulation that stands for at least this one of the original.
    pub(crate) fn at_least(self, original: f64) -> f64 {
        let Self::Squared { offset, factor } = self else { return original };
        if original <= offset {
            return f64::NEG_INFINITY;
        }
        ((original.next_up().next_up() - offset) / factor * (1.0 + 2.0 * ROUNDING)).powi(2)
    }

    /// A bound on the reformulation's cost for one on the original's.
    pub(crate) fn at_most(self, original: f64) -> f64 {
        let Self::Squared { offset, factor } = self else { return original };
        ((original - offset).max(0.0) / factor * (1.0 - ROUNDING)).powi(2)
    }
}

/// A model is its own reformulation.
impl Reformulation for Model {
    fn model(&self) -> &Model {
        self
    }

    fn expand(&self, point: &[f64]) -> Vec<f64> {
        point.to_vec()
    }

    fn restrict(&self, original: &[f64]) -> Vec<f64> {
        original.to_vec()
    }

    fn in_original(&self, variable: usize) -> Option<Expr> {
        Some(misdp_model::Var::from_index(variable).into())
    }

    fn in_reformulated(&self, original: usize) -> Option<Expr> {
        self.in_original(original)
    }
}

/// Why the checker refused a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// It violates a constraint of integer variables alone, so other continuous values cannot mend it.
    Final,
    /// It violates a constraint with a continuous variable.
    Mendable,
}

impl Refusal {
    pub(crate) fn of(violation: &Violation, model: &Model) -> Self {
        let is_integer = |term: &misdp_model::Term| model.domains()[term.0.index()].is_integer();
        let is_final = match *violation {
            Violation::Row { index, .. } => model.rows()[index].terms().iter().all(is_integer),
            Violation::Lmi { index, .. } => model.lmis()[index].entries().flat_map(|entry| entry.terms).all(is_integer),
            Violation::Membership { index, .. } => {
                model.memberships()[index].members().iter().flat_map(Expr::terms).all(is_integer)
            }
            Violation::Bound { var, .. } => model.domains()[var.index()].is_integer(),
            _ => false,
        };
        if is_final { Self::Final } else { Self::Mendable }
    }
}

/// Two ways of summing one cost differ by less than this share of it.
const SAME_COST: f64 = 1e-12;

impl Search<'_> {
    /// Offers the reformulation's version of an incumbent that came from outside. Tells whether the incumbent now has
    /// a cost that the reformulation can have, as a step of its costs presumes.
    pub(crate) fn adopt_incumbent(&self, strategy: &impl Strategy, reformulation: &dyn Reformulation) -> bool {
        let Some(point) = self.incumbent() else { return true };
        let version = reformulation.expand(&strategy.trimmed(reformulation.restrict(&point)));
        let cost = self.incumbent_cost();
        version == point || (self.offer(&version).is_ok() && self.cost(&version) <= cost + SAME_COST * cost.abs())
    }
}
