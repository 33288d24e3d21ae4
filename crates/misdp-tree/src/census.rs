//! What can be said of a tree without knowing its strategy, in forms that cross to another rank or into a file.
//!
//! [`Ledger`] and [`Parcel`] are part of the checkpoint format: changing one needs a new version of it.

use serde::{Deserialize, Serialize};

/// An open node, encoded.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parcel {
    pub(crate) bound: f64,
    pub(crate) depth: u32,
    pub(crate) node: Vec<u8>,
}

/// All that is remembered of the nodes that are no longer open.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ledger {
    /// Over the whole search, every node that was created is either retired or open. That shows that none was lost.
    pub(crate) created: u64,
    /// Nodes processed or pruned.
    pub(crate) retired: u64,
    /// The least bound of everything that is no longer open.
    pub(crate) closed_bound: f64,
    /// The bound and the reason of the weakest unsettled node.
    pub(crate) trouble: Option<(f64, String)>,
    pub(crate) unbounded: bool,
}

impl Default for Ledger {
    fn default() -> Self {
        Self { created: 0, retired: 0, closed_bound: f64::INFINITY, trouble: None, unbounded: false }
    }
}

impl Ledger {
    pub(crate) fn close(&mut self, bound: f64) {
        self.closed_bound = self.closed_bound.min(bound);
    }

    pub(crate) fn note_trouble(&mut self, bound: f64, reason: String) {
        if self.trouble.as_ref().is_none_or(|trouble| bound < trouble.0) {
            self.trouble = Some((bound, reason));
        }
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.created += other.created;
        self.retired += other.retired;
        self.close(other.closed_bound);
        self.unbounded |= other.unbounded;
        if let Some((bound, reason)) = other.trouble {
            self.note_trouble(bound, reason);
        }
    }

    /// Whether exactly `open` nodes are unaccounted for.
    pub(crate) fn balances(&self, open: u64) -> bool {
        self.created.checked_sub(self.retired) == Some(open)
    }
}

/// The state of one rank's part of the tree, or the sum of several.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Census {
    pub(crate) ledger: Ledger,
    /// The nodes processed in this run.
    pub(crate) processed: u64,
    pub(crate) open: u64,
    pub(crate) open_bound: f64,
    /// The open nodes themselves, if they were asked for.
    pub(crate) parcels: Vec<Parcel>,
}

impl Default for Census {
    fn default() -> Self {
        Self { ledger: Ledger::default(), processed: 0, open: 0, open_bound: f64::INFINITY, parcels: Vec::new() }
    }
}

impl Census {
    pub(crate) fn merge(&mut self, other: Self) {
        self.ledger.merge(other.ledger);
        self.processed += other.processed;
        self.open += other.open;
        self.open_bound = self.open_bound.min(other.open_bound);
        self.parcels.extend(other.parcels);
    }

    pub(crate) fn least_bound(&self) -> f64 {
        self.open_bound.min(self.ledger.closed_bound)
    }
}
