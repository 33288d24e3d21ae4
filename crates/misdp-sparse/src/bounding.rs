//! The work on one node's reduced graph: rounds of cycles until it closes, shrinks, or is better split.

use std::collections::VecDeque;
use std::sync::Arc;

use misdp_graph::{Dual, Engine, Graph, Pool, Reduction, Relaxation, Scale, Sign, Transfer, Weight};
use misdp_tree::{Category, Visit};

use crate::annealing::Annealer;
use crate::choice::LONGEST_TRANSFER;
use crate::kernel::width;
use crate::node::{CycleNode, Merge};
use crate::reading::Reading;

/// How long a node is worked on. It is split once `patience` times the gain of the last `rounds` would not close it.
#[derive(Clone, Copy)]
struct Effort {
    rounds: usize,
    patience: f64,
}

const AT_ROOT: Effort = Effort { rounds: 5, patience: 30.0 };
const BELOW_ROOT: Effort = Effort { rounds: 2, patience: 3.0 };
const MOST_ROUNDS: usize = 500;
/// The graph is reduced afresh once reduced costs merge one vertex in this many.
const WORTHWHILE_SHARE: usize = 10;
/// Instead of a split, this many are enough.
const FEWEST_MERGES: usize = 8;
/// The low-rank engine is chosen if it leaves at most this share of the linear one's gap, since its nodes cost more.
const DECISIVE_SHARE: f64 = 0.5;
/// An engine gives way to the other once this many times its last gain would not catch up.
const RIVAL_PATIENCE: f64 = 3.0;
/// A share of the distance from the mean cost to the bound.
const SMALL_GAP: f64 = 0.03;
const LEAST_DOUBT: f64 = 0.05;
/// Branching takes at least this many times the work of the node.
const SMALLEST_TREE: f64 = 4.0;

/// How the work on a reduced graph ended.
pub(crate) enum Ending {
    /// The visit's bound closes the node.
    Closed,
    /// The solve is over.
    Stopped,
    /// The node has gained merges, and is worth reducing again.
    Smaller,
    /// Two literals that the relaxation would rather have equal than opposite.
    Split(Merge),
}

/// What rounds of an engine came to.
enum Progress {
    Ended(Ending),
    /// More rounds would not close the node soon enough. This is about where the bound is.
    Stalled(Weight),
}

pub(crate) struct Stay<'a, 'v> {
    reading: &'a Reading,
    reduction: &'a Reduction,
    graph: &'a Graph,
    scale: Scale,
    node: &'a mut CycleNode,
    annealer: &'a mut Annealer,
    visit: &'a mut Visit<'v>,
    /// The best that is validated on this graph.
    dual: Dual,
    /// The work of the rounds so far.
    work: f64,
    /// If the graph is narrow.
    transfer: Option<Transfer>,
}

impl<'a, 'v> Stay<'a, 'v> {
    pub(crate) fn new(
        reading: &'a Reading,
        reduction: &'a Reduction,
        node: &'a mut CycleNode,
        annealer: &'a mut Annealer,
        visit: &'a mut Visit<'v>,
    ) -> Self {
        let (graph, scale) = (reduction.graph(), reading.scale.widened(reduction.error()));
        let transfer = if visit.options().enumeration { Transfer::new(graph) } else { None };
        let dual = Dual::without_cuts(graph);
        Self { reading, reduction, graph, scale, node, annealer, visit, dual, work: 0.0, transfer }
    }

    pub(crate) fn bound(mut self) -> Ending {
        self.visit.raise_bound(self.scale.lower_bound(self.dual.bound));
        if self.graph.edges().is_empty() {
            self.offer(&vec![1; self.graph.order()]);
            return Ending::Closed;
        }
        self.annealer.keep_up(0.0, self.reading, self.visit);
        let pool = Pool::new(self.graph, &self.node.warm, |literal| self.reduction.image(literal));
        let mut relaxation = Relaxation::new(pool);
        let progress = match self.node.engine {
            Some(Engine::Linear) => self.run(&mut relaxation, Weight::MIN),
            Some(Engine::LowRank) => {
                self.add_vectors(&mut relaxation);
                self.run(&mut relaxation, Weight::MIN)
            }
            None => self.race(&mut relaxation),
        };
        let ending = match progress {
            Progress::Ended(ending) => ending,
            Progress::Stalled(_) => self.split(&relaxation),
        };
        if matches!(ending, Ending::Smaller | Ending::Split(_)) {
            self.node.warm = Arc::new(relaxation.pool().warm(|literal| self.reduction.origin(literal)));
        }
        ending
    }

