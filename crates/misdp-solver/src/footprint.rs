//! The bytes that each stage of a solve adds, on one thread.
//!
//! The tree watches the resident set ten times a second, but setting a strategy up, or its first node, can take
//! gigabytes at once. So each stage asks for room first. The factors fit the peaks measured on catalog models with
//! blocks of order 300 to 3,000.

use misdp_boxes::Boxes;
use misdp_model::Model;

pub(crate) fn pattern_search(model: &Model) -> usize {
    80 * model.variable_count() + 16 * coefficients(model)
}

/// A rewritten model, and the way back to this one.
pub(crate) fn copy(model: &Model) -> usize {
    100 * coefficients(model)
}

pub(crate) fn sign_detection(model: &Model) -> usize {
    70 * coefficients(model)
}

pub(crate) fn sign_search(order: usize) -> usize {
    160 * pairs(order)
}

pub(crate) fn packing_detection(model: &Model) -> usize {
    170 * coefficients(model)
}

pub(crate) fn packing_search(points: usize) -> usize {
    250 * pairs(points)
}

/// The checker holds each of the model's blocks as a dense matrix, however little of it presolve leaves.
pub(crate) fn checking(model: &Model) -> usize {
    24 * model.lmis().iter().map(|lmi| pairs(lmi.order())).max().unwrap_or(0)
}

pub(crate) fn presolve(model: &Model) -> usize {
    550 * model.variable_count() + 110 * coefficients(model)
}

pub(crate) fn box_search(model: &Model, boxes: &Boxes) -> usize {
    60 * coefficients(model) + 700 * boxes.conic_orders().map(pairs).sum::<usize>() + boxes.system_bytes()
}

pub(crate) fn proof(model: &Model) -> usize {
    700 * coefficients(model)
}

/// The variables, and their coefficients in rows, blocks and memberships.
fn coefficients(model: &Model) -> usize {
    let in_rows: usize = model.rows().iter().map(|row| row.terms().len()).sum();
    let in_blocks: usize = model.lmis().iter().flat_map(|lmi| lmi.entries()).map(|entry| entry.terms.len()).sum();
    let in_sets: usize = model.memberships().iter().map(|membership| membership.variables().count()).sum();
    model.variable_count() + in_rows + in_blocks + in_sets
}

fn pairs(order: usize) -> usize {
    order * order / 2
}
