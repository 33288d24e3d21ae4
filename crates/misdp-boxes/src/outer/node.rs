//! A node: the bounds that differ from the root's, and hints that only save time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cut::Cut;
use super::program::Start;
use crate::general::BoxNode;
use misdp_presolve::Bounds;

/// A variable's bounds from some node on.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Change {
    pub(super) variable: usize,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

/// The branching that made a node, from which pseudo-costs are learnt.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Origin {
    pub(super) variable: usize,
    pub(super) is_up: bool,
    pub(super) distance: f64,
    pub(super) parent_cost: f64,
}

/// A node, by what bounds it and its descendants.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Node {
    Linear(LinearNode),
    Conic(BoxNode),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LinearNode {
    /// The changes of each ancestor, shared with its other descendants.
    pub(super) path: Vec<Arc<[Change]>>,
    /// The changes of the last branching.
    pub(super) own: Vec<Change>,
    pub(super) origin: Option<Origin>,
    #[serde(skip)]
    pub(super) start: Option<Arc<Start>>,
}

impl LinearNode {
    pub(super) fn changes(&self) -> impl Iterator<Item = &Change> {
        self.path.iter().flat_map(|changes| changes.iter()).chain(&self.own)
    }

    /// Intersects `bounds` with the node's. False if nothing is left.
    pub(super) fn narrow(&self, bounds: &mut Bounds) -> bool {
        self.changes().all(|&Change { variable, lower, upper }| {
            bounds.lower[variable] = bounds.lower[variable].max(lower);
            bounds.upper[variable] = bounds.upper[variable].min(upper);
            bounds.lower[variable] <= bounds.upper[variable]
        })
    }

    /// The path of this node's children, if its bounds went from `before` to `after`.
    pub(super) fn extended_path(&self, before: &Bounds, after: &Bounds) -> Vec<Arc<[Change]>> {
        let moved = |&at: &usize| before.lower[at] != after.lower[at] || before.upper[at] != after.upper[at];
        let change = |variable: usize| Change { variable, lower: after.lower[variable], upper: after.upper[variable] };
        let changes = self.own.iter().copied().chain((0..before.lower.len()).filter(moved).map(change));
        self.path.iter().cloned().chain([changes.collect()]).collect()
    }
}

impl misdp_tree::Node for Node {
    fn bytes(&self) -> usize {
        let node = match self {
            Self::Linear(node) => node,
            Self::Conic(node) => return node.bytes(),
        };
        let cut_bytes = |cut: &Arc<Cut>| 8 + (size_of::<Cut>() + 24 * cut.row.terms().len()) / Arc::strong_count(cut);
        let start =
            node.start.as_ref().map_or(0, |start| start.bytes() + start.cuts.iter().map(cut_bytes).sum::<usize>());
        let changes = node.own.len() + node.path.last().map_or(0, |last| last.len());
        start / 2 + 16 * node.path.len() + changes * size_of::<Change>()
    }

    fn drop_warm_start(&mut self) {
        match self {
            Self::Linear(node) => node.start = None,
            Self::Conic(node) => node.drop_warm_start(),
        }
    }
}
