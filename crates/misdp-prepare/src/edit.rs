//! What a reduction proposes. All indices are those of the model that it looked at.

use std::collections::HashSet;

use misdp_model::{Domain, Expr, Model, Set, Var};
use misdp_structure::Interval;

use crate::exact;

/// Why a variable equals an expression.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ground {
    /// It does at every solution.
    Implied,
    /// Every solution can be changed into one where it does, at no cost.
    Dominant,
}

pub(crate) struct Definition {
    pub(crate) variable: usize,
    /// In variables that this edit does not define, new ones among them.
    pub(crate) value: Expr,
    pub(crate) ground: Ground,
}

pub(crate) struct NewBlock {
    /// The block that it came from, if any.
    pub(crate) origin: Option<usize>,
    pub(crate) order: usize,
    pub(crate) entries: Vec<(usize, usize, Expr)>,
}

/// Gives the new variables' values for a solution of the old model.
pub(crate) type NewValues = Box<dyn Fn(&[f64]) -> Vec<f64> + Send + Sync>;
/// Mends what rounding has left of a solution of the old model.
pub(crate) type Repair = Box<dyn Fn(&mut [f64]) + Send + Sync>;

#[derive(Default)]
pub(crate) struct Edit {
    /// A new objective, to be minimised.
    pub(crate) objective: Option<Expr>,
    pub(crate) domains: Vec<(usize, Domain)>,
    pub(crate) definitions: Vec<Definition>,
    /// Rows with their new sides. One without sides is dropped.
    pub(crate) sides: Vec<(usize, Interval)>,
    pub(crate) new_rows: Vec<(Expr, Interval)>,
    pub(crate) dropped_blocks: Vec<usize>,
    pub(crate) new_blocks: Vec<NewBlock>,
    pub(crate) dropped_memberships: Vec<usize>,
    pub(crate) new_memberships: Vec<(Set, Vec<Expr>)>,
    /// They are numbered after the model's.
    pub(crate) new_variables: Vec<Domain>,
    pub(crate) new_values: Option<NewValues>,
    pub(crate) repair: Option<Repair>,
    defined: HashSet<usize>,
    /// The variables that occur in definitions.
    defining: HashSet<usize>,
}

impl Edit {
    /// The number of things that it changes.
    pub(crate) fn size(&self) -> usize {
        let dropped = self.dropped_blocks.len() + self.dropped_memberships.len();
        self.domains.len() + self.definitions.len() + self.sides.len() + dropped
    }

    pub(crate) fn new_variable(&mut self, model: &Model, domain: Domain) -> Var {
        self.new_variables.push(domain);
        Var::from_index(model.variable_count() + self.new_variables.len() - 1)
    }

    /// Replaces a variable everywhere, and forgets its domain. Fails if that would chain two definitions.
    pub(crate) fn define(&mut self, variable: usize, value: Expr, ground: Ground) -> bool {
        let mut others = value.terms().iter().map(|term| term.0.index());
        if self.defined.contains(&variable)
            || self.defining.contains(&variable)
            || others.any(|other| self.defined.contains(&other))
        {
            return false;
        }
        self.defined.insert(variable);
        self.defining.extend(value.terms().iter().map(|term| term.0.index()));
        self.definitions.push(Definition { variable, value, ground });
        true
    }

    /// Replaces a variable by the value at which a row meets `side`, if that is exact. Its bounds take the row's place.
    pub(crate) fn define_by_row(
        &mut self,
        model: &Model,
        row: usize,
        side: f64,
        variable: usize,
        ground: Ground,
    ) -> bool {
        let Some(value) = solved_for(model, row, side, variable) else { return false };
        let domain = model.domains()[variable];
        if (domain.is_integer() && !is_whole(model, &value)) || !self.define(variable, value.clone(), ground) {
            return false;
        }
        self.sides.push((row, Interval::ALL));
        self.new_rows.push((value, Interval { lower: domain.lower(), upper: domain.upper() }));
        true
    }
}

fn solved_for(model: &Model, row: usize, side: f64, variable: usize) -> Option<Expr> {
    let terms = model.rows()[row].terms();
    let pivot = terms.iter().find(|term| term.0.index() == variable)?.1;
    let mut value = Expr::from(exact::quotient(side, pivot)?);
    for &(other, coefficient) in terms.iter().filter(|term| term.0.index() != variable) {
        value.add_term(other, exact::quotient(-coefficient, pivot)?);
    }
    Some(value)
}

fn is_whole(model: &Model, value: &Expr) -> bool {
    let is_whole_term = |term: &(Var, f64)| model.domains()[term.0.index()].is_integer() && term.1.fract() == 0.0;
    value.constant().fract() == 0.0 && value.terms().iter().all(is_whole_term)
}
