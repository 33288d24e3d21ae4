//! Annealing beside a tree. Each thread has its own, and they meet in the incumbent.

use misdp_graph::{Graph, Improver, Sign, Weight};
use misdp_tree::{Category, Decision, Random, Search, Strategy, Verdict, Visit};
use rand::SeedableRng;

use crate::reading::Reading;

/// The limits are looked at after this much work, which is about two milliseconds.
const WORK_BETWEEN_LOOKS: f64 = 2e6;
/// Enough for the first, shortest run.
const FIRST_SWEEPS: usize = 30;
/// The work of a node of the dense search, for each triple of signs. The root takes many times as much.
const DENSE_WORK_PER_TRIPLE: f64 = 0.5;
/// Before that root, annealing gets its share of this many nodes for each sign.
const ROOT_NODES_PER_SIGN: f64 = 2e-3;
/// A node counts as no more work than this share of the time that is left.
const SHARE_OF_TIME_LEFT: f64 = 0.15;

/// The result of a short run.
pub(crate) fn first_signs(graph: &Graph, search: &Search<'_>) -> Vec<Sign> {
    let mut random = Random::seed_from_u64(search.options().seed);
    let mut improver = Improver::new(graph, &mut random);
    improver.grant_sweeps(graph, FIRST_SWEEPS);
    while improver.has_credit() && !search.should_stop() {
        improver.advance(graph, WORK_BETWEEN_LOOKS, &mut random);
    }
    improver.best().to_vec()
}

/// One thread's search for solutions.
#[derive(Default)]
pub struct Annealer {
    /// It is built when it is first needed.
    improver: Option<Improver>,
    /// The cost of the incumbent that it has taken up, and of the signs that it has last offered.
    seen: Option<f64>,
    offered: Option<Weight>,
}

impl Annealer {
    /// The improver, once it knows the incumbent. `None` if heuristics are off.
    fn improver(&mut self, reading: &Reading, visit: &mut Visit<'_>) -> Option<&mut Improver> {
        if !visit.options().heuristics {
            return None;
        }
        let improver = self.improver.get_or_insert_with(|| {
            let mut improver = Improver::new(&reading.graph, visit.random);
            improver.grant_sweeps(&reading.graph, FIRST_SWEEPS);
            improver
        });
        if self.seen.replace(visit.incumbent_cost()) != self.seen
            && let Some(point) = visit.incumbent()
        {
            improver.absorb(&reading.graph, &reading.signs(&point));
        }
        Some(improver)
    }

    /// Anneals for a share of this much work of the tree's.
    pub(crate) fn keep_up(&mut self, work: f64, reading: &Reading, visit: &mut Visit<'_>) {
        let Some(improver) = self.improver(reading, visit) else { return };
        improver.grant_share(work);
        let mut timer = visit.time(Category::Heuristic, "annealing");
        while let Some(improver) = self.improver.as_mut().filter(|improver| improver.has_credit()) {
            improver.advance(&reading.graph, WORK_BETWEEN_LOOKS, visit.random);
            timer.yields(self.offer_best(reading, visit).into());
            if visit.should_stop() || visit.bound() >= visit.cutoff() {
                return;
            }
        }
    }

    /// Crosses signs from a relaxation with the best.
    pub(crate) fn take_up(&mut self, signs: impl FnOnce() -> Vec<Sign>, reading: &Reading, visit: &mut Visit<'_>) {
        let Some(improver) = self.improver(reading, visit) else { return };
        let mut timer = visit.time(Category::Heuristic, "rounding and crossing");
        improver.absorb(&reading.graph, &signs());
        timer.yields(self.offer_best(reading, visit).into());
    }

    /// Tells whether that gave a new incumbent.
    fn offer_best(&mut self, reading: &Reading, visit: &Visit<'_>) -> bool {
        let Some(improver) = &self.improver else { return false };
        let cost = improver.best_cost();
        let is_new = self.offered.replace(cost) != Some(cost);
        is_new
            && reading.scale.real(cost) < visit.incumbent_cost()
            && visit.offer(&reading.point(improver.best())) == Ok(true)
    }
}

/// The dense sign search, with annealing between its nodes.
pub struct Annealed<S> {
    dense: S,
    reading: Reading,
}

impl<S> Annealed<S> {
    /// Both must be made from one model.
    pub fn new(dense: S, reading: Reading) -> Self {
        Self { dense, reading }
    }
}

impl<S: Strategy> Strategy for Annealed<S> {
    type Node = S::Node;
    type Worker = (S::Worker, Annealer);

    fn describe(&self) -> String {
        self.dense.describe()
    }

    fn cost_step(&self) -> Option<f64> {
        self.dense.cost_step()
    }

    fn trimmed(&self, solution: Vec<f64>) -> Vec<f64> {
        self.dense.trimmed(solution)
    }

    fn root(&self) -> S::Node {
        self.dense.root()
    }

    fn worker(&self) -> Self::Worker {
        (self.dense.worker(), Annealer::default())
    }

    fn process(
        &self,
        (worker, annealer): &mut Self::Worker,
        node: &S::Node,
        visit: &mut Visit<'_>,
    ) -> Verdict<S::Node> {
        let order = self.reading.order() as f64;
        let nodes = if visit.depth() == 0 { ROOT_NODES_PER_SIGN * order } else { 1.0 };
        let mut work = nodes * DENSE_WORK_PER_TRIPLE * order.powi(3);
        if let Some(left) = visit.time_left() {
            // A bound needs its part of a short time limit too.
            work = work.min(SHARE_OF_TIME_LEFT * left.as_nanos() as f64);
        }
        annealer.keep_up(work, &self.reading, visit);
        self.dense.process(worker, node, visit)
    }

    fn decisions(&self, node: &S::Node) -> Vec<Decision> {
        self.dense.decisions(node)
    }

    fn node_within(&self, decisions: &[Decision]) -> S::Node {
        self.dense.node_within(decisions)
    }

    fn contains(&self, node: &S::Node, point: &[f64]) -> bool {
        self.dense.contains(node, point)
    }
}
