//! A search for solutions that runs beside the tree, a little at a time.
//!
//! It anneals again and again, for longer each time, and crosses each result with the best solution so far. Work is
//! counted, not timed, so that a search can be repeated. Its unit is about a nanosecond.

use rand::Rng;

use crate::anneal::{REPLICAS, Replicas};
use crate::{Graph, Random, Sign, Weight};

const FIRST_SWEEPS: usize = 24;
/// Each run has this many times the sweeps of the last, up to the most.
const GROWTH: f64 = 1.2;
const MOST_SWEEPS_PER_VERTEX: usize = 20;
/// Temperatures, in units of a typical field.
const HOT: f32 = 0.6;
const COLD: f32 = 0.1;
/// A run from the best solution starts within this range, so that it keeps some of it.
const REHEAT: std::ops::Range<f32> = 0.18..0.45;
/// One run in this many starts from random signs instead.
const RUNS_PER_RESTART: usize = 3;
/// Each run ends with this many sweeps at temperature zero.
const QUENCHES: usize = 3;
const WORK_PER_VERTEX: f64 = 5.0;
const WORK_PER_EDGE: f64 = 2.0;
/// Crossing one replica with the best costs as much as this many sweeps.
const SWEEPS_PER_CROSSING: f64 = 1.5;

/// The least and the most work for each unit of the tree's.
const LEAST_SHARE: f64 = 0.02;
const MOST_SHARE: f64 = 2.0;
/// The share starts to fall after this many times the work that found the best solution.
const PATIENCE: f64 = 4.0;
/// Nor does it fall before this times the fourth power of the order, which is small against any tree's work.
const FIRST_WORK: f64 = 2e-3;

/// One cooling.
struct Run {
    start: f32,
    sweeps: usize,
    done: usize,
}

pub struct Improver {
    replicas: Replicas,
    run: Run,
    runs: usize,
    best: Vec<Sign>,
    best_cost: Weight,
    spent: f64,
    spent_at_success: f64,
    /// Work that is granted and not yet done.
    credit: f64,
}

impl Improver {
    /// Every later call must pass the same graph.
    pub fn new(graph: &Graph, random: &mut Random) -> Self {
        let mut replicas = Replicas::new(graph, random);
        replicas.scatter(random);
        let best = vec![1; graph.order()];
        let run = Run { start: HOT, sweeps: FIRST_SWEEPS, done: 0 };
        let best_cost = graph.cost(&best);
        Self { replicas, run, runs: 0, best, best_cost, spent: 0.0, spent_at_success: 0.0, credit: 0.0 }
    }

    pub fn best(&self) -> &[Sign] {
        &self.best
    }

    pub fn best_cost(&self) -> Weight {
        self.best_cost
    }

    /// Grants a share of this much work of the tree's. The share is large while the search succeeds.
    pub fn grant_share(&mut self, work: f64) {
        let promising = (PATIENCE * self.spent_at_success).max(FIRST_WORK * (self.best.len() as f64).powi(4));
        let share = MOST_SHARE * (promising / self.spent.max(1.0)).powi(2);
        self.credit += work * share.clamp(LEAST_SHARE, MOST_SHARE);
    }

    pub fn grant(&mut self, work: f64) {
        self.credit += work;
    }

    /// Grants what this many sweeps take.
    pub fn grant_sweeps(&mut self, graph: &Graph, sweeps: usize) {
        self.credit += sweeps as f64 * sweep_work(graph);
    }

    pub fn has_credit(&self) -> bool {
        self.credit > 0.0
    }

    /// Works until the credit or `most` is used up, or a run finds a better solution, which the result tells.
    pub fn advance(&mut self, graph: &Graph, most: f64, random: &mut Random) -> bool {
        let limit = self.spent + most;
        while self.has_credit() && self.spent < limit {
            let Run { start, sweeps, done } = self.run;
            if done < sweeps + QUENCHES {
                let cooled = done as f32 / sweeps as f32;
                let temperature = if done < sweeps { start + (COLD - start) * cooled } else { 0.0 };
                self.replicas.sweep(temperature, random);
                self.run.done += 1;
                self.spend(sweep_work(graph));
            } else if self.finish_run(graph, random) {
                return true;
            }
        }
        false
    }

    fn spend(&mut self, work: f64) {
        self.spent += work;
        self.credit -= work;
    }

    /// Crosses the replicas with each other and then with the best, and starts the next run.
    fn finish_run(&mut self, graph: &Graph, random: &mut Random) -> bool {
        let mut result = self.replicas.replica(0);
        for lane in 1..REPLICAS {
            cross(graph, &mut result, &self.replicas.replica(lane));
        }
        self.spend(REPLICAS as f64 * SWEEPS_PER_CROSSING * sweep_work(graph));
        let is_better = self.absorb(graph, &result);
        if is_better {
            self.spent_at_success = self.spent;
        }

        self.runs += 1;
        let start = if self.runs.is_multiple_of(RUNS_PER_RESTART) {
            self.replicas.scatter(random);
            HOT
        } else {
            self.replicas.set_all(&self.best);
            random.random_range(REHEAT)
        };
        let longest = FIRST_SWEEPS.max(MOST_SWEEPS_PER_VERTEX * graph.order());
        let sweeps = longest.min((GROWTH * self.run.sweeps as f64) as usize);
        self.run = Run { start, sweeps, done: 0 };
        is_better
    }

    /// Takes what is good in a solution into the best. Tells whether that lowered its cost.
    pub fn absorb(&mut self, graph: &Graph, signs: &[Sign]) -> bool {
        cross(graph, &mut self.best, signs);
        let before = std::mem::replace(&mut self.best_cost, graph.cost(&self.best));
        self.best_cost < before
    }
}

fn sweep_work(graph: &Graph) -> f64 {
    1.0 + WORK_PER_VERTEX * graph.order() as f64 + WORK_PER_EDGE * graph.edges().len() as f64
}

/// Changes `signs` so that it costs no more than it did, nor than `other`.
///
/// The vertices on which the two differ fall into connected clusters, and each can be flipped without regard to the
/// others. Of `other` and `-other`, which is as good, the nearer one gives smaller clusters. Ties are flipped too, which
/// moves the solution along its plateau.
fn cross(graph: &Graph, signs: &mut [Sign], other: &[Sign]) {
    let agreement: isize = signs.iter().zip(other).map(|(one, other)| isize::from(one * other)).sum();
    let minority = if agreement >= 0 { -1 } else { 1 };
    let differs: Vec<bool> = signs.iter().zip(other).map(|(one, other)| one * other == minority).collect();
    let mut is_seen = vec![false; signs.len()];
    let mut cluster = Vec::new();
    for seed in 0..signs.len() {
        if !differs[seed] || std::mem::replace(&mut is_seen[seed], true) {
            continue;
        }
        cluster.clear();
        cluster.push(seed);
        let (mut boundary, mut next) = (0, 0);
        while let Some(&vertex) = cluster.get(next) {
            next += 1;
            for (neighbour, weight) in graph.neighbours(vertex) {
                if !differs[neighbour] {
                    boundary += weight * Weight::from(signs[vertex] * signs[neighbour]);
                } else if !std::mem::replace(&mut is_seen[neighbour], true) {
                    cluster.push(neighbour);
                }
            }
        }
        if boundary >= 0 {
            cluster.iter().for_each(|&vertex| signs[vertex] *= -1);
        }
    }
}
