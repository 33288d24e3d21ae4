//! The loop that each thread runs: take a node, process it, file the result.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex};

use rand::SeedableRng;

use super::frontier::{Frontier, Open, Ticket};
use super::search::lock;
use super::{Node, Random, Search, Strategy, Verdict, Visit, memory};
use crate::{Event, Outcome, SolveError, Status};

/// Beyond this much memory in open nodes the search turns depth-first; beyond twice as much it drops warm starts.
const FRONTIER_BYTES: usize = 96 << 20;
/// A plunge goes on while its bound is within this share of the gap from the best bound.
const PLUNGE_SHARE: f64 = 0.5;
/// Unbounded integers allow endless dives, so a plunge ends after this many nodes.
const LONGEST_PLUNGE: u32 = 200;
const TICK_MILLISECONDS: u64 = 100;
/// In debug mode, the relative amount by which a bound may pass the cost of a solution that is feasible to a tolerance.
const AUDIT_SLACK: f64 = 1e-6;

struct State<N> {
    frontier: Frontier<N>,
    /// The node that each thread is processing.
    active: Vec<Option<Open<N>>>,
    /// The least bound of everything that is no longer open.
    closed_bound: f64,
    /// The bound and the reason of the weakest unsettled node.
    trouble: Option<(f64, String)>,
}

struct Tree<'a, S: Strategy> {
    search: &'a Search<'a>,
    strategy: &'a S,
    state: Mutex<State<S::Node>>,
    changed: Condvar,
    next_tick: AtomicU64,
}

/// The child that a thread would like to take next, and how many it has taken in a row.
#[derive(Clone, Copy, Default)]
struct Plunge {
    child: Option<Ticket>,
    length: u32,
}

/// Wakes the other threads when one leaves its loop, and stops them if it is panicking.
struct Leaving<'a, 'b, S: Strategy>(&'a Tree<'b, S>);

impl<S: Strategy> Drop for Leaving<'_, '_, S> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.search.halt(Status::Undecided);
        }
        let _state = lock(&self.0.state);
        self.0.changed.notify_all();
    }
}

impl Search<'_> {
    /// Searches the whole tree of `strategy`, or as much as the limits allow.
    pub(crate) fn run<S: Strategy>(&self, strategy: &S) -> Result<Outcome, SolveError> {
        self.note(&strategy.describe());
        if let Some(step) = strategy.cost_step() {
            self.set_step(step);
        }
        let (threads, root) = (self.options().thread_count(), strategy.root());
        if self
            .known_optimum()
            .is_some_and(|point| self.cost(point) < self.cutoff() && !strategy.contains(&root, point))
        {
            self.fail_audit("presolve cut off the known optimum".into());
        }
        let mut frontier = Frontier::new();
        frontier.push(Open { node: Arc::new(root), bound: f64::NEG_INFINITY, depth: 0 });
        let state = State { frontier, active: vec![None; threads], closed_bound: f64::INFINITY, trouble: None };
        let next_tick = AtomicU64::new(TICK_MILLISECONDS);
        let tree = &Tree { search: self, strategy, state: Mutex::new(state), changed: Condvar::new(), next_tick };
        std::thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            (1..threads)
                .all(|thread| std::thread::Builder::new().spawn_scoped(scope, move || tree.work(thread)).is_ok());
            tree.work(0);
        });
        let mut state = lock(&tree.state);
        tree.publish(&state);
        self.conclude(state.trouble.take().map(|trouble| trouble.1))
    }
}

