//! A relaxation with odd cycles, by either engine.

use rand::SeedableRng;
use serde::{Deserialize, Serialize};

use crate::{Dual, Graph, Pattern, Pool, Random, Vectors, Weight, linear};

/// Sweeps before the first cycles are sought, and before a bound is validated.
const SETTLING_SWEEPS: usize = 80;
const STEPS_PER_ROUND: usize = 20;
const SWEEPS_PER_STEP: usize = 2;
/// The cycles on an edge together move by about this share of their violations. With much more, the values oscillate.
const RATE: f64 = 0.3;
/// In the units of [`Improver`](crate::Improver), for an edge or a side in a step.
const WORK_PER_ENTRY: f64 = 50.0;

/// What the edges' values are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Engine {
    /// Any numbers in [-1, 1].
    Linear,
    /// Inner products of unit vectors.
    LowRank,
}

pub struct Relaxation<'a> {
    pool: Pool<'a>,
    low_rank: Option<(Vectors, Pattern)>,
}

impl<'a> Relaxation<'a> {
    /// With the linear engine.
    pub fn new(pool: Pool<'a>) -> Self {
        Self { pool, low_rank: None }
    }

    /// Changes to the low-rank engine, if its factorisations are quick and have room. Tells whether it did.
    pub fn add_vectors(&mut self, seed: u64, has_room: impl Fn(usize) -> bool) -> bool {
        let graph = self.pool.graph;
        let Some(pattern) = Pattern::new(graph).filter(|pattern| has_room(pattern.bytes())) else { return false };
        let mut vectors = Vectors::new(graph.order(), &mut Random::seed_from_u64(seed));
        settle(&mut vectors, &self.pool.dual().lagrangian(graph));
        self.pool.values = vectors.values(graph);
        self.low_rank = Some((vectors, pattern));
        true
    }

    pub fn is_linear(&self) -> bool {
        self.low_rank.is_none()
    }

    /// About the bound that [`dual`](Self::dual) would give.
    pub fn estimate(&self) -> Weight {
        let linear = self.pool.dual();
        match &self.low_rank {
            Some((vectors, _)) => vectors.estimate(&linear.lagrangian(self.pool.graph)) as Weight,
            None => linear.bound,
        }
    }

    pub fn pool(&self) -> &Pool<'a> {
        &self.pool
    }

    /// Drops idle cycles and adds violated ones. Returns how many it added, and the work that it took.
    pub fn separate(&mut self) -> (usize, f64) {
        self.pool.separate()
    }

    /// Moves the values and the multipliers, and returns the work that it took.
    ///
    /// The low-rank engine alternates a subgradient step on the multipliers with sweeps on the Lagrangian.
    pub fn iterate(&mut self, should_stop: impl Fn() -> bool) -> f64 {
        let pool = &mut self.pool;
        let Some((vectors, _)) = &mut self.low_rank else { return linear::iterate(pool, should_stop) };
        let rates: Vec<f64> = pool.crowding().into_iter().map(|crowding| RATE / crowding).collect();
        for _ in (0..STEPS_PER_ROUND).take_while(|_| !should_stop()) {
            for (cycle, rate) in pool.cycles.iter_mut().zip(&rates) {
                cycle.multiplier = (cycle.multiplier + rate * cycle.violation(|edge| pool.values[edge])).max(0.0);
            }
            let lagrangian = pool.dual().lagrangian(pool.graph);
            (0..SWEEPS_PER_STEP).for_each(|_| vectors.sweep(&lagrangian));
            pool.values = vectors.values(pool.graph);
        }
        WORK_PER_ENTRY * (STEPS_PER_ROUND * pool.size()) as f64
    }

    /// What the multipliers show, if that is more than `known`.
    pub fn dual(&self, known: Weight, should_stop: impl Fn() -> bool) -> Option<Dual> {
        let linear = self.pool.dual();
        if let Some((vectors, pattern)) = &self.low_rank {
            let (mut vectors, lagrangian) = (vectors.clone(), linear.lagrangian(self.pool.graph));
            settle(&mut vectors, &lagrangian);
            if let Some(bound) = vectors.bound(&lagrangian, pattern, known.max(linear.bound), should_stop) {
                return Some(Dual { bound, reduced: vec![0; linear.reduced.len()] });
            }
        }
        Some(linear).filter(|dual| dual.bound > known)
    }
}

fn settle(vectors: &mut Vectors, graph: &Graph) {
    for _ in 0..SETTLING_SWEEPS {
        vectors.sweep(graph);
    }
}
