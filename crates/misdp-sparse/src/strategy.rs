//! The search on a sparse graph. A node is a list of merges; it is reduced afresh, bounded by odd cycles, and split.

use std::sync::Arc;

use misdp_graph::{Classes, Engine, Literal, Reduction, Width};
use misdp_model::Model;
use misdp_tree::{Category, Child, Decision, EngineChoice, Settings, Strategy, Verdict, Visit};

use crate::annealing::Annealer;
use crate::bounding::{Ending, Stay};
use crate::kernel::width;
use crate::node::{self, CycleNode, Merge};
use crate::reading::Reading;

/// What a thread needs for a vertex or an edge: the reduced graph, the cycles, the vectors and the replicas.
const BYTES_PER_ELEMENT: usize = 500;

pub struct Cycles {
    reading: Reading,
    width: Width,
    engine: Option<Engine>,
}

impl Cycles {
    /// `None` unless the model is a partial block.
    pub fn new(model: &Model, options: &Settings) -> Option<Self> {
        let engine = match options.engine {
            EngineChoice::Lp => Some(Engine::Linear),
            EngineChoice::LowRank => Some(Engine::LowRank),
            _ => None,
        };
        Some(Self { reading: Reading::of_rows(model)?, width: width(options), engine })
    }

    /// About the memory that each thread takes.
    pub fn bytes(&self) -> usize {
        BYTES_PER_ELEMENT * (self.reading.order() + self.reading.size())
    }

    fn reduce(&self, merges: &[Merge], visit: &Visit<'_>) -> Reduction {
        let mut timer = visit.time(Category::Reduction, "graph at nodes");
        let mut classes = Classes::new(self.reading.order());
        let merged = merges.iter().filter(|&&merge| classes.join(merge)).count();
        let reduction = Reduction::new(&self.reading.graph, &mut classes, self.width);
        timer.yields(self.reading.order() - merged - reduction.graph().order());
        reduction
    }
}

impl Strategy for Cycles {
    type Node = CycleNode;
    type Worker = Annealer;

    fn describe(&self) -> String {
        format!("partial sign block of order {} with {} entries; odd cycles", self.reading.order(), self.reading.size())
    }

    fn cost_step(&self) -> Option<f64> {
        self.reading.cost_step()
    }

    fn trimmed(&self, solution: Vec<f64>) -> Vec<f64> {
        self.reading.point(&self.reading.signs(&solution))
    }

    fn root(&self) -> CycleNode {
        CycleNode { merges: Vec::new(), engine: self.engine, warm: Arc::default() }
    }

    fn worker(&self) -> Annealer {
        Annealer::default()
    }

    fn process(&self, annealer: &mut Annealer, open: &CycleNode, visit: &mut Visit<'_>) -> Verdict<CycleNode> {
        let mut node = open.clone();
        loop {
            let reduction = self.reduce(&node.merges, visit);
            let ending = Stay::new(&self.reading, &reduction, &mut node, annealer, visit).bound();
            if visit.optimum_to_keep().is_some_and(|point| !self.contains(&node, point)) {
                visit.fail_audit("a reduced cost cut off the known optimum".into());
            }
            match ending {
                Ending::Closed => return Verdict::Closed(visit.bound()),
                Ending::Stopped => return Verdict::Stopped,
                Ending::Smaller => {}
                Ending::Split([one, other]) => {
                    let child = |other: Literal| {
                        let mut node = node.clone();
                        node.merges.push([one, other]);
                        Child { node, bound: f64::NEG_INFINITY }
                    };
                    return Verdict::Branched(vec![child(other), child(other.negated())]);
                }
            }
        }
    }

    fn decisions(&self, node: &CycleNode) -> Vec<Decision> {
        node.merges.iter().map(|&merge| node::decision(&self.reading, merge)).collect()
    }

    fn node_within(&self, decisions: &[Decision]) -> CycleNode {
        let merges = decisions.iter().filter_map(|decision| node::merge_within(&self.reading, decision));
        CycleNode { merges: merges.collect(), ..self.root() }
    }

    fn contains(&self, node: &CycleNode, point: &[f64]) -> bool {
        let signs = self.reading.signs(point);
        node.merges.iter().all(|[one, other]| one.value(&signs) == other.value(&signs))
    }
}
