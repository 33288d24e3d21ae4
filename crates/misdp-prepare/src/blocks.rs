//! Blocks that are constant, that follow from another, or that fall apart.

use std::collections::HashMap;

use misdp_model::tolerance::ROUNDING;
use misdp_model::{Entry, Expr, Lmi, Model, Term};
use misdp_structure::Interval;

use crate::columns::Columns;
use crate::components::Components;
use crate::edit::{Edit, NewBlock};

/// A block is compared with at most this many earlier ones that look like it.
const MOST_COMPARISONS: usize = 8;

pub(crate) fn simplify(columns: &Columns<'_>) -> Edit {
    let lmis = columns.model.lmis();
    let mut edit = Edit::default();
    let mut lookalikes: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, lmi) in lmis.iter().enumerate() {
        let Some(first) = varying(lmi).next() else {
            if is_psd(lmi.order(), constants(lmi, 1.0)) {
                edit.dropped_blocks.push(index);
            }
            continue;
        };
        if split(index, lmi, &mut edit) {
            continue;
        }
        let earlier = lookalikes.entry((lmi.order(), first.row, first.column, first.terms[0].0)).or_default();
        if earlier.iter().any(|&other| implies(&lmis[other], lmi)) {
            edit.dropped_blocks.push(index);
            continue;
        }
        edit.dropped_blocks.extend(earlier.extract_if(.., |other| implies(lmi, &lmis[*other])));
        if earlier.len() < MOST_COMPARISONS {
            earlier.push(index);
        }
    }
    edit
}

fn varying(lmi: &Lmi) -> impl Iterator<Item = Entry<'_>> {
    lmi.entries().filter(|entry| !entry.terms.is_empty())
}

fn constants(lmi: &Lmi, factor: f64) -> impl Iterator<Item = (usize, usize, Expr)> {
    lmi.entries().map(move |entry| (entry.row, entry.column, (factor * entry.constant).into()))
}

/// Whether the checker takes a constant matrix for PSD.
fn is_psd(order: usize, entries: impl Iterator<Item = (usize, usize, Expr)>) -> bool {
    let mut model = Model::new();
    model.psd_entries(order, entries).is_ok() && model.check(&[]).is_ok()
}

/// Whether `weak` is a positive multiple of `strong` plus a constant PSD matrix, as `X` is of `kX - J`.
fn implies(strong: &Lmi, weak: &Lmi) -> bool {
    let Some((first, other)) = varying(strong).next().zip(varying(weak).next()) else { return false };
    // Each is multiplied by the other's first coefficient, since a quotient would round.
    let (strong_factor, weak_factor) = (other.terms[0].1.abs(), first.terms[0].1.abs());
    let terms_agree = |(own, other): (&Term, &Term)| {
        own.0 == other.0
            && (strong_factor * own.1 - weak_factor * other.1).abs() <= ROUNDING * (weak_factor * other.1).abs()
    };
    let entries_agree = |(own, other): (Entry<'_>, Entry<'_>)| {
        (own.row, own.column, own.terms.len()) == (other.row, other.column, other.terms.len())
            && own.terms.iter().zip(other.terms).all(terms_agree)
    };
    varying(strong).zip(varying(weak)).all(entries_agree)
        && varying(strong).count() == varying(weak).count()
        && is_psd(weak.order(), constants(weak, weak_factor).chain(constants(strong, -strong_factor)))
}

/// Replaces a block that a permutation makes block diagonal by its parts, and a part of order 1 by a row. Tells whether
/// it did.
fn split(index: usize, lmi: &Lmi, edit: &mut Edit) -> bool {
    let nonnegative = Interval { lower: 0.0, upper: f64::INFINITY };
    if lmi.order() == 1 {
        edit.new_rows.push((lmi.entry(0, 0).to_expr(), nonnegative));
        edit.dropped_blocks.push(index);
        return true;
    }
    let mut components = Components::new(lmi.order());
    for entry in lmi.entries() {
        components.connect([entry.row, entry.column]);
    }
    let Some(split) = components.split() else { return false };
    let empty = |members: &Vec<usize>| NewBlock { origin: Some(index), order: members.len(), entries: Vec::new() };
    let mut parts: Vec<NewBlock> = split.members.iter().map(empty).collect();
    for entry in lmi.entries() {
        let (row, column) = (split.places[entry.row], split.places[entry.column]);
        match &mut parts[row.component] {
            NewBlock { order: 1, .. } => edit.new_rows.push((entry.to_expr(), nonnegative)),
            part => part.entries.push((row.position, column.position, entry.to_expr())),
        }
    }
    edit.new_blocks.extend(parts.into_iter().filter(|part| part.order > 1));
    edit.dropped_blocks.push(index);
    true
}
