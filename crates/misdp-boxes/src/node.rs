//! A node: the bounds that differ from the root's, and hints that only save time.

use std::sync::Arc;

use misdp_cuts::Cut;
use misdp_presolve::{Bounds, Infeasible};
use misdp_relax::WarmStart;
use misdp_sets::Sector;
use misdp_simplex::Basis;
use serde::{Deserialize, Serialize};

use crate::tuning::Bounder;

/// A variable's bounds from some node on.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Change {
    pub(crate) variable: usize,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

/// The branching that made a node, from which pseudo-costs are learnt.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub(crate) variable: usize,
    pub(crate) is_up: bool,
    pub(crate) distance: f64,
    pub(crate) parent_cost: f64,
}

/// What a solve leaves for the next. Cuts and bases stay within one process.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Start {
    pub(crate) warm_start: Option<WarmStart>,
    #[serde(skip)]
    pub(crate) cuts: Arc<Vec<Arc<Cut>>>,
    #[serde(skip)]
    pub(crate) basis: Option<Arc<Basis>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BoxNode {
    pub(crate) bounder: Bounder,
    /// The changes of each ancestor, shared with its other descendants.
    pub(crate) path: Vec<Arc<[Change]>>,
    /// The changes of the last branching, which are not yet propagated. Without any, nothing is.
    pub(crate) own: Vec<Change>,
    /// What a leaf's ancestors have decided of the rank-one matrices.
    pub(crate) sectors: Vec<Sector>,
    pub(crate) origin: Option<Origin>,
    pub(crate) start: Start,
    /// Whether an ancestor had no symmetry.
    #[serde(skip)]
    pub(crate) is_rigid: bool,
}

impl BoxNode {
    /// A node without a parent.
    pub(crate) fn new(bounder: Bounder, changes: Vec<Change>) -> Self {
        Self {
            bounder,
            path: vec![changes.into()],
            own: Vec::new(),
            sectors: Vec::new(),
            origin: None,
            start: Start::default(),
            is_rigid: false,
        }
    }

    pub(crate) fn changes(&self) -> impl Iterator<Item = &Change> {
        self.path.iter().flat_map(|changes| changes.iter()).chain(&self.own)
    }

    /// The part of `outer` that is in this node.
    pub(crate) fn within(&self, outer: &Bounds) -> Result<Bounds, Infeasible> {
        let mut bounds = outer.clone();
        for change in self.changes() {
            bounds.narrow(change.variable, change.lower, change.upper)?;
        }
        Ok(bounds)
    }

    /// The path of this node's children, if its bounds went from `before` to `after`.
    pub(crate) fn extended_path(&self, before: &Bounds, after: &Bounds) -> Vec<Arc<[Change]>> {
        let has_moved = |&at: &usize| before.lower[at] != after.lower[at] || before.upper[at] != after.upper[at];
        let change = |variable: usize| Change { variable, lower: after.lower[variable], upper: after.upper[variable] };
        let changes = self.own.iter().copied().chain((0..before.lower.len()).filter(has_moved).map(change));
        self.path.iter().cloned().chain([changes.collect()]).collect()
    }
}

impl Start {
    fn bytes(&self) -> usize {
        let cut_bytes = |cut: &Arc<Cut>| {
            // The vector that a cut came from is about half as large as its terms.
            let own = size_of::<Cut>() + size_of_val(cut.row.terms()) * 3 / 2;
            size_of_val(cut) + own / Arc::strong_count(cut)
        };
        self.warm_start.as_ref().map_or(0, |start| size_of_val(start.values()))
            + self.basis.as_ref().map_or(0, |basis| size_of::<Basis>() + size_of::<usize>() * basis.rows().len())
            + self.cuts.iter().map(cut_bytes).sum::<usize>()
    }
}

impl misdp_tree::Node for BoxNode {
    fn bytes(&self) -> usize {
        let changes = self.own.len() + self.path.last().map_or(0, |last| last.len());
        self.start.bytes() / 2
            + size_of_val(self.path.as_slice())
            + changes * size_of::<Change>()
            + size_of_val(self.sectors.as_slice())
    }

    fn drop_warm_start(&mut self) {
        self.start = Start::default();
    }
}
