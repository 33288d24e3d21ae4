//! Blocks with a unit diagonal whose entries may be 0 as well as 1 or -1.
//!
//! Such a block is PSD exactly when its points fall into classes, with a sign matrix on each class and zeros between
//! them (de Meijer and Sotirov, Proposition 4). Flipping the signs of each class at random gives sign matrices whose
//! mean is the block. So if only the objective reads the entries, some sign matrix is optimal.

use discrete_psd::ndarray::Array2;
use discrete_psd::{Cut, SignedPacking};
use misdp_model::{Domain, Entry, Expr, Lmi, Var};

use crate::columns::{Columns, Direction};
use crate::edit::{Edit, Ground};

/// An entry off the diagonal that can be 1 and -1, in units of the diagonal.
struct Choice {
    row: usize,
    column: usize,
    /// Each of its variables, with its values when the entry is -1 and 1.
    variables: Vec<(Var, [f64; 2])>,
    /// By how much 1 costs more than -1.
    surcharge: f64,
}

/// Replaces the variables of the first such block by one binary variable for each entry.
pub(crate) fn restrict_to_signs(columns: &Columns<'_>) -> Edit {
    let mut edit = Edit::default();
    let found = columns.model.lmis().iter().find_map(|lmi| Some((lmi, choices(columns, lmi)?)));
    let Some((lmi, choices)) = found else { return edit };
    for choice in &choices {
        let is_positive = edit.new_variable(columns.model, Domain::BINARY);
        for &(variable, [low, high]) in &choice.variables {
            edit.define(variable.index(), Expr::new([(is_positive, high - low)], low), Ground::Dominant);
        }
    }
    let lmi = lmi.clone();
    edit.new_values = Some(Box::new(move |old| {
        let signs = cheaper_cut(&lmi, &choices, old).to_matrix();
        choices.iter().map(|choice| f64::from(signs[(choice.row, choice.column)] > 0)).collect()
    }));
    edit
}

/// The entries that vary, if the block is of this kind and some entry can be 0.
fn choices(columns: &Columns<'_>, lmi: &Lmi) -> Option<Vec<Choice>> {
    let unit = lmi.entry(0, 0).constant;
    let can_vanish = |entry: Entry<'_>| entry.terms.first().is_some_and(|term| term.1.abs() == unit);
    if unit <= 0.0 || lmi.entries().len() != lmi.order() * (lmi.order() + 1) / 2 || !lmi.entries().any(can_vanish) {
        return None;
    }
    let mut choices = Vec::new();
    for entry in lmi.entries() {
        let is_diagonal = entry.row == entry.column;
        match entry.terms {
            [] if entry.constant == unit || (entry.constant == -unit && !is_diagonal) => {}
            [_, ..] if !is_diagonal => choices.push(choice(columns, entry, unit)?),
            _ => return None,
        }
    }
    Some(choices)
}

fn choice(columns: &Columns<'_>, entry: Entry<'_>, unit: f64) -> Option<Choice> {
    let (first, step) = entry.terms[0];
    let price = columns.of(first.index()).cost / step;
    if step.abs() != unit && step.abs() != 2.0 * unit {
        return None;
    }
    let mut variables = Vec::new();
    let mut ends = [entry.constant; 2];
    for &(variable, coefficient) in entry.terms {
        let (column, domain) = (columns.of(variable.index()), columns.domain(variable.index()));
        let is_private = column.entries == 1 && column.rows.is_empty() && columns.may_substitute(variable.index());
        let is_like_first = coefficient.abs() == step.abs() && column.cost / coefficient == price;
        // A lone variable's bounds may be wider than the block allows, or absent.
        let values = Direction::BOTH.map(|direction| match entry.terms {
            [_] => (direction.sign() * unit - entry.constant) / coefficient,
            _ => direction.times(coefficient).bound(domain),
        });
        let is_allowed = |value: &f64| value.fract() == 0.0 && (domain.lower()..=domain.upper()).contains(value);
        if !(is_private && is_like_first && domain.is_integer() && values.iter().all(is_allowed)) {
            return None;
        }
        ends = [0, 1].map(|end| ends[end] + coefficient * values[end]);
        variables.push((variable, values));
    }
    let choice = Choice { row: entry.row, column: entry.column, variables, surcharge: 2.0 * unit * price };
    (ends == [-unit, unit]).then_some(choice)
}

/// A sign matrix that costs no more than the block does at a solution. Each class in turn takes the cheaper of its two
/// orientations towards the classes before it.
fn cheaper_cut(lmi: &Lmi, choices: &[Choice], point: &[f64]) -> Cut {
    let unit = lmi.entry(0, 0).constant;
    let matrix: Array2<i8> = lmi.value(point).mapv(|entry| (entry / unit).round() as i8);
    let Ok(classes) = SignedPacking::from_matrix(&matrix) else { return Cut::from_sides(vec![true; lmi.order()]) };
    let class = |point: usize| classes.support().block_of(point).unwrap_or(0);
    let mut links = vec![Vec::new(); classes.rank().max(1)];
    for choice in choices.iter().filter(|choice| class(choice.row) != class(choice.column)) {
        links[class(choice.row).max(class(choice.column))].push(choice);
    }
    let mut flips = vec![1.0; links.len()];
    let sign = |point: usize, flips: &[f64]| f64::from(classes.signs()[point]) * flips[class(point)];
    for (later, links) in links.iter().enumerate() {
        let cost = |link: &&Choice| link.surcharge * sign(link.row, &flips) * sign(link.column, &flips);
        if links.iter().map(cost).sum::<f64>() > 0.0 {
            flips[later] = -1.0;
        }
    }
    Cut::from_sides((0..lmi.order()).map(|point| sign(point, &flips) > 0.0))
}
