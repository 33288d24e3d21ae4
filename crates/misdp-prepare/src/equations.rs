//! Variables that an equation defines: copies such as `X[i,j] = X[j,i]`, slacks, and names for a sum.

use misdp_model::{Row, Term};

use crate::columns::Columns;
use crate::edit::{Edit, Ground};

/// A sum replaces a variable in at most this many rows and entries, so that the model stays sparse.
const MOST_COPIES: usize = 4;

pub(crate) fn substitute(columns: &Columns<'_>) -> Edit {
    let mut edit = Edit::default();
    for (index, row) in columns.model.rows().iter().enumerate().filter(|(_, row)| row.is_equation()) {
        for variable in replaceable(columns, row) {
            if edit.define_by_row(columns.model, index, row.lower(), variable, Ground::Implied) {
                break;
            }
        }
    }
    edit
}

/// The variables that may give way to the rest of a row without hiding what a block is, the best choice first.
pub(crate) fn replaceable(columns: &Columns<'_>, row: &Row) -> Vec<usize> {
    let is_integer = |term: &&Term| columns.domain(term.0.index()).is_integer();
    let is_in_block = |term: &&Term| columns.of(term.0.index()).entries > 0;
    let terms = row.terms();
    let continuous = terms.len() - terms.iter().filter(is_integer).count();
    let outside = terms.len() - terms.iter().filter(is_in_block).count();
    let may_go = |term: &&Term| {
        let column = columns.of(term.0.index());
        let copies = column.rows.len() - 1 + column.entries as usize;
        let is_only_outsider = !is_in_block(term) && outside == 1;
        match (is_integer(term), terms) {
            (_, [_]) | (false, [_, _]) => true,
            // The row `2x = 3y` must not hide that both are binary.
            (true, [first, second]) => first.1.abs() == second.1.abs(),
            (false, _) => copies == 0 || (copies <= MOST_COPIES && (continuous == 1 || is_only_outsider)),
            (true, _) => copies <= MOST_COPIES && is_only_outsider,
        }
    };
    let mut variables: Vec<usize> = terms.iter().rev().filter(may_go).map(|term| term.0.index()).collect();
    variables.retain(|&variable| columns.may_substitute(variable));
    variables.sort_by_key(|&variable| (columns.domain(variable).is_integer(), columns.of(variable).entries > 0));
    variables
}
