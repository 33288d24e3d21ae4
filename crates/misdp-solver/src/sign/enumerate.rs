//! Closing a node with a handful of free signs by trying them all.

use super::Subproblem;
use crate::tree::Visit;

/// Up to this order, enumeration is quicker than one bound.
pub(super) const LARGEST_ORDER: usize = 13;

/// Offers every sign vector that might beat the incumbent, and returns a bound on the node.
pub(super) fn enumerate(node: &Subproblem<'_>, visit: &Visit<'_>) -> f64 {
    let (problem, order) = (&node.problem, node.problem.order);
    let count = 1usize << (order - 1);
    let error = problem.error
        + (count + order) as f64 * order as f64 * f64::EPSILON * (problem.mass() + problem.constant.abs());
    let mut signs = vec![1.0; order];
    let (mut cost, mut bound) = (problem.value(&signs), f64::INFINITY);
    for step in 1..=count {
        if cost - error >= visit.cutoff() {
            bound = bound.min(cost - error);
        } else if problem.admits(&signs) {
            // Whether the checker takes it or not, this point no longer counts against the incumbent.
            node.offer(&signs, visit);
        }
        // In Gray-code order one sign changes at a time.
        let index = step.trailing_zeros() as usize + 1;
        if index < order {
            signs[index] = -signs[index];
            cost += 2.0 * signs[index] * problem.cost_row(index).iter().zip(&signs).map(|(a, b)| a * b).sum::<f64>();
        }
    }
    bound.min(visit.incumbent_cost())
}
