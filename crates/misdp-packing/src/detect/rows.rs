//! Simplifying a row on the entries of `Y`.

use misdp_model::tolerance::FINEST_ROW;

use super::rescaling::Rescaling;
use crate::domain::Domain;
use crate::problem::PairRow;
use misdp_structure::Interval;
use misdp_structure::packing::NOISE;

/// Writes each sum of `Y_ai` over all anchors as `Y_ii`, substitutes decided entries, and rescales. A row that only
/// decides one entry goes into `root`, and one that always holds is dropped.
pub(super) fn simplify(mut row: PairRow, anchors: usize, root: &mut Domain) -> Option<PairRow> {
    if anchors > 1 {
        let mut terms = Vec::with_capacity(row.terms.len());
        for line in row.terms.chunk_by(|left, right| left.0 == right.0) {
            let (point, weight) = (line[0].0, line[0].2);
            let shared = |anchor: usize| {
                line.get(anchor).is_some_and(|term| term.1 == anchor && (term.2 - weight).abs() <= NOISE * weight.abs())
            };
            if point >= anchors && (0..anchors).all(shared) {
                let own = weight + line.last().filter(|term| term.1 == point).map_or(0.0, |term| term.2);
                terms.extend(line[anchors..].iter().filter(|term| term.1 != point));
                terms.extend((own.abs() > NOISE * weight.abs()).then_some((point, point, own)));
            } else {
                terms.extend(line);
            }
        }
        row.terms = terms;
    }
    let mut coefficients: Vec<f64> = row.terms.iter().map(|term| term.2).collect();
    if coefficients.is_empty() {
        if row.sides.excess(0.0) > FINEST_ROW {
            root.clear();
        }
        return None;
    }
    row.sides = Rescaling::apply(&mut coefficients).sides(row.sides);
    row.terms.iter_mut().zip(coefficients).for_each(|(term, coefficient)| term.2 = coefficient);
    row.terms.retain(|&(i, j, coefficient)| {
        if root.entry(i, j) == Some(true) {
            row.sides = row.sides.shifted(-coefficient);
        }
        root.entry(i, j).is_none()
    });
    let reach = row.terms.iter().fold(Interval::at(0.0), |reach, term| reach.with_optional(term.2));
    let allows = |value: f64| row.sides.contains(value);
    match row.terms[..] {
        _ if row.sides.covers(reach) => {}
        [] => root.clear(),
        [(i, j, coefficient)] if allows(0.0) || allows(coefficient) => _ = root.decide(i, j, allows(coefficient)),
        [(i, j, a), (k, l, b)] if anchors == 1 && i == j && k == l && allows(0.0) && allows(a) && allows(b) => {
            if !allows(a + b) {
                root.decide(i, k, false);
            }
        }
        _ => return Some(row),
    }
    None
}
