//! Choosing, at the first node, between a strategy's bounds and listing by propagation.
//!
//! Both trees grow exponentially, so rough estimates decide well. The strategy's depth is guessed from the node's gap;
//! the listing's size is sampled. A node's listing stops after a fraction of a second and hands what is left to the tree,
//! so threads, ranks and checkpoints see nodes of the strategy's own kind.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use misdp_model::Model;
use misdp_structure::sign::{Cover, Embedding};
use misdp_tree::{Category, Child, Decision, Search, Strategy, Verdict, Visit};

use crate::domain::{Budgets, Domain};
use crate::listing::{Fixing, Host, Lister};
use crate::reading::Reading;

/// Propagation forces little with more variables for each row.
const VARIABLES_PER_ROW: usize = 2;
/// The work of one of the strategy's nodes, for each entry of the matrix.
const WORK_PER_ENTRY: f64 = 100.0;
/// A tree that is guessed to be shallower is left alone.
const LEAST_DEPTH: f64 = 4.0;
/// A trial and the sampling each get this share of the guessed work, up to a limit.
const SHARE_OF_SAMPLING: f64 = 0.01;
const MOST_SAMPLING: f64 = 1e8;
const MOST_SAMPLES: usize = 200;
/// A longer listing would not end either, and its bounds are weaker.
const LONGEST_LISTING: f64 = 1e12;
/// Most samples miss the few paths that make up most of a listing.
const CAUTION: f64 = 10.0;
/// A listing that outlasts its estimate by this factor is given up.
const PATIENCE: f64 = 30.0;
const WORK_PER_NODE: usize = 20_000_000;

/// The listing, once it has been chosen.
struct Plan {
    reading: Reading,
    budgets: Budgets,
    most_work: f64,
    work: AtomicU64,
}

/// A strategy for a whole model, whose nodes are listed if that promises to be quicker.
pub struct Listed<S> {
    strategy: S,
    plan: OnceLock<Option<Plan>>,
}

#[derive(Default)]
pub struct Worker(Lister);

impl<S: Strategy> Listed<S> {
    /// It changes nothing unless enumeration is allowed, and the model is one block with many rows.
    pub fn new(strategy: S, model: &Model, search: &Search<'_>) -> Self {
        let has_rows = matches!(model.lmis(), [block] if VARIABLES_PER_ROW * model.rows().len() >= block.order());
        let may_list = has_rows && search.options().enumeration && search.task().proof.is_none();
        Self { strategy, plan: if may_list { OnceLock::new() } else { OnceLock::from(None) } }
    }

    /// What a node has fixed, if it has decided nothing else.
    fn fixings(&self, reading: &Reading, node: &S::Node) -> Option<Vec<Fixing>> {
        self.strategy.decisions(node).iter().map(|decision| reading.fixing(decision)).collect()
    }

    /// `None` if the node is better left to the strategy.
    fn list(&self, lister: &mut Lister, node: &S::Node, visit: &mut Visit<'_>) -> Option<Verdict<S::Node>> {
        let plan = self.plan.get()?.as_ref().filter(|plan| (plan.work.load(Relaxed) as f64) < plan.most_work)?;
        let _timer = visit.time(Category::Engine, "listing by propagation");
        let reading = &plan.reading;
        let fixings = self.fixings(reading, node)?;
        let mut domain = Domain::within(&plan.budgets, &fixings);
        let parts = lister.list(&mut domain, WORK_PER_NODE, &mut Offers { reading, visit });
        plan.work.fetch_add(domain.work as u64, Relaxed);
        if parts.is_empty() {
            return Some(Verdict::Closed(visit.cutoff()));
        }
        let child = |(more, bound): (Vec<Fixing>, f64)| {
            let decisions: Option<Vec<Decision>> =
                fixings.iter().chain(&more).map(|&one| reading.decision(one)).collect();
            let node = self.strategy.node_within(&decisions?);
            // A strategy may ignore a decision, and the search would then go round in circles.
            let is_smaller = self.fixings(reading, &node)?.len() > fixings.len();
            is_smaller.then_some(Child { node, bound: bound + reading.constant - reading.error })
        };
        let children = parts.into_iter().map(child).collect::<Option<_>>()?;
        visit.discard(visit.cutoff());
        Some(Verdict::Branched(children))
    }

