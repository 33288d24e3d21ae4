//! Closing a node with a handful of free signs by trying them all.

use misdp_lowrank::internal::Problem;
use misdp_remainder::Effort;

use crate::node::Subproblem;
use misdp_tree::Visit;

/// Up to this order, enumeration is quicker than one bound.
pub(crate) const LARGEST_ORDER: usize = 13;

/// Offers every sign vector that might beat the incumbent, and returns a bound on the node.
pub(crate) fn enumerate(node: &Subproblem<'_>, visit: &Visit<'_>) -> f64 {
    let (problem, mut bound) = (&node.problem, f64::INFINITY);
    let error = problem.error + pattern_error(problem);
    let (least_side_cost, _) = problem.side_costs();
    for_each_pattern(problem, |signs, cost| {
        let least = cost - error + least_side_cost;
        let least = if least < visit.cutoff() { cost - error + problem.least_side_cost(signs) } else { least };
        if least >= visit.cutoff() {
            bound = bound.min(least);
        } else if problem.admits(signs) {
            // Whether the checker takes it or not, this point no longer counts against the incumbent.
            node.offer(signs, Effort::Thorough, visit);
        }
    });
    bound.min(visit.incumbent_cost())
}

/// How far the costs of [`for_each_pattern`] can drift.
fn pattern_error(problem: &Problem) -> f64 {
    let additions = ((1 << (problem.order - 1)) + problem.order) * problem.order;
    additions as f64 * f64::EPSILON * (problem.mass() + problem.constant.abs())
}

/// Passes each sign vector that starts with 1, and its cost, to `take`.
pub(crate) fn for_each_pattern(problem: &Problem, mut take: impl FnMut(&[f64], f64)) {
    let mut signs = vec![1.0; problem.order];
    let mut cost = problem.value(&signs);
    take(&signs, cost);
    for step in 1..1usize << (problem.order - 1) {
        // In Gray-code order one sign changes at a time.
        let index = step.trailing_zeros() as usize + 1;
        signs[index] = -signs[index];
        cost += 2.0 * signs[index] * problem.cost_row(index).iter().zip(&signs).map(|(a, b)| a * b).sum::<f64>();
        take(&signs, cost);
    }
}
