//! A node, and its problem.

use std::sync::Arc;

use misdp_lowrank::internal::{PairRow, Precision, Problem, Signed, Warm};
use misdp_remainder::{Effort, Extension};
use misdp_structure::sign::Embedding;
use misdp_tree::{Node, Visit};
use serde::{Deserialize, Serialize};

use crate::merging::{Classes, Merging};

/// Checkpoints of version 1 hold these, field by field.
#[derive(Clone, Serialize, Deserialize)]
pub struct SignNode {
    pub(crate) merging: Merging,
    pub(crate) inheritance: Option<Arc<Inheritance>>,
}

/// The engine's state at the parent, which both children share.
#[derive(Serialize, Deserialize)]
pub(crate) struct Inheritance {
    /// The entry that each of the parent's indices stood for.
    pub(crate) leaders: Vec<Signed>,
    pub(crate) warm: Warm,
    pub(crate) precision: Precision,
    #[serde(skip)]
    pub(crate) is_thorough: bool,
}

impl Node for SignNode {
    fn bytes(&self) -> usize {
        self.merging.bytes() + self.inheritance.as_ref().map_or(0, |inheritance| inheritance.warm.bytes() / 2)
    }

    fn drop_warm_start(&mut self) {
        self.inheritance = None;
    }
}

/// A node's problem, with one index for each class of its merging.
pub(crate) struct Subproblem<'a> {
    pub(crate) embedding: &'a Embedding,
    pub(crate) merging: Merging,
    pub(crate) classes: Classes,
    pub(crate) problem: Problem,
    pub(crate) extension: Option<&'a Extension<'a, PairRow>>,
}

impl Subproblem<'_> {
    /// Offers the model's point for signs of the classes. Tells whether it is the new incumbent.
    pub(crate) fn offer(&self, signs: &[f64], effort: Effort, visit: &Visit<'_>) -> bool {
        let entries: Vec<f64> = self.classes.of.iter().map(|class| class.sign() * signs[class.index()]).collect();
        let point = self.embedding.point(|i, j| entries[i] * entries[j]);
        match self.extension {
            Some(extension) => extension.offer(point, effort, visit),
            None => visit.offer(&point) == Ok(true),
        }
    }

    /// The model's point for the relaxation's matrix.
    pub(crate) fn relaxed_point(&self, gram: &[f32]) -> Vec<f64> {
        self.embedding.point(|i, j| {
            let (one, other) = (self.classes.of[i], self.classes.of[j]);
            one.sign() * other.sign() * f64::from(gram[one.index() * self.problem.order + other.index()])
        })
    }
}
