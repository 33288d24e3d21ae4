//! The local searches behind the primal heuristics. They find good solutions and prove nothing.

pub(crate) mod assignment;
pub(crate) mod classes;
pub(crate) mod flips;
pub(crate) mod tour;

use rand::SeedableRng;

/// The seeded generator of every heuristic and instance generator.
pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// `wanted` steps, or fewer when each costs so many operations that the search would delay the solver noticeably.
pub(crate) fn affordable(wanted: usize, cost_of_a_step: usize) -> usize {
    const OPERATIONS: usize = 40_000_000;
    wanted.min(OPERATIONS / cost_of_a_step.max(1))
}