    fn offer(&self, signs: &[Sign]) {
        if self.scale.real(self.graph.cost(signs)) < self.visit.incumbent_cost() {
            _ = self.visit.offer(&self.reading.point(&self.reduction.expand(signs)));
        }
    }

    /// A bound from this weight up closes the node.
    fn target(&self) -> Weight {
        self.scale.reaching(self.visit.cutoff())
    }

    /// The target, or without a good solution the mean cost, which no bound passes.
    fn goal(&self) -> Weight {
        self.target().min(self.graph.constant())
    }

    /// Tells whether there is room for the vectors' factorisations.
    fn add_vectors(&self, relaxation: &mut Relaxation<'_>) -> bool {
        let _timer = self.visit.time(Category::Engine, "sparse low-rank");
        relaxation.add_vectors(self.visit.options().seed, |bytes| self.visit.is_below_memory_limit(bytes))
    }

    /// Tries both engines, and leaves the better one in the node and in `linear`.
    fn race(&mut self, linear: &mut Relaxation<'a>) -> Progress {
        let mut low_rank = Relaxation::new(Pool::empty(self.graph));
        // A few rounds close many graphs sooner than the vectors would settle.
        if let Some(ending) = (0..AT_ROOT.rounds).find_map(|_| self.round(linear, false).err()) {
            return Progress::Ended(ending);
        }
        if !self.add_vectors(&mut low_rank) {
            self.node.engine = Some(Engine::Linear);
            return self.run(linear, Weight::MIN);
        }
        self.validate(&low_rank);
        let by_cycles = match self.run(linear, low_rank.estimate()) {
            Progress::Stalled(estimate) => estimate,
            ended => return ended,
        };
        if let Err(ending) = self.pass_through(self.work_of_tree()) {
            return Progress::Ended(ending);
        }
        let target = self.goal();
        let decisive = target - (DECISIVE_SHARE * (target - by_cycles) as f64) as Weight;
        let is_ahead = low_rank.estimate() > by_cycles;
        let progress = self.run(&mut low_rank, if is_ahead { Weight::MIN } else { decisive });
        if matches!(progress, Progress::Stalled(estimate) if estimate < decisive && !is_ahead) {
            self.node.engine = Some(Engine::Linear);
            return Progress::Stalled(by_cycles);
        }
        self.node.engine = Some(Engine::LowRank);
        self.visit.note("the low-rank engine bounds the graph better than the linear one");
        *linear = low_rank;
        progress
    }

    /// Runs rounds while they promise to matter. It gives up early if the bound will not reach that of a `rival`.
    fn run(&mut self, relaxation: &mut Relaxation<'_>, rival: Weight) -> Progress {
        let is_root = self.visit.depth() == 0;
        let effort = if is_root { AT_ROOT } else { BELOW_ROOT };
        let mut history = VecDeque::from([relaxation.estimate()]);
        let mut estimate = Weight::MIN;
        for round in 1..=MOST_ROUNDS {
            // The root's bound is the one that the user sees while it is worked on.
            let is_wanted = is_root && round >= AT_ROOT.rounds && round.is_power_of_two();
            estimate = match self.round(relaxation, is_wanted) {
                Ok(estimate) => estimate,
                Err(ending) => return Progress::Ended(ending),
            };
            history.push_back(estimate);
            if history.len() <= effort.rounds {
                continue;
            }
            let gain = history.pop_front().map_or(0.0, |earlier| (estimate - earlier) as f64);
            let missing = |goal: Weight| goal as f64 - estimate as f64;
            let is_beaten = RIVAL_PATIENCE * gain < missing(rival);
            if is_beaten || effort.patience * gain < missing(self.goal()).abs() {
                break;
            }
        }
        if !relaxation.is_linear() {
            self.validate(relaxation);
        }
        Progress::Stalled(estimate)
    }

    /// Adds cycles and iterates. Returns about where the bound is, unless the work on this graph ends.
    fn round(&mut self, relaxation: &mut Relaxation<'_>, wants_bound: bool) -> Result<Weight, Ending> {
        self.check_end()?;
        let mut timer = self.visit.time(Category::Cuts, "odd cycle");
        let (added, separating) = relaxation.separate();
        timer.yields(added);
        drop(timer);
        self.check_end()?;

        let name = if relaxation.is_linear() { "sparse linear" } else { "sparse low-rank" };
        let mut timer = self.visit.time(Category::Engine, name);
        let iterating = relaxation.iterate(|| self.visit.should_stop());
        timer.yields(1);
        let estimate = relaxation.estimate();
        drop(timer);
        if wants_bound || relaxation.is_linear() || estimate >= self.target() {
            self.validate(relaxation);
        }
        self.check_end()?;

        if self.visit.depth() == 0 {
            self.take_up(relaxation);
        }
        self.annealer.keep_up(self.doubt() * (separating + iterating), self.reading, self.visit);
        self.merge_forced(self.graph.order().div_ceil(WORTHWHILE_SHARE))?;
        self.work += separating + iterating;
        self.pass_through(self.work)?;
        Ok(estimate)
    }

