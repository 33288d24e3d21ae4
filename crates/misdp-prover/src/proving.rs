//! A strategy with a witness beside it.

use std::sync::Arc;

use misdp_proof::internal::NodePath;
use misdp_tree::{Child, Decision, Node, Recorder, Strategy, Verdict, Visit};
use serde::{Deserialize, Serialize};

use crate::scope::unbounded_variable;
use crate::{Place, Root, Witness};

type NodeOf<P> = <<P as Provable>::Plain as Strategy>::Node;
type WorkerOf<P> = <<P as Provable>::Plain as Strategy>::Worker;

/// A strategy that can tell a witness why each of its steps holds.
pub trait Provable: Sync {
    type Plain: Strategy;

    fn plain(&self) -> &Self::Plain;

    fn root(&self) -> NodeOf<Self> {
        self.plain().root()
    }

    /// Processes the node that the witness has entered. The witness must end or split it.
    fn prove(
        &self,
        worker: &mut WorkerOf<Self>,
        node: &NodeOf<Self>,
        witness: &mut Witness,
        visit: &mut Visit<'_>,
    ) -> Verdict<Placed<NodeOf<Self>>>;
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Placed<N> {
    node: N,
    place: Place,
}

impl<N> Placed<N> {
    /// A child with no bound but its parent's.
    pub fn child(node: N, place: Place) -> Child<Self> {
        Child { node: Self { node, place }, bound: f64::NEG_INFINITY }
    }
}

impl<N: Node> Node for Placed<N> {
    fn bytes(&self) -> usize {
        self.node.bytes() + self.place.bytes()
    }

    fn drop_warm_start(&mut self) {
        self.node.drop_warm_start();
    }
}

pub struct Proving<'a, P> {
    pub strategy: P,
    pub root: &'a Root,
    pub recorder: &'a Arc<Recorder>,
}

impl<P: Provable> Strategy for Proving<'_, P> {
    type Node = Placed<NodeOf<P>>;
    type Worker = (WorkerOf<P>, Witness);

    fn describe(&self) -> String {
        format!("{}; with a proof", self.strategy.plain().describe())
    }

    fn trimmed(&self, solution: Vec<f64>) -> Vec<f64> {
        self.strategy.plain().trimmed(solution)
    }

    fn root(&self) -> Self::Node {
        Placed { node: self.strategy.root(), place: Place::default() }
    }

    fn worker(&self) -> Self::Worker {
        (self.strategy.plain().worker(), Witness::new(self.root, Arc::clone(self.recorder)))
    }

    fn process(&self, worker: &mut Self::Worker, placed: &Self::Node, visit: &mut Visit<'_>) -> Verdict<Self::Node> {
        if let Some(verdict) = self.recorder.give_up() {
            return verdict;
        }
        let (worker, witness) = worker;
        witness.enter(self.root, &placed.place);
        if placed.place.path.is_empty()
            && unbounded_variable(&witness.prover).is_some()
            && let Some(cutoff) = witness.cut_off(visit)
        {
            witness.prover.propagate_cutoff(cutoff, &|| visit.should_stop());
        }
        witness.conclude(visit).unwrap_or_else(|| self.strategy.prove(worker, &placed.node, witness, visit))
    }

    fn decisions(&self, placed: &Self::Node) -> Vec<Decision> {
        self.strategy.plain().decisions(&placed.node)
    }

    fn proof_path(&self, placed: &Self::Node) -> Option<NodePath> {
        Some(placed.place.path.clone())
    }

    fn contains(&self, placed: &Self::Node, point: &[f64]) -> bool {
        self.strategy.plain().contains(&placed.node, point)
    }
}
