//! What the tree needs from a way of bounding and branching.

use misdp_proof::internal::NodePath;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Decision, Visit};

/// A part of the search space. It is self-contained, so that any thread, rank or later run can process it.
///
/// Whoever changes a node's fields or their meaning must raise `NODE_FORMAT` in `resumption.rs`.
pub trait Node: Clone + Send + Sync + Serialize + DeserializeOwned {
    /// Roughly the heap memory that it holds; data shared with a sibling counts half.
    fn bytes(&self) -> usize;

    /// Drops whatever only speeds the node up.
    fn drop_warm_start(&mut self);
}

/// A way of bounding and branching on one model. Building it from the same model must give the same meaning to nodes.
pub trait Strategy: Sync {
    type Node: Node;
    /// One thread's engines, scratch space and statistics.
    type Worker;

    /// The structure found and the engine used, for the log. Ranks exchange nodes only if their descriptions are equal.
    fn describe(&self) -> String;

    /// A step of which every difference between two solutions' costs is a multiple, if the strategy knows one that
    /// the objective's coefficients and the declared integrality do not show.
    fn cost_step(&self) -> Option<f64> {
        None
    }

    /// A solution from outside without the waste, such as a slack, that puts it between the steps of the cost.
    fn trimmed(&self, solution: Vec<f64>) -> Vec<f64> {
        solution
    }

    fn root(&self) -> Self::Node;

    fn worker(&self) -> Self::Worker;

    /// Bounds the node, offers the solutions that it finds, and closes or splits it.
    fn process(&self, worker: &mut Self::Worker, node: &Self::Node, visit: &mut Visit<'_>) -> Verdict<Self::Node>;

    /// Rows of the model that every solution in the node satisfies. A checkpoint names the node by them, so that
    /// another engine or a later release can take it up. The fewer they leave out, the less is searched again.
    fn decisions(&self, _node: &Self::Node) -> Vec<Decision> {
        Vec::new()
    }

    /// A node that holds every solution that obeys the decisions. Ignoring one only widens the node.
    fn node_within(&self, _decisions: &[Decision]) -> Self::Node {
        self.root()
    }

    /// The node's place in the proof, if the strategy writes one.
    fn proof_path(&self, _node: &Self::Node) -> Option<NodePath> {
        None
    }

    /// For the audit: whether the node still holds this solution of the model, or one that symmetry handling keeps
    /// in its place.
    fn contains(&self, node: &Self::Node, point: &[f64]) -> bool;
}

/// What became of a node.
pub enum Verdict<N> {
    /// No solution in the node costs less than this; infinity if it has none. A bound that ends up below the cutoff
    /// makes the solve undecided.
    Closed(f64),
    /// The children, the most promising first, hold all that was not passed to [`Visit::discard`].
    Branched(Vec<Child<N>>),
    /// [`Visit::should_stop`] said so. The node stays open, with the bound given to [`Visit::raise_bound`].
    Stopped,
    /// The node can be neither closed nor split, for this reason. The bound given to [`Visit::raise_bound`] stands.
    Unsettled(String),
    /// A solution and an improving ray of solutions were both verified.
    Unbounded,
}

impl<N> Verdict<N> {
    /// The same verdict with each child converted.
    pub fn map<M>(self, convert: impl Fn(N) -> M) -> Verdict<M> {
        match self {
            Self::Branched(children) => {
                let child = |child: Child<N>| Child { node: convert(child.node), bound: child.bound };
                Verdict::Branched(children.into_iter().map(child).collect())
            }
            Self::Closed(bound) => Verdict::Closed(bound),
            Self::Stopped => Verdict::Stopped,
            Self::Unsettled(reason) => Verdict::Unsettled(reason),
            Self::Unbounded => Verdict::Unbounded,
        }
    }
}

/// A new node and a bound for it. The tree raises the bound to the parent's.
pub struct Child<N> {
    pub node: N,
    pub bound: f64,
}