    /// A guess at what closing the node by branching would take: it doubles with each mean weight in the gap.
    fn work_of_tree(&self) -> f64 {
        let gap = self.target() as f64 - self.dual.bound as f64;
        (SMALLEST_TREE * self.work * (gap / self.graph.mean_weight()).exp2()).min(LONGEST_TRANSFER)
    }

    /// Solves a narrow graph outright, if that takes no more than this work and fits the limits.
    fn pass_through(&mut self, most_work: f64) -> Result<(), Ending> {
        let time_left = self.visit.time_left().map_or(f64::INFINITY, |left| left.as_nanos() as f64);
        let Some(transfer) = self.transfer.take_if(|transfer| transfer.work() <= most_work.min(time_left)) else {
            return Ok(());
        };
        if !self.visit.is_below_memory_limit(transfer.bytes()) {
            return Ok(());
        }
        let timer = self.visit.time(Category::Engine, "transfer matrix");
        let least = transfer.least_cost(&|| self.visit.should_stop()).ok_or(Ending::Stopped)?;
        drop(timer);
        self.visit.raise_bound(self.scale.lower_bound(least));
        self.check_end()?;
        // Annealing may find the signs sooner than the way back does.
        self.annealer.keep_up(transfer.work(), self.reading, self.visit);
        self.check_end()?;
        let _timer = self.visit.time(Category::Engine, "transfer matrix");
        self.offer(&transfer.best_signs(&|| self.visit.should_stop()).ok_or(Ending::Stopped)?);
        Err(Ending::Closed)
    }

    fn check_end(&self) -> Result<(), Ending> {
        if self.visit.bound() >= self.visit.cutoff() {
            return Err(Ending::Closed);
        }
        if self.visit.should_stop() { Err(Ending::Stopped) } else { Ok(()) }
    }

    fn validate(&mut self, relaxation: &Relaxation<'_>) {
        let _timer = self.visit.time(Category::Stage, "confirming bounds");
        if let Some(dual) = relaxation.dual(self.dual.bound, || self.visit.should_stop()) {
            self.visit.raise_bound(self.scale.lower_bound(dual.bound));
            self.dual = dual;
        }
    }

    fn take_up(&mut self, relaxation: &Relaxation<'_>) {
        let (pool, width) = (relaxation.pool(), width(self.visit.options()));
        let is_near = self.doubt() < 1.0;
        let signs = || self.reduction.expand(&if is_near { pool.completed(width) } else { pool.rounded() });
        self.annealer.take_up(signs, self.reading, self.visit);
    }

    /// Below 1 where the gap is so small that the relaxation leads to solutions sooner than annealing does.
    fn doubt(&self) -> f64 {
        let gap = self.target() as f64 - self.dual.bound as f64;
        (gap / (SMALL_GAP * (self.graph.constant() - self.dual.bound) as f64)).clamp(LEAST_DOUBT, 1.0)
    }

    /// Gives the node the merges that reduced costs force, if there are at least `fewest`.
    fn merge_forced(&mut self, fewest: usize) -> Result<(), Ending> {
        let mut timer = self.visit.time(Category::Reduction, "reduced costs on the graph");
        let cutoff = self.visit.cutoff();
        let Some(merges) = self.dual.forced(self.graph, self.scale.reaching(cutoff)) else {
            self.visit.raise_bound(cutoff);
            return Err(Ending::Closed);
        };
        if merges.len() < fewest {
            return Ok(());
        }
        timer.yields(merges.len());
        self.visit.discard(cutoff);
        self.node.merges.extend(merges.into_iter().map(|merge| merge.map(|literal| self.reduction.origin(literal))));
        Err(Ending::Smaller)
    }

    fn split(&mut self, relaxation: &Relaxation<'_>) -> Ending {
        self.take_up(relaxation);
        let last_tries = self.check_end().and_then(|()| self.merge_forced(FEWEST_MERGES));
        if let Err(ending) = last_tries.and_then(|()| self.pass_through(self.work_of_tree())) {
            return ending;
        }
        Ending::Split(relaxation.pool().undecided().map(|literal| self.reduction.origin(literal)))
    }
}
