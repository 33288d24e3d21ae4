//! The remainder as one node's relaxation sees it.

use std::cell::Cell;

use misdp_model::tolerance::ROUNDING;
use misdp_structure::Interval;
use misdp_tree::Visit;

use crate::completion::Completer;
use crate::{Effort, SideVariable};

pub struct Extension<'a, Row> {
    /// With the node's bounds.
    pub variables: Vec<SideVariable>,
    /// The model's rows with side variables, then the node's cuts. A child's list extends its parent's.
    pub rows: Vec<&'a Row>,
    pub(crate) completer: Completer<'a>,
    /// The least bound of the values that were completed thoroughly.
    pub(crate) completed: Cell<f64>,
}

impl<Row> Extension<'_, Row> {
    /// Finds the best side variables for a value of the block, and offers the result.
    pub fn offer(&self, point: Vec<f64>, effort: Effort, visit: &Visit<'_>) -> bool {
        let before = visit.incumbent_cost();
        let bound = self.completer.complete(point, effort, visit);
        if effort == Effort::Thorough {
            self.completed.set(self.completed.get().min(bound));
        }
        visit.incumbent_cost() < before
    }

    /// What the side variables can cost together, rounded outwards.
    pub fn costs(&self) -> Interval {
        let outwards = |end: f64| end.abs() * ROUNDING;
        self.variables.iter().map(SideVariable::costs).fold(Interval::at(0.0), |sum, costs| {
            sum.plus(Interval {
                lower: costs.lower - outwards(costs.lower),
                upper: costs.upper + outwards(costs.upper),
            })
        })
    }

    /// Whether the rows alone tell what a value of the block costs, so that many can be tried quickly.
    pub fn is_explicit(&self) -> bool {
        self.completer.remainder.is_explicit && self.completer.remainder.model.lmis().is_empty()
    }
}
