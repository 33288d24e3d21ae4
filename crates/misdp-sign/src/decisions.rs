//! A merging as rows of the model, and back.

use misdp_lowrank::internal::Signed;
use misdp_model::{Expr, Var};
use misdp_structure::sign::Embedding;
use misdp_tree::Decision;

use crate::merging::Merging;
use crate::translate;

/// For each sign, that its variable equals or opposes that of the first sign in its class.
pub(crate) fn of_merging(embedding: &Embedding, merging: &Merging) -> Vec<Decision> {
    // Half of `z_0 z_index`.
    let half_sign = |index: usize| match embedding.tellers.get(index)? {
        Some((variable, lower)) => Some(Var::from_index(*variable) - (*lower as f64 + 0.5)),
        None => (index == 0).then(|| Expr::from(0.5)),
    };
    let decision = |index: usize| {
        let leader = Some(merging.leader(Signed::new(index, false))).filter(|leader| leader.index() != index)?;
        Some(Decision::new(half_sign(index)? - half_sign(leader.index())? * leader.sign(), 0.0, 0.0))
    };
    (0..embedding.order).filter_map(decision).collect()
}

/// The merges that decisions on two or three signs force.
pub(crate) fn merging_within(embedding: &Embedding, decisions: &[Decision]) -> Merging {
    let mut merging = Merging::identity(embedding.order);
    for decision in decisions.iter().filter(|decision| !decision.terms().any(|term| embedding.is_side_variable(term.0)))
    {
        let row = translate::row(embedding, decision.terms(), decision.lower(), decision.upper());
        let mut indices: Vec<usize> = row.terms.iter().flat_map(|term| [term.0, term.1]).collect();
        indices.sort_unstable();
        indices.dedup();
        if indices.len() > 3 {
            continue;
        }
        let is_negative =
            |pattern: u8, index: usize| indices.binary_search(&index).is_ok_and(|at| pattern >> at & 1 == 1);
        let are_opposite = |pattern: u8, i: usize, j: usize| is_negative(pattern, i) != is_negative(pattern, j);
        let is_allowed = |&pattern: &u8| {
            let terms = row.terms.iter().map(|&(i, j, value)| if are_opposite(pattern, i, j) { -value } else { value });
            (row.lower - row.error..=row.upper + row.error).contains(&terms.sum())
        };
        let allowed: Vec<u8> = (0..1 << indices.len()).filter(is_allowed).collect();
        let Some(&first) = allowed.first() else { continue };
        for (position, &i) in indices.iter().enumerate() {
            for &j in &indices[..position] {
                if allowed.iter().all(|&pattern| are_opposite(pattern, i, j) == are_opposite(first, i, j)) {
                    // A node whose decisions contradict each other is empty, so any node holds it.
                    _ = merging.equate(Signed::new(i, false), Signed::new(j, are_opposite(first, i, j)));
                }
            }
        }
    }
    merging
}
