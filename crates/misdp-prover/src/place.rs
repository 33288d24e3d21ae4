//! A node's place in the proof. It holds what its ancestors did, so that any thread, rank or later run can bring a
//! kernel to it.

use std::sync::Arc;

use misdp_proof::internal::{Affine, Form, Kernel, NodePath, Step, Sum};
use serde::{Deserialize, Serialize};

use crate::exact::Structure;

/// What a step did to the kernel. The reasons of large steps are left behind.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Effect {
    Step(Step),
    /// Each bound that moved, as a function that is at least zero.
    Bounds(Vec<Form>),
    /// A function that is at least zero.
    Fact(Form),
}

/// What one ancestor did. The root's layer leaves out the steps of [`Root`](crate::Root).
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Layer {
    pub(crate) effects: Vec<Effect>,
    pub(crate) split: Form,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Place {
    pub(crate) path: NodePath,
    pub(crate) layers: Vec<Arc<Layer>>,
    /// The parent's.
    pub(crate) structure: Arc<Structure>,
}

impl Effect {
    pub(crate) fn of(step: Step) -> Self {
        match step {
            Step::Derive { form, .. } | Step::Clip { form, .. } => Self::Fact(form),
            step => Self::Step(step),
        }
    }

    /// The kernel was in this same state when it accepted the step.
    pub(crate) fn replay(&self, kernel: &mut Kernel) {
        match self {
            Self::Step(step) => drop(kernel.apply(step)),
            Self::Bounds(bounds) => bounds.iter().for_each(|bound| kernel.trust(&Affine::from(bound))),
            Self::Fact(form) => kernel.trust_fact(form.into()),
        }
    }

    fn bytes(&self) -> usize {
        let form = |form: &Form| size_of::<Form>() + size_of_val(&form.terms[..]);
        let sum = |sum: &Sum| 2 * size_of_val(&sum.terms[..]);
        size_of::<Self>()
            + match self {
                Self::Step(Step::Tighten(reason)) => sum(reason),
                Self::Step(_) => 0,
                Self::Bounds(bounds) => bounds.iter().map(form).sum(),
                Self::Fact(fact) => form(fact),
            }
    }
}

impl Place {
    /// The two cases of the layer's split.
    pub(crate) fn cases(&self, layer: Layer, structure: Arc<Structure>) -> [Self; 2] {
        let layers: Vec<Arc<Layer>> = self.layers.iter().cloned().chain([Arc::new(layer)]).collect();
        let path = |second: bool| [&self.path[..], &[second]].concat();
        [false, true].map(|second| Self { path: path(second), layers: layers.clone(), structure: structure.clone() })
    }

    /// An ancestor's layer lives as long as any node below it, so a node is charged its parent's in full.
    pub(crate) fn bytes(&self) -> usize {
        let effects = self.layers.last().map_or(0, |layer| layer.effects.iter().map(Effect::bytes).sum());
        self.path.len() + size_of_val(&self.layers[..]) + effects + self.structure.bytes() / 2
    }
}
