//! A node holds the steps of its ancestors, so that any thread or process can bring a kernel to it.

use std::sync::Arc;

use misdp_proof::internal::{Form, NodePath, Source, Step, Sum};
use serde::{Deserialize, Serialize};

use super::Worker;
use crate::exact::{Root, Structure};
use misdp_tree::Node;

/// What one ancestor did. The root's layer leaves out the steps of [`Root`].
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Layer {
    pub(super) steps: Vec<Step>,
    pub(super) split: Form,
}

/// A start for the first-order engine, in terms that outlast fixing and merging.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Warm {
    /// A value for each of the model's variables.
    pub(super) point: Vec<f32>,
    /// For each block, the rows that were kept and the lower triangle of their dual matrix.
    pub(super) duals: Vec<(Vec<u32>, Vec<f32>)>,
    /// The multipliers of the rows, by fact.
    pub(super) rows: Vec<(u32, f32)>,
    pub(super) cuts: Vec<(Source, f32)>,
    pub(super) penalty: f64,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Case {
    pub(super) path: NodePath,
    pub(super) layers: Vec<Arc<Layer>>,
    /// The parent's.
    pub(super) structure: Arc<Structure>,
    pub(super) warm: Arc<Warm>,
    /// The variable that the parent split, how far that moved it, and the parent's bound.
    pub(super) origin: Option<(usize, f64, f64)>,
}

impl Node for Case {
    fn bytes(&self) -> usize {
        let Warm { point, duals, rows, cuts, .. } = &*self.warm;
        let warm = 4 * point.len()
            + duals.iter().map(|dual| 4 * dual.1.len()).sum::<usize>()
            + 8 * rows.len()
            + 110 * cuts.len();
        let sum = |sum: &Sum| {
            100 * sum.terms.len() + sum.factors.iter().map(|factor| 4 * factor.rows.len().pow(2)).sum::<usize>()
        };
        let step = |step: &Step| size_of::<Step>() + if let Step::Tighten(terms) = step { sum(terms) } else { 64 };
        let steps: usize = self.layers.last().map_or(0, |layer| layer.steps.iter().map(step).sum());
        let structure =
            4 * self.structure.rows.len() + self.structure.aliases.iter().map(|rows| 16 * rows.len()).sum::<usize>();
        // An ancestor's layer lives as long as any node below it, so a node is charged its parent's in full.
        9 * self.path.len() + steps + (warm + structure) / 2
    }

    fn drop_warm_start(&mut self) {
        self.warm = Arc::default();
    }
}

impl Worker {
    /// Brings the kernel to the start of a node. Returns how many of the prover's steps belong to [`Root`].
    pub(super) fn enter(&mut self, root: &Root, case: &Case) -> usize {
        let shared = self.layers.iter().zip(&case.layers).take_while(|(own, other)| Arc::ptr_eq(own, other)).count();
        if shared == 0 {
            self.prover = root.prover();
        }
        let kernel = &mut self.prover.kernel;
        while kernel.depth() >= shared.max(1) {
            kernel.abandon();
        }
        for (depth, (layer, &second)) in case.layers.iter().zip(&case.path).enumerate().skip(shared.saturating_sub(1)) {
            let split = Step::Split { form: layer.split.clone(), lemmas: Vec::new() };
            let close = second.then_some(Step::Close { reasons: Vec::new() });
            for step in layer.steps.iter().filter(|_| depth >= shared).chain([&split]).chain(&close) {
                // The same steps were accepted in the same state when the layer was made.
                let _ = kernel.apply(step);
            }
        }
        self.layers.clone_from(&case.layers);
        if !case.layers.is_empty() {
            self.prover.steps.clear();
            self.prover.structure.clone_from(&case.structure);
        }
        self.prover.steps.len()
    }
}
