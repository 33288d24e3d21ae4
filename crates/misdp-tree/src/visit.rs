//! A strategy's view of the search while it processes one node.

use misdp_model::Model;
use rand::Rng;

use crate::{Category, Costs, Reformulation, Refusal, Search, Statistics, Timer};

/// The solver's source of random numbers.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// One thread's stay at one node. It dereferences to the [`Search`], which has the cutoff and the limits.
///
/// Its own methods stand in for those of the search that name points and costs: theirs are those of the strategy's
/// model.
pub struct Visit<'a> {
    pub(crate) search: &'a Search<'a>,
    pub(crate) reformulation: &'a dyn Reformulation,
    pub(crate) costs: Costs,
    pub(crate) known_optimum: Option<&'a [f64]>,
    /// Publishes the node's bound and lets the tree do its periodic work.
    pub(crate) pulse: &'a dyn Fn(f64),
    pub(crate) depth: u32,
    pub(crate) bound: f64,
    pub(crate) discarded: f64,
    pub(crate) holds_optimum: bool,
    pub random: &'a mut Random,
}

impl<'a> std::ops::Deref for Visit<'a> {
    type Target = Search<'a>;

    fn deref(&self) -> &Search<'a> {
        self.search
    }
}

impl<'a> Visit<'a> {
    /// The strategy's model.
    pub fn model(&self) -> &'a Model {
        self.reformulation.model()
    }

    pub fn cost(&self, point: &[f64]) -> f64 {
        self.model().sense().sign() * self.model().objective().value(point)
    }

    /// A validated bound from this value up closes a node. Infinite until there is an incumbent.
    pub fn cutoff(&self) -> f64 {
        self.costs.at_least(self.search.cutoff())
    }

    /// Infinite until there is an incumbent.
    pub fn incumbent_cost(&self) -> f64 {
        self.costs.at_least(self.search.incumbent_cost())
    }

    pub fn incumbent(&self) -> Option<Vec<f64>> {
        self.search.incumbent().map(|point| self.reformulation.restrict(&point))
    }

    /// Checks a point on the original model and keeps it if it is the best so far, which the result tells.
    pub fn offer(&self, point: &[f64]) -> Result<bool, Refusal> {
        let _timer = self.time(Category::Stage, "checking");
        let offered = self.search.offer(&self.reformulation.expand(point));
        offered.map_err(|violation| Refusal::of(&violation, self.search.model()))
    }

    /// In debug mode, the known optimum.
    pub fn known_optimum(&self) -> Option<&'a [f64]> {
        self.known_optimum
    }

    /// Counts a call for the statistics, which lasts until the timer is dropped.
    #[must_use]
    pub fn time(&self, category: Category, name: &'static str) -> Timer<'a> {
        self.statistics().time(category, name)
    }

    pub fn statistics(&self) -> &'a Statistics {
        self.search.statistics()
    }

    /// The root has depth 0.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// The best validated bound of this node, which starts at its parent's.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Records a validated bound for what is left of this node.
    pub fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }

    /// Records that part of the node was dropped, as by reduced-cost fixing, because it costs at least `bound`.
    /// The cutoff that was used will do. Without this call the reported bound could be wrong by the gap.
    pub fn discard(&mut self, bound: f64) {
        self.discarded = self.discarded.min(bound);
    }

    /// Whether to return [`Verdict::Stopped`](super::Verdict::Stopped). Call it every few milliseconds at least.
    pub fn should_stop(&self) -> bool {
        (self.pulse)(self.costs.in_original(self.bound.min(self.discarded)));
        self.search.should_stop()
    }

    /// Passes a relaxation's point, in the model's variables, to the caller's heuristic if there is one and
    /// heuristics are on. Tells whether that gave a new incumbent.
    pub fn run_heuristic(&mut self, relaxed: impl FnOnce() -> Vec<f64>) -> bool {
        let Some(heuristic) = self.task().heuristic.as_ref().filter(|_| self.options().heuristics) else {
            return false;
        };
        let mut timer = self.time(Category::Heuristic, "the caller's");
        let found = heuristic(&self.reformulation.expand(&relaxed()), self.random.random());
        let is_whole = |point: &Vec<f64>| point.len() == self.search.model().variable_count();
        let is_better =
            found.filter(is_whole).is_some_and(|point| self.offer(&self.reformulation.restrict(&point)) == Ok(true));
        timer.yields(is_better.into());
        is_better
    }

    /// In debug mode, the known optimum if it lies in this node and is still worth finding. Every cut and fixing made
    /// here must keep it; report one that does not with [`Search::fail_audit`].
    pub fn optimum_to_keep(&self) -> Option<&'a [f64]> {
        self.known_optimum.filter(|point| self.holds_optimum && self.cost(point) < self.cutoff())
    }
}
