//! The open nodes, by bound and by age.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::Node;

/// The memory of a node's place in the indices.
const ENTRY_BYTES: usize = 160;

/// A node's place in the order of insertion.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticket(u64);

/// A node that has yet to be processed.
#[derive(Clone)]
pub(crate) struct Open<N> {
    pub(crate) node: Arc<N>,
    pub(crate) bound: f64,
    pub(crate) depth: u32,
}

impl<N: Node> Open<N> {
    fn bytes(&self) -> usize {
        self.node.bytes() + size_of::<N>() + ENTRY_BYTES
    }
}

pub(crate) struct Frontier<N> {
    by_age: BTreeMap<Ticket, (Open<N>, usize)>,
    by_bound: BTreeSet<(i64, Ticket)>,
    issued: u64,
    /// Nodes before this ticket have lost their warm starts.
    warm_from: Ticket,
    bytes: usize,
}

/// An integer that sorts as the float does.
fn sort_key(bound: f64) -> i64 {
    let bits = bound.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl<N: Node> Frontier<N> {
    pub(crate) fn new() -> Self {
        Self { by_age: BTreeMap::new(), by_bound: BTreeSet::new(), issued: 0, warm_from: Ticket(0), bytes: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.by_age.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(crate) fn push(&mut self, open: Open<N>) -> Ticket {
        let (ticket, bytes) = (Ticket(self.issued), open.bytes());
        self.issued += 1;
        self.bytes += bytes;
        self.by_bound.insert((sort_key(open.bound), ticket));
        self.by_age.insert(ticket, (open, bytes));
        ticket
    }

    pub(crate) fn take(&mut self, ticket: Ticket) -> Option<Open<N>> {
        let (open, bytes) = self.by_age.remove(&ticket)?;
        self.bytes -= bytes;
        self.by_bound.remove(&(sort_key(open.bound), ticket));
        Some(open)
    }

    pub(crate) fn bound_of(&self, ticket: Ticket) -> Option<f64> {
        self.by_age.get(&ticket).map(|entry| entry.0.bound)
    }

    /// The node with the least bound; the oldest among equals, so that none waits for ever.
    pub(crate) fn best(&self) -> Option<Ticket> {
        self.by_bound.first().map(|entry| entry.1)
    }

    /// The nodes, the best first.
    pub(crate) fn by_bound(&self) -> impl Iterator<Item = (Ticket, &Open<N>)> {
        self.by_bound.iter().map(|&(_, ticket)| (ticket, &self.by_age[&ticket].0))
    }

    pub(crate) fn worst(&self) -> Option<Ticket> {
        self.by_bound.last().map(|entry| entry.1)
    }

    pub(crate) fn newest(&self) -> Option<Ticket> {
        self.by_age.last_key_value().map(|entry| *entry.0)
    }

    pub(crate) fn least_bound(&self) -> f64 {
        self.best().and_then(|ticket| self.bound_of(ticket)).unwrap_or(f64::INFINITY)
    }

    /// Drops warm starts, the oldest first, until the nodes fit in `budget` bytes or none is left to drop.
    pub(crate) fn shrink_to(&mut self, budget: usize) {
        for (ticket, (open, bytes)) in self.by_age.range_mut(self.warm_from..) {
            if self.bytes <= budget {
                break;
            }
            Arc::make_mut(&mut open.node).drop_warm_start();
            let smaller = open.bytes();
            self.bytes = self.bytes + smaller - std::mem::replace(bytes, smaller);
            self.warm_from = Ticket(ticket.0 + 1);
        }
    }
}
