//! Starts a tree from its root or from a checkpoint, on threads of its own or beside a courier.

use std::sync::Arc;
use std::thread::{self, Scope};

use crate::census::Ledger;
use crate::cluster::{Courier, Link};
use crate::frontier::Open;
use crate::resumption::Seed;
use crate::run::Tree;
use crate::search::lock;
use crate::state::State;
use crate::{Category, Costs, Event, Reformulation, Search, Strategy};
use crate::{Outcome, SolveError, Status};

impl Search<'_> {
    /// Searches the whole tree of `strategy`, or as much as the limits allow.
    pub fn run<S: Strategy>(&self, strategy: &S) -> Result<Outcome, SolveError> {
        self.run_on(self.options().thread_count(), strategy, self.model())
    }

    /// As [`run`](Self::run), on this many threads, for a strategy that works on a reformulation.
    pub fn run_on<S: Strategy>(
        &self,
        threads: usize,
        strategy: &S,
        reformulation: &dyn Reformulation,
    ) -> Result<Outcome, SolveError> {
        let timer = self.statistics().time(Category::Stage, "search");
        let description = strategy.describe();
        self.note(&description);
        if self.adopt_incumbent(strategy, reformulation)
            && reformulation.costs() == Costs::Same
            && let Some(step) = strategy.cost_step()
        {
            self.set_step(step);
        }
        // A strategy whose construction was cut short may differ from that of the checkpoint or of the other ranks.
        let is_intact = !self.should_stop();
        let resumed = if is_intact { self.resumed_seed(strategy, reformulation)? } else { None };
        let link = lock(&self.continuity.link).take_if(|_| is_intact);
        let Seed { nodes, ledger, processed_before } = match resumed {
            Some(seed) => seed,
            None if link.as_ref().is_some_and(|link| link.rank() > 0) => {
                Seed { nodes: Vec::new(), ledger: Ledger::default(), processed_before: 0 }
            }
            None => self.root_seed(strategy, reformulation),
        };
        let rank = link.as_ref().map(Link::rank);
        // A courier deals out the node limit itself.
        let allowance = self.options().node_limit.map_or(u64::MAX, |limit| if link.is_some() { 0 } else { limit });
        let tree = &Tree::new(self, strategy, reformulation, State::new(nodes, ledger, threads, allowance), rank);
        let census = thread::scope(|scope| {
            let Some(link) = link else {
                tree.spawn(scope, 1..threads);
                tree.work(0);
                return None;
            };
            let _leaving = tree.leaving(None);
            if tree.spawn(scope, 0..threads) == 0 {
                self.halt(Status::MemoryLimit);
            }
            Some(Courier::new(self, tree, link, Some(&description)).after(processed_before).run())
        });
        let census = census.unwrap_or_else(|| lock(&tree.state).census());
        self.publish(census.processed, census.open, census.least_bound());
        drop(timer);
        self.conclude(census.ledger.trouble.map(|trouble| trouble.1))
    }

    /// The outcome of a solve that met a limit before it had a strategy.
    pub fn give_up(&self) -> Result<Outcome, SolveError> {
        self.publish(0, 1, self.least_bound.get());
        self.conclude(None)
    }

    /// Records a bound on the whole model that was found before the tree, and tells the observer.
    pub fn raise_root_bound(&self, bound: f64) {
        self.publish(0, 1, self.least_bound.get().max(bound));
        self.tell(Event::Tick(self.progress()));
    }

    /// Counts the work of an inner solve as this one's. If that ran out of memory, so has this.
    pub fn absorb(&self, inner: &Outcome) {
        inner.statistics().iter().for_each(|&activity| self.statistics().add(activity));
        if inner.status() == Status::MemoryLimit {
            self.halt(Status::MemoryLimit);
        }
    }

    fn root_seed<S: Strategy>(&self, strategy: &S, reformulation: &dyn Reformulation) -> Seed<S::Node> {
        let root = strategy.root();
        if self.known_optimum().is_some_and(|point| {
            self.cost(point) < self.cutoff() && !strategy.contains(&root, &reformulation.restrict(point))
        }) {
            self.fail_audit("presolve cut off the known optimum".into());
        }
        // Minus infinity, unless a checkpoint has shown more.
        let bound = self.least_bound.get();
        let nodes = vec![Open { node: Arc::new(root), bound, depth: 0 }];
        Seed { nodes, ledger: Ledger { created: 1, ..Ledger::default() }, processed_before: 0 }
    }
}

impl<S: Strategy> Tree<'_, S> {
    /// Returns how many threads started. If the system refuses one, the others do its share.
    fn spawn<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, threads: std::ops::Range<usize>) -> usize {
        threads
            .take_while(|&thread| thread::Builder::new().spawn_scoped(scope, move || self.work(thread)).is_ok())
            .count()
    }
}
