//! A strategy's view of the search while it processes one node.

use rand::Rng;

use crate::Search;

/// The solver's source of random numbers.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// One thread's stay at one node. It dereferences to the [`Search`], which has the cutoff and takes solutions.
pub struct Visit<'a> {
    pub(crate) search: &'a Search<'a>,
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
        (self.pulse)(self.bound.min(self.discarded));
        self.search.should_stop()
    }

    /// Passes a relaxation's point, in the model's variables, to the caller's heuristic if there is one and
    /// heuristics are on. Tells whether that gave a new incumbent.
    pub fn run_heuristic(&mut self, relaxed: impl FnOnce() -> Vec<f64>) -> bool {
        let Some(heuristic) = self.task().heuristic.as_ref().filter(|_| self.options().heuristics) else {
            return false;
        };
        heuristic(&relaxed(), self.random.random()).is_some_and(|point| self.offer(&point) == Ok(true))
    }

    /// In debug mode, the known optimum if it lies in this node and is still worth finding. Every cut and fixing made
    /// here must keep it; report one that does not with [`Search::fail_audit`].
    pub fn optimum_to_keep(&self) -> Option<&'a [f64]> {
        self.search.known_optimum().filter(|point| self.holds_optimum && self.cost(point) < self.cutoff())
    }
}
