//! The loop that each thread runs: take a node, process it, file the result.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex};
use std::thread::Thread;

use rand::SeedableRng;

use crate::audit::audit;
use crate::frontier::{Frontier, Open, Ticket};
use crate::search::lock;
use crate::state::State;
use crate::{Event, Status};
use crate::{Random, Reformulation, Search, Strategy, Verdict, Visit, memory};

/// Beyond this much memory in open nodes the search turns depth-first; beyond twice as much it drops warm starts.
const FRONTIER_BYTES: usize = 96 << 20;
/// A plunge goes on while its bound is within this share of the gap from the best bound.
const PLUNGE_SHARE: f64 = 0.5;
/// Unbounded integers allow endless dives, so a plunge ends after this many nodes.
const LONGEST_PLUNGE: u32 = 200;
/// Ticks start early and thin out, so that a short solve has a history too.
const FIRST_TICK_MILLISECONDS: u64 = 4;
const TICK_MILLISECONDS: u64 = 100;

pub(crate) struct Tree<'a, S: Strategy> {
    pub(crate) search: &'a Search<'a>,
    pub(crate) strategy: &'a S,
    pub(crate) reformulation: &'a dyn Reformulation,
    pub(crate) state: Mutex<State<S::Node>>,
    pub(crate) changed: Condvar,
    next_tick: AtomicU64,
    /// If there is a courier, it publishes the totals and decides when the search is over.
    courier: Option<Thread>,
    rank: usize,
}

/// The child that a thread would like to take next, and how many it has taken in a row.
#[derive(Clone, Copy, Default)]
struct Plunge {
    child: Option<Ticket>,
    length: u32,
}

/// Wakes the other threads when one leaves its loop. If it is panicking, stops them and puts its node back.
pub(crate) struct Leaving<'a, 'b, S: Strategy>(&'a Tree<'b, S>, Option<usize>);

impl<S: Strategy> Drop for Leaving<'_, '_, S> {
    fn drop(&mut self) {
        let Self(tree, thread) = *self;
        if std::thread::panicking() {
            tree.search.halt(Status::Undecided);
        }
        let mut state = lock(&tree.state);
        if let Some(open) = thread.and_then(|thread| state.active[thread].take()) {
            state.frontier.push(open);
        }
        tree.changed.notify_all();
        tree.wake_courier();
    }
}

impl<'a, S: Strategy> Tree<'a, S> {
    /// With a rank, the calling thread is to be its courier.
    pub(crate) fn new(
        search: &'a Search<'a>,
        strategy: &'a S,
        reformulation: &'a dyn Reformulation,
        state: State<S::Node>,
        rank: Option<usize>,
    ) -> Self {
        Self {
            search,
            strategy,
            reformulation,
            state: Mutex::new(state),
            changed: Condvar::new(),
            next_tick: AtomicU64::new(FIRST_TICK_MILLISECONDS),
            courier: rank.map(|_| std::thread::current()),
            rank: rank.unwrap_or(0),
        }
    }

    pub(crate) fn leaving(&self, thread: Option<usize>) -> Leaving<'_, 'a, S> {
        Leaving(self, thread)
    }

    fn wake_courier(&self) {
        self.courier.iter().for_each(Thread::unpark);
    }

    pub(crate) fn work(&self, thread: usize) {
        let _leaving = self.leaving(Some(thread));
        let stream = ((self.rank as u64) << 48) + ((thread as u64) << 32);
        let mut random = Random::seed_from_u64(self.search.options().seed.wrapping_add(stream));
        let (mut worker, mut plunge) = (None, Plunge::default());
        let pulse = |bound: f64| self.pulse(thread, bound);
        let optimum = self.search.known_optimum().map(|point| self.reformulation.restrict(point));
        let costs = self.reformulation.costs();
        let known_optimum = optimum.as_deref();
        while let Some(open) = self.take(thread, &mut plunge) {
            let mut visit = Visit {
                search: self.search,
                reformulation: self.reformulation,
                costs,
                known_optimum,
                pulse: &pulse,
                depth: open.depth,
                bound: costs.at_most(open.bound),
                discarded: f64::INFINITY,
                holds_optimum: known_optimum.is_some_and(|point| self.strategy.contains(&open.node, point)),
                random: &mut random,
            };
            let worker = worker.get_or_insert_with(|| self.strategy.worker());
            let verdict = self.strategy.process(worker, &open.node, &mut visit);
            audit(self.strategy, &verdict, &visit);
            plunge.child = self.file(thread, open, verdict, &visit);
            pulse(f64::NEG_INFINITY);
        }
    }

    /// Waits for a node. `None` ends the thread.
    fn take(&self, thread: usize, plunge: &mut Plunge) -> Option<Open<S::Node>> {
        let mut state = lock(&self.state);
        loop {
            state.prune(self.search.cutoff());
            let is_over = self.courier.is_none() && (state.open() == 0 || state.allowance == 0);
            if is_over || state.dismissed || self.search.should_stop() {
                return None;
            }
            if state.allowance > 0
                && let Some(ticket) = self.choose(&state.frontier, plunge)
            {
                state.allowance -= 1;
                state.active[thread] = state.frontier.take(ticket);
                return state.active[thread].clone();
            }
            self.wake_courier();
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

    pub(crate) fn frontier_budget(&self) -> usize {
        self.search.options().memory_limit.map_or(FRONTIER_BYTES, |limit| FRONTIER_BYTES.min(limit / 8))
    }

    /// Files a node's result, and returns its most promising child.
    fn file(&self, thread: usize, open: Open<S::Node>, verdict: Verdict<S::Node>, visit: &Visit<'_>) -> Option<Ticket> {
        let in_original = |bound: f64| visit.costs.in_original(bound);
        let known = in_original(visit.bound).max(open.bound);
        let mut state = lock(&self.state);
        state.active[thread] = None;
        state.ledger.close(in_original(visit.discarded));
        let finished = u64::from(!matches!(verdict, Verdict::Stopped));
        state.processed += finished;
        state.ledger.retired += finished;
        let mut first_child = None;
        match verdict {
            Verdict::Closed(bound) => state.ledger.close(in_original(bound).max(known)),
            Verdict::Branched(children) => {
                state.ledger.created += children.len() as u64;
                for child in children.into_iter().rev() {
                    let (node, bound) = (Arc::new(child.node), in_original(child.bound).max(known));
                    first_child = Some(state.frontier.push(Open { node, bound, depth: open.depth + 1 }));
                }
                state.frontier.shrink_to(2 * self.frontier_budget());
            }
            Verdict::Stopped => drop(state.frontier.push(Open { bound: known, ..open })),
            Verdict::Unsettled(reason) => {
                self.search.concede(known);
                state.ledger.close(known);
                state.ledger.note_trouble(known, format!("at a node of depth {}: {reason}", open.depth));
            }
            Verdict::Unbounded => {
                state.ledger.close(f64::NEG_INFINITY);
                state.ledger.unbounded = true;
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
        if self.courier.is_none() {
            self.search.publish(state.processed, state.open(), state.open_bound().min(state.ledger.closed_bound));
        }
    }

    /// At least ten times a second, reports progress and checks the memory limit.
    pub(crate) fn pulse(&self, thread: usize, bound: f64) {
        let (now, due) = (self.search.began().elapsed().as_millis() as u64, self.next_tick.load(Relaxed));
        let pause = (now / 4).clamp(FIRST_TICK_MILLISECONDS, TICK_MILLISECONDS);
        if now < due || self.next_tick.compare_exchange(due, now + pause, Relaxed, Relaxed).is_err() {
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
}
