//! One process's part of the tree.

use super::Node;
use super::census::{Census, Ledger};
use super::frontier::{Frontier, Open};

pub(super) struct State<N> {
    pub(super) frontier: Frontier<N>,
    /// The node that each thread is processing.
    pub(super) active: Vec<Option<Open<N>>>,
    pub(super) ledger: Ledger,
    pub(super) processed: u64,
    /// How many more nodes may be started.
    pub(super) allowance: u64,
    /// Whether the courier has ended the search.
    pub(super) dismissed: bool,
}

impl<N: Node> State<N> {
    pub(super) fn new(nodes: Vec<Open<N>>, ledger: Ledger, threads: usize, allowance: u64) -> Self {
        let mut frontier = Frontier::new();
        for open in nodes {
            frontier.push(open);
        }
        Self { frontier, active: vec![None; threads], ledger, processed: 0, allowance, dismissed: false }
    }

    pub(super) fn busy(&self) -> usize {
        self.active.iter().flatten().count()
    }

    /// Retires the waiting nodes whose bounds have reached the cutoff.
    pub(super) fn prune(&mut self, cutoff: f64) {
        while let Some(last) = self.frontier.worst().filter(|&last| self.frontier.bound_of(last) >= Some(cutoff))
            && let Some(pruned) = self.frontier.take(last)
        {
            self.ledger.close(pruned.bound);
            self.ledger.retired += 1;
        }
    }

    pub(super) fn open(&self) -> u64 {
        (self.frontier.len() + self.busy()) as u64
    }

    pub(super) fn open_bound(&self) -> f64 {
        self.active.iter().flatten().fold(self.frontier.least_bound(), |least, open| least.min(open.bound))
    }

    pub(super) fn census(&self) -> Census {
        let (ledger, processed) = (self.ledger.clone(), self.processed);
        Census { ledger, processed, open: self.open(), open_bound: self.open_bound(), parcels: Vec::new() }
    }
}