    /// The listing, if it is estimated to be quicker than the strategy's tree below this open node.
    fn choose(&self, lister: &mut Lister, node: &S::Node, visit: &mut Visit<'_>) -> Option<Plan> {
        let model = visit.model();
        let order = model.lmis()[0].order() as f64;
        let mean_cost = model.objective().terms().iter().map(|term| term.1.abs()).sum::<f64>() / order;
        // A level of the tree closes about as much of the gap as a variable costs.
        let depth = |visit: &Visit<'_>| (visit.cutoff() - visit.bound()) / mean_cost;
        let tree_work = |visit: &Visit<'_>| (WORK_PER_ENTRY * order * order * depth(visit).exp2()).min(LONGEST_LISTING);
        if depth(visit) < LEAST_DEPTH {
            return None;
        }
        let _timer = visit.time(Category::Stage, "sampling a listing");
        let reading = Reading::new(model, Embedding::of_whole(model, Cover::Integer)?)?;
        let fixings = self.fixings(&reading, node)?;
        let sampling = (SHARE_OF_SAMPLING * tree_work(visit)).min(MOST_SAMPLING);
        let budgets = Budgets::new(reading.program.variables(), &reading.objective, &reading.rows);
        // A trial teaches the branching, and often finds the optimum, on which the size depends.
        lister.list(
            &mut Domain::within(&budgets, &fixings),
            sampling as usize,
            &mut Offers { reading: &reading, visit },
        );
        let mut domain = Domain::within(&budgets, &fixings);
        domain.cutoff = Offers { reading: &reading, visit }.cutoff();
        let mut estimate = 0.0;
        if domain.propagate().is_ok() {
            let mut samples = vec![lister.probe(&mut domain, visit.random)];
            while (domain.work as f64) < sampling && samples.len() < MOST_SAMPLES && !visit.should_stop() {
                samples.push(lister.probe(&mut domain, visit.random));
            }
            estimate = samples.iter().sum::<f64>() / samples.len() as f64;
        }
        let most_work = PATIENCE * estimate + sampling;
        (CAUTION * estimate < tree_work(visit)).then(|| Plan { reading, budgets, most_work, work: AtomicU64::new(0) })
    }
}

struct Offers<'a> {
    reading: &'a Reading,
    visit: &'a Visit<'a>,
}

impl Host for Offers<'_> {
    fn offer(&mut self, point: &[bool]) {
        // Whether the checker takes it or not, this point no longer counts against the incumbent.
        _ = self.visit.offer(&self.reading.point(point));
    }

    fn cutoff(&self) -> f64 {
        (self.visit.cutoff() - self.reading.constant + self.reading.error).next_up()
    }

    fn should_stop(&self) -> bool {
        self.visit.should_stop()
    }
}

impl<S: Strategy> Strategy for Listed<S> {
    type Node = S::Node;
    type Worker = (S::Worker, Worker);

    fn describe(&self) -> String {
        self.strategy.describe()
    }

    fn cost_step(&self) -> Option<f64> {
        self.strategy.cost_step()
    }

    fn trimmed(&self, solution: Vec<f64>) -> Vec<f64> {
        self.strategy.trimmed(solution)
    }

    fn root(&self) -> S::Node {
        self.strategy.root()
    }

    fn worker(&self) -> Self::Worker {
        (self.strategy.worker(), Worker::default())
    }

    fn process(&self, workers: &mut Self::Worker, node: &S::Node, visit: &mut Visit<'_>) -> Verdict<S::Node> {
        let (worker, Worker(lister)) = workers;
        if let Some(verdict) = self.list(lister, node, visit) {
            return verdict;
        }
        let verdict = self.strategy.process(worker, node, visit);
        if !matches!(verdict, Verdict::Branched(_))
            || self.plan.get().is_some()
            || visit.options().node_limit == Some(1)
        {
            return verdict;
        }
        if self.plan.get_or_init(|| self.choose(lister, node, visit)).is_some() {
            visit.note("the semidefinite bound is weak, so nodes are listed by propagation");
        }
        self.list(lister, node, visit).unwrap_or(verdict)
    }

    fn decisions(&self, node: &S::Node) -> Vec<Decision> {
        self.strategy.decisions(node)
    }

    fn node_within(&self, decisions: &[Decision]) -> S::Node {
        self.strategy.node_within(decisions)
    }

    fn contains(&self, node: &S::Node, point: &[f64]) -> bool {
        self.strategy.contains(node, point)
    }
}
