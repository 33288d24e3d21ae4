//! One process's part of the tree.

use crate::Node;
use crate::census::{Census, Ledger};
use crate::frontier::{Frontier, Open};

pub(crate) struct State<N> {
    pub(crate) frontier: Frontier<N>,
    /// The node that each thread is processing.
    pub(crate) active: Vec<Option<Open<N>>>,
    pub(crate) ledger: Ledger,
    pub(crate) processed: u64,
    /// How many more nodes may be started.
    pub(crate) allowance: u64,
    /// Whether the courier has ended the search.
    pub(crate) dismissed: bool,
}

impl<N: Node> State<N> {
    pub(crate) fn new(nodes: Vec<Open<N>>, ledger: Ledger, threads: usize, allowance: u64) -> Self {
        let mut frontier = Frontier::new();
        for open in nodes {
            frontier.push(open);
        }
        Self { frontier, active: vec![None; threads], ledger, processed: 0, allowance, dismissed: false }
    }

    pub(crate) fn busy(&self) -> usize {
        self.active.iter().flatten().count()
    }

    /// Retires the waiting nodes whose bounds have reached the cutoff.
    pub(crate) fn prune(&mut self, cutoff: f64) {
        while let Some(last) = self.frontier.worst().filter(|&last| self.frontier.bound_of(last) >= Some(cutoff))
            && let Some(pruned) = self.frontier.take(last)
        {
            self.ledger.close(pruned.bound);
            self.ledger.retired += 1;
        }
    }

    pub(crate) fn open(&self) -> u64 {
        (self.frontier.len() + self.busy()) as u64
    }

    pub(crate) fn open_bound(&self) -> f64 {
        self.active.iter().flatten().fold(self.frontier.least_bound(), |least, open| least.min(open.bound))
    }

    pub(crate) fn census(&self) -> Census {
        let (ledger, processed) = (self.ledger.clone(), self.processed);
        Census { ledger, processed, open: self.open(), open_bound: self.open_bound(), parcels: Vec::new() }
    }
}
