//! The local searches behind the primal heuristics. They find good solutions and prove nothing.

pub mod assignment;
pub mod classes;
pub mod flips;
pub mod tour;

/// `wanted` steps, or fewer when each costs so many operations that the search would delay the solver noticeably.
pub fn affordable(wanted: usize, cost_of_a_step: usize) -> usize {
    const OPERATIONS: usize = 40_000_000;
    wanted.min(OPERATIONS / cost_of_a_step.max(1))
}
