//! The local searches behind the primal heuristics. They find good solutions and prove nothing.

pub(crate) mod assignment;
pub(crate) mod classes;
pub(crate) mod flips;
pub(crate) mod tour;

/// `wanted` steps, or fewer when each costs so many operations that the search would delay the solver noticeably.
pub(crate) fn affordable(wanted: usize, cost_of_a_step: usize) -> usize {
    const OPERATIONS: usize = 40_000_000;
    wanted.min(OPERATIONS / cost_of_a_step.max(1))
}