impl<S: Strategy> Tree<'_, S> {
    fn work(&self, thread: usize) {
        let _leaving = Leaving(self);
        let mut random = Random::seed_from_u64(self.search.options().seed.wrapping_add((thread as u64) << 32));
        let (mut worker, mut plunge) = (None, Plunge::default());
        let pulse = |bound: f64| self.pulse(thread, bound);
        while let Some(open) = self.take(thread, &mut plunge) {
            let mut visit = Visit {
                search: self.search,
                pulse: &pulse,
                depth: open.depth,
                bound: open.bound,
                discarded: f64::INFINITY,
                holds_optimum: self
                    .search
                    .known_optimum()
                    .is_some_and(|point| self.strategy.contains(&open.node, point)),
                random: &mut random,
            };
            let worker = worker.get_or_insert_with(|| self.strategy.worker());
            let verdict = self.strategy.process(worker, &open.node, &mut visit);
            self.audit(&verdict, &visit);
            plunge.child = self.file(thread, open, verdict, &visit);
            pulse(f64::NEG_INFINITY);
        }
    }

    /// Waits for a node. `None` ends the thread.
    fn take(&self, thread: usize, plunge: &mut Plunge) -> Option<Open<S::Node>> {
        let mut state = lock(&self.state);
        loop {
            let cutoff = self.search.cutoff();
            while let Some(ticket) =
                state.frontier.worst().filter(|&last| state.frontier.bound_of(last) >= Some(cutoff))
            {
                let pruned = state.frontier.take(ticket)?;
                state.closed_bound = state.closed_bound.min(pruned.bound);
            }
            let busy = state.active.iter().flatten().count();
            let started = self.search.nodes.load(Relaxed) + busy as u64;
            if state.frontier.len() + busy == 0
                || self.search.should_stop()
                || self.search.options().node_limit.is_some_and(|limit| started >= limit)
            {
                return None;
            }
            if let Some(ticket) = self.choose(&state.frontier, plunge) {
                state.active[thread] = state.frontier.take(ticket);
                return state.active[thread].clone();
            }
            state = self.changed.wait(state).unwrap_or_else(std::sync::PoisonError::into_inner);
        }
    }

    fn choose(&self, frontier: &Frontier<S::Node>, plunge: &mut Plunge) -> Option<Ticket> {
        let (best, cutoff) = (frontier.least_bound(), self.search.cutoff());
        let promising = |bound: f64| bound <= best || bound - best <= PLUNGE_SHARE * (cutoff - best);
        let child = plunge.child.filter(|&child| frontier.bound_of(child).is_some_and(promising));
        let child = child.filter(|_| plunge.length < LONGEST_PLUNGE);
        plunge.length = if child.is_some() { plunge.length + 1 } else { 0 };
        child.or_else(|| if frontier.bytes() > self.frontier_budget() { frontier.newest() } else { frontier.best() })
    }

    fn frontier_budget(&self) -> usize {
        self.search.options().memory_limit.map_or(FRONTIER_BYTES, |limit| FRONTIER_BYTES.min(limit / 8))
    }

    /// Files a node's result, and returns its most promising child.
    fn file(&self, thread: usize, open: Open<S::Node>, verdict: Verdict<S::Node>, visit: &Visit<'_>) -> Option<Ticket> {
        let mut state = lock(&self.state);
        state.active[thread] = None;
        state.closed_bound = state.closed_bound.min(visit.discarded);
        self.search.nodes.fetch_add(u64::from(!matches!(verdict, Verdict::Stopped)), Relaxed);
        let mut first_child = None;
        match verdict {
            Verdict::Closed(bound) => state.closed_bound = state.closed_bound.min(bound.max(visit.bound)),
            Verdict::Branched(children) => {
                for child in children.into_iter().rev() {
                    let (node, bound) = (Arc::new(child.node), child.bound.max(visit.bound));
                    first_child = Some(state.frontier.push(Open { node, bound, depth: open.depth + 1 }));
                }
                state.frontier.shrink_to(2 * self.frontier_budget());
            }
            Verdict::Stopped => drop(state.frontier.push(Open { bound: visit.bound, ..open })),
            Verdict::Unsettled(reason) => {
                state.closed_bound = state.closed_bound.min(visit.bound);
                if state.trouble.as_ref().is_none_or(|trouble| visit.bound < trouble.0) {
                    state.trouble = Some((visit.bound, format!("at a node of depth {}: {reason}", open.depth)));
                }
            }
            Verdict::Unbounded => {
                state.closed_bound = f64::NEG_INFINITY;
                self.search.halt(Status::Unbounded);
            }
        }
        self.publish(&state);
        if state.active.len() > 1 {
            self.changed.notify_all();
        }
        first_child
    }

    fn publish(&self, state: &State<S::Node>) {
        let active = state.active.iter().flatten();
        let waiting = state.frontier.least_bound().min(state.closed_bound);
        self.search.least_bound.set(active.clone().fold(waiting, |least, open| least.min(open.bound)));
        self.search.open_nodes.store((state.frontier.len() + active.count()) as u64, Relaxed);
    }

    /// Ten times a second, reports progress and checks the memory limit.
    fn pulse(&self, thread: usize, bound: f64) {
        let (now, due) = (self.search.began().elapsed().as_millis() as u64, self.next_tick.load(Relaxed));
        if now < due || self.next_tick.compare_exchange(due, now + TICK_MILLISECONDS, Relaxed, Relaxed).is_err() {
            return;
        }
        let mut state = lock(&self.state);
        if let Some(open) = &mut state.active[thread] {
            open.bound = open.bound.max(bound);
        }
        self.publish(&state);
        let frontier_bytes = state.frontier.bytes();
        drop(state);
        let limit = self.search.options().memory_limit;
        if limit.is_some_and(|limit| memory::resident_bytes().unwrap_or(frontier_bytes) > limit) {
            self.search.halt(Status::MemoryLimit);
        }
        self.search.tell(Event::Tick(self.search.progress()));
    }

    /// In debug mode, checks that the verdict keeps the known optimum and claims no bound above its cost.
    fn audit(&self, verdict: &Verdict<S::Node>, visit: &Visit<'_>) {
        let Some(point) = visit.optimum_to_keep() else { return };
        let cost = self.search.cost(point);
        let claimed = match verdict {
            Verdict::Closed(bound) => Some(*bound),
            Verdict::Branched(children) => {
                let holders = children.iter().filter(|child| self.strategy.contains(&child.node, point));
                holders.map(|child| child.bound).reduce(f64::min)
            }
            Verdict::Stopped | Verdict::Unsettled(_) => Some(visit.bound),
            Verdict::Unbounded => Some(f64::INFINITY),
        };
        let depth = visit.depth;
        match claimed.map(|bound| bound.max(visit.bound)) {
            Some(bound) if bound <= cost + AUDIT_SLACK * cost.abs().max(1.0) => {}
            Some(bound) => self.search.fail_audit(format!("at depth {depth}, a bound of {bound} on a cost of {cost}")),
            None => self.search.fail_audit(format!("at depth {depth}, no child holds the known optimum")),
        }
    }
}
