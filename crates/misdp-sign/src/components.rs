//! Small parts of a problem that no cost connects to the rest, except through the border.
//!
//! A tree over many independent parts is the product of their trees, so each small one is settled on its own.

use misdp_lowrank::internal::{Problem, Signed};

use crate::enumerate::{LARGEST_ORDER, for_each_pattern};
use crate::propagate::Equal;

/// Merges that tie each small part of a problem without side constraints to the border, as is best for that part.
pub(crate) fn settled(problem: &Problem) -> Vec<Equal> {
    let mut unseen: Vec<usize> = (1..problem.order).collect();
    let mut merges = Vec::new();
    while let Some(first) = unseen.pop() {
        let (mut part, mut next) = (vec![0, first], 1);
        while next < part.len() && !unseen.is_empty() {
            let costs = problem.cost_row(part[next]);
            part.extend(unseen.extract_if(.., |other| costs[*other] != 0.0));
            next += 1;
        }
        if part.len() <= LARGEST_ORDER && part.len() < problem.order {
            let signs = best_signs(problem, &part);
            merges
                .extend(part.iter().zip(signs).map(|(&at, sign)| (Signed::new(0, false), Signed::new(at, sign < 0.0))));
        }
    }
    merges
}

fn best_signs(problem: &Problem, part: &[usize]) -> Vec<f64> {
    let cost = part.iter().flat_map(|&row| part.iter().map(move |&column| problem.cost_row(row)[column])).collect();
    let alone = Problem { order: part.len(), cost, ..Problem::default() };
    let mut best = (f64::INFINITY, Vec::new());
    for_each_pattern(&alone, |signs, _| {
        // Summed afresh, the cost has no more error than the problem allows for; the running one drifts.
        let cost = alone.value(signs);
        if cost < best.0 {
            best = (cost, signs.to_vec());
        }
    });
    best.1
}
