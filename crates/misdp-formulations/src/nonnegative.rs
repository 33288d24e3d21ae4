//! The doubly nonnegative relaxation.

use std::collections::HashSet;

use misdp_model::{Domain, Expr, Lmi, Model, Term};

/// The continuous relaxation, with the entries of its lifted matrices kept nonnegative.
///
/// The formulations of this crate bound their entries, so for them it is [`Model::relaxed`]. A model written by hand
/// may leave the lifted matrix free. For a block `[1 x'; x X]` or `[I P'; P X]` whose border is binary and whose
/// diagonal equals the border's row sums (as written, or by one equation), X is xx' or PP' at every integer point, and
/// X ≥ 0 is added. An entry that could be negative at a feasible point, as in kX - J, is never restricted: the result
/// is a relaxation of any model.
pub fn doubly_nonnegative(model: &Model) -> Model {
    let equations = model.rows().iter().filter(|row| row.is_equation());
    let equations: HashSet<_> = equations.map(|row| fingerprint(row.terms(), -row.upper())).collect();
    let mut relaxation = model.relaxed();
    for lmi in model.lmis() {
        let determined = determined_rows(model, lmi, &equations);
        for entry in lmi.entries().filter(|entry| determined[entry.row] && determined[entry.column]) {
            let entry = entry.to_expr();
            if least_value(&entry, model.domains()) < 0.0 {
                // The entry comes from this model, so the row cannot be refused.
                relaxation.constrain(entry.at_least(0.0)).ok();
            }
        }
    }
    relaxation
}

/// The rows of the block whose Schur complement, after the leading identity, has a zero diagonal at integer points.
fn determined_rows(model: &Model, lmi: &Lmi, equations: &HashSet<Vec<u64>>) -> Vec<bool> {
    let is_constant = |row: usize, column: usize, value: f64| {
        let entry = lmi.entry(row, column);
        entry.terms.is_empty() && entry.constant == value
    };
    let is_identity_row = |&row: &usize| (0..=row).all(|column| is_constant(row, column, f64::from(row == column)));
    let border = (0..lmi.order()).take_while(is_identity_row).count();
    let is_binary = |row: usize, column: usize| match lmi.entry(row, column) {
        entry if entry.constant != 0.0 => is_constant(row, column, 1.0),
        entry => match *entry.terms {
            [] => true,
            [(var, 1.0)] => {
                let domain = model.domains()[var.index()];
                domain.is_integer() && domain.lower() > -1.0 && domain.upper() < 2.0
            }
            _ => false,
        },
    };
    let is_determined = |row: usize| {
        let sum: Expr = (0..border).map(|column| lmi.entry(row, column).to_expr()).sum();
        let gap = (lmi.entry(row, row).to_expr() - sum).simplified();
        let vanishes = gap == Expr::default() || equations.contains(&fingerprint(gap.terms(), gap.constant()));
        vanishes && (0..border).all(|column| is_binary(row, column))
    };
    (0..lmi.order()).map(|row| row >= border && is_determined(row)).collect()
}

/// The equation `terms + constant = 0`, in a form that ignores its sign.
fn fingerprint(terms: &[Term], constant: f64) -> Vec<u64> {
    let sign = terms.first().map_or(1.0, |term| term.1.signum());
    let bits = |number: f64| (sign * number + 0.0).to_bits();
    terms
        .iter()
        .flat_map(|&(var, coefficient)| [var.index() as u64, bits(coefficient)])
        .chain([bits(constant)])
        .collect()
}

fn least_value(expr: &Expr, domains: &[Domain]) -> f64 {
    let least = |&(var, coefficient): &Term| {
        let domain = domains[var.index()];
        coefficient * if coefficient > 0.0 { domain.lower() } else { domain.upper() }
    };
    expr.constant() + expr.terms().iter().map(least).sum::<f64>()
}
