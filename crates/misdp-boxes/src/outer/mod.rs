//! Branch and cut on linear programs that approximate the blocks from outside.
//!
//! A block is PSD exactly when `v'A(x)v >= 0` for every vector `v`. A node solves a linear program with some of these
//! inequalities, adds those that its point violates, and branches once that stops paying. It bounds less tightly than
//! a semidefinite solve, but at a small share of the cost, and it can round its inequalities.

mod branch;
mod choice;
mod clip;
mod complete;
pub(crate) mod connectivity;
mod cover;
pub(crate) mod cut;
mod dive;
mod dual_fixing;
mod ladder;
mod node;
mod pool;
mod process;
pub(crate) mod program;
pub(crate) mod quadratic;
mod rounds;
mod separate;
mod setup;
mod spectral;
mod worker;
pub(crate) mod zero_half;

use misdp_tree::{Strategy, Verdict, Visit};
use node::{LinearNode, Node};
pub use setup::Outer;
use worker::Worker;

impl Strategy for Outer {
    type Node = Node;
    type Worker = Worker;

    fn describe(&self) -> String {
        let subsets = if self.connectivity.is_empty() { "" } else { " and rounded subset cuts" };
        format!("linear outer approximation with eigenvector cuts{subsets}")
    }

    fn cost_step(&self) -> Option<f64> {
        self.general.cost_step()
    }

    fn root(&self) -> Node {
        Node::Linear(LinearNode::default())
    }

    fn worker(&self) -> Worker {
        Worker::new(self)
    }

    fn process(&self, worker: &mut Worker, node: &Node, visit: &mut Visit<'_>) -> Verdict<Node> {
        match node {
            Node::Linear(node) => worker.process(self, node, visit),
            Node::Conic(node) => worker.process_conic(self, node, visit),
        }
    }

    fn contains(&self, node: &Node, point: &[f64]) -> bool {
        match node {
            Node::Linear(node) => {
                let mut bounds = self.bounds.clone();
                node.narrow(&mut bounds) && self.holds(&bounds, &self.restrict(point))
            }
            Node::Conic(node) => self.general.contains(node, point),
        }
    }
}
