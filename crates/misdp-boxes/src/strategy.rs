//! The search over boxes, as the tree sees it.

use misdp_model::lattice;
use misdp_presolve::Problem;
use misdp_tree::{Decision, Strategy, Verdict, Visit};

use crate::boxes::Boxes;
use crate::decisions::{change_of, decision_of};
use crate::node::BoxNode;
use crate::stay::{End, Stay, Worker};
use crate::tuning::Bounder;

impl Strategy for Boxes {
    type Node = BoxNode;
    type Worker = Worker;

    fn describe(&self) -> String {
        match self.bounder {
            Bounder::Conic => {
                let structure =
                    if self.sparse_eigenvalue.is_some() { "a sparse eigenvalue" } else { "no special structure" };
                format!("{structure}; engine {}", self.engines.factory.create().name())
            }
            Bounder::Linear => {
                let subsets = if self.families.subsets.is_empty() { "" } else { " and rounded subset cuts" };
                format!("linear outer approximation with eigenvector cuts{subsets}")
            }
        }
    }

    fn cost_step(&self) -> Option<f64> {
        let Problem { relaxation, integer } = &self.space.problem;
        let terms = || relaxation.objective().iter().zip(integer).filter(|(cost, _)| **cost != 0.0);
        // A constant objective has every step, and a step of 1 would hide differences between inexact solutions.
        if self.has_foreign_solutions || terms().count() == 0 || !terms().all(|(_, &is_integer)| is_integer) {
            return None;
        }
        lattice::common_step(terms().map(|(&cost, _)| cost))
    }

    fn root(&self) -> BoxNode {
        BoxNode::new(self.bounder, Vec::new())
    }

    fn worker(&self) -> Worker {
        Worker::new(self)
    }

    fn process(&self, worker: &mut Worker, node: &BoxNode, visit: &mut Visit<'_>) -> Verdict<BoxNode> {
        let processed = Stay::new(self, worker, visit, node.bounder).process(node);
        if self.has_ray() && visit.incumbent_cost().is_finite() {
            return Verdict::Unbounded;
        }
        match processed {
            Ok(children) => Verdict::Branched(children),
            Err(End::Closed(bound)) => Verdict::Closed(bound),
            Err(End::Stopped) => Verdict::Stopped,
            Err(End::Unsettled(reason)) => Verdict::Unsettled(reason.into()),
            Err(End::BeyondLinear) => Verdict::Unsettled("linear programs could not settle it".into()),
        }
    }

    fn decisions(&self, node: &BoxNode) -> Vec<Decision> {
        node.changes().filter_map(|&change| decision_of(change, &self.space.presolved, &self.space.ladders)).collect()
    }

    fn node_within(&self, decisions: &[Decision]) -> BoxNode {
        let expressions = self.expressions.get_or_init(|| self.space.presolved.expressions());
        let changes = decisions.iter().filter_map(|decision| change_of(decision, &self.space, expressions));
        BoxNode::new(self.bounder, changes.collect())
    }

    fn contains(&self, node: &BoxNode, point: &[f64]) -> bool {
        node.within(&self.space.root).is_ok_and(|bounds| self.space.holds(&bounds, point))
            && self.sectors_hold(&node.sectors, point)
    }
}
