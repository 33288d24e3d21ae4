//! Continuous variables that occur only as their sum.
//!
//! A modelling tool states a block on a matrix variable that is not symmetric through `(X[i,j] + X[j,i]) / 2`. If
//! nothing else tells the two apart, both may take their mean.

use std::collections::HashMap;

use misdp_model::{Term, Var};

use crate::columns::Columns;
use crate::edit::{Edit, Ground};

pub(crate) fn merge(columns: &Columns<'_>) -> Edit {
    let mut shared_entries: HashMap<(Var, Var), u32> = HashMap::new();
    let mut pairs = Vec::new();
    for entry in columns.model.lmis().iter().flat_map(|lmi| lmi.entries()) {
        if let [first, second] = *entry.terms
            && are_alike(columns, first, second)
        {
            let shared = shared_entries.entry((first.0, second.0)).or_default();
            *shared += 1;
            if *shared == columns.of(first.0.index()).entries {
                pairs.push([first.0.index(), second.0.index()]);
            }
        }
    }
    let mut edit = Edit::default();
    for pair in &pairs {
        let mean = edit.new_variable(columns.model, columns.domain(pair[0]));
        for &variable in pair {
            edit.define(variable, mean.into(), Ground::Dominant);
        }
    }
    edit.new_values =
        Some(Box::new(move |old| pairs.iter().map(|pair| f64::midpoint(old[pair[0]], old[pair[1]])).collect()));
    edit
}

/// Whether two terms of an entry differ in nothing but the other entries that they may be in.
fn are_alike(columns: &Columns<'_>, first: Term, second: Term) -> bool {
    let variables = [first.0.index(), second.0.index()];
    let [one, other] = variables.map(|variable| columns.of(variable));
    let domain = columns.domain(variables[0]);
    first.1 == second.1
        && !domain.is_integer()
        && domain == columns.domain(variables[1])
        && (one.cost, one.entries, &one.rows) == (other.cost, other.entries, &other.rows)
        && variables.iter().all(|&variable| columns.may_substitute(variable))
}
