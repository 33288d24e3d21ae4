//! From the nodes of a checkpoint to those of the strategy that resumes it, and back.
//!
//! A checkpoint holds each node twice: as its strategy encodes it, with the warm start, and as [`Decision`]s on the
//! model's own variables. The first form serves a run that has prepared the same problem, and the second any other.
//! A decision that cannot be translated is left out, which widens the node and loses no solution.

use std::collections::HashMap;
use std::sync::Arc;

use crate::census::{Ledger, Parcel};
use crate::checkpoint::{Naming, SavedTree, refusal};
use crate::encoding::encode;
use crate::frontier::Open;
use crate::lending::unpack;
use crate::portable::PortableModel;
use crate::search::lock;
use crate::{Decision, Reformulation, Search, SolveError, Status, Strategy};

/// Encoded nodes are used only by a program with the same number here.
const NODE_FORMAT: u32 = 2;

/// What a tree starts with.
pub(crate) struct Seed<N> {
    pub(crate) nodes: Vec<Open<N>>,
    pub(crate) ledger: Ledger,
    pub(crate) processed_before: u64,
}

/// A hash of all that gives an encoded node its meaning.
pub(crate) fn layout_of(strategy: &impl Strategy, reformulation: &dyn Reformulation) -> u128 {
    let model = PortableModel::new(reformulation.model()).fingerprint();
    xxhash_rust::xxh3::xxh3_128(&encode(&(NODE_FORMAT, strategy.describe(), model)))
}

/// An encoded node's decisions on the original model. A node that cannot be decoded has none.
pub(crate) fn decisions_of<S: Strategy>(
    strategy: &S,
    reformulation: &dyn Reformulation,
    parcel: &Parcel,
) -> Vec<Decision> {
    let Ok(node) = postcard::from_bytes(&parcel.node) else { return Vec::new() };
    let in_original = |decision: &Decision| decision.translated(|variable| reformulation.in_original(variable));
    strategy.decisions(&node).iter().filter_map(in_original).collect()
}

impl Search<'_> {
    /// If the checkpoint to resume has the nodes of version 1, the description of the strategy that grew them.
    pub fn version_1_strategy(&self) -> Option<String> {
        let resumed = lock(&self.continuity.resumed);
        resumed.as_ref().filter(|tree| tree.naming == Naming::Version1).map(|tree| tree.strategy.clone())
    }

    /// Names those nodes by their decisions. `decode` gets a node's bytes, and fails if they are not a node.
    pub fn migrate_version_1(&self, decode: impl Fn(&[u8]) -> Option<Vec<Decision>>) -> Result<(), SolveError> {
        let mut resumed = lock(&self.continuity.resumed);
        let Some((path, tree)) = self.task().resume.as_ref().zip(resumed.as_mut()) else { return Ok(()) };
        let decisions: Option<_> = tree.open.iter().map(|parcel| decode(&parcel.node)).collect();
        let decisions = decisions.ok_or_else(|| refusal(path, "its nodes do not fit the model"))?;
        tree.naming = Naming::Decisions { layout: None, decisions };
        Ok(())
    }

    pub(crate) fn resumed_seed<S: Strategy>(
        &self,
        strategy: &S,
        reformulation: &dyn Reformulation,
    ) -> Result<Option<Seed<S::Node>>, SolveError> {
        let Some((path, saved)) = self.task().resume.as_ref().zip(lock(&self.continuity.resumed).take()) else {
            return Ok(None);
        };
        let SavedTree { strategy: grown_by, processed, mut ledger, open, naming } = saved;
        if ledger.trouble.is_none() && ledger.closed_bound < self.cutoff() {
            ledger.note_trouble(ledger.closed_bound, "the resumed run closed nodes within a wider gap".into());
        }
        if ledger.unbounded {
            self.halt(Status::Unbounded);
        }
        let is_own =
            matches!(naming, Naming::Decisions { layout, .. } if layout == Some(layout_of(strategy, reformulation)));
        if self.task().proof.is_some() && !is_own {
            return Err(refusal(path, "it continues no proof: it was written without one, or with another engine"));
        }
        let nodes = match naming {
            Naming::Version1 if grown_by != strategy.describe() => {
                return Err(refusal(path, format!("written by a search with \"{grown_by}\", which is not known")));
            }
            Naming::Decisions { decisions, .. } if !is_own => rebuild(strategy, reformulation, &open, &decisions),
            _ => unpack(&open).map_err(|reason| refusal(path, reason))?,
        };
        if let Some(recorder) = &self.task().proof
            && !recorder.reopen(nodes.iter().filter_map(|open| strategy.proof_path(&open.node)).collect())?
        {
            return Err(refusal(path, "its journal lacks the proofs of nodes that it has closed"));
        }
        ledger.retired += (open.len() - nodes.len()) as u64;
        self.note(&format!("resuming {} open nodes, after {processed} processed", nodes.len()));
        Ok(Some(Seed { nodes, ledger, processed_before: processed }))
    }
}

/// The strategy's nodes for these decisions. Nodes that widening has made equal become one.
fn rebuild<S: Strategy>(
    strategy: &S,
    reformulation: &dyn Reformulation,
    parcels: &[Parcel],
    decisions: &[Vec<Decision>],
) -> Vec<Open<S::Node>> {
    let translate = |decision: &Decision| decision.translated(|variable| reformulation.in_reformulated(variable));
    let mut nodes: Vec<Open<S::Node>> = Vec::new();
    let mut positions = HashMap::new();
    for (parcel, decisions) in parcels.iter().zip(decisions) {
        let decisions: Vec<Decision> = decisions.iter().filter_map(translate).collect();
        let node = strategy.node_within(&decisions);
        let position = *positions.entry(encode(&node)).or_insert(nodes.len());
        match nodes.get_mut(position) {
            Some(twin) => twin.bound = twin.bound.min(parcel.bound),
            None => nodes.push(Open { node: Arc::new(node), bound: parcel.bound, depth: parcel.depth }),
        }
    }
    nodes
}
