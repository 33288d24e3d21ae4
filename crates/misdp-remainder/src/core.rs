//! What a search on a recognised block offers, so that it can take a remainder.

use misdp_model::Model;
use misdp_tree::{Strategy, Verdict, Visit};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Coverage, Extension, SideRow};

/// A strategy that knows only part of its model. On its own it is right only if that part is all.
pub trait Core: Strategy {
    /// A row with side variables in the core's own terms.
    type Row: Clone + Send + Sync + Serialize + DeserializeOwned;

    /// Whether it leaves nothing of the model.
    fn is_whole(&self, model: &Model) -> bool;

    fn coverage(&self) -> Coverage;

    fn translate(&self, row: &SideRow) -> Self::Row;

    /// As [`Strategy::process`]. With an extension, the relaxation includes its variables and rows, and every value of
    /// the block is offered through it.
    fn explore(
        &self,
        worker: &mut Self::Worker,
        node: &Self::Node,
        extension: Option<&Extension<'_, Self::Row>>,
        visit: &mut Visit<'_>,
    ) -> Explored<Self::Node>;
}

pub struct Explored<N> {
    pub verdict: Verdict<N>,
    /// Present if the node was split and has an extension.
    pub relaxed: Option<Relaxed<N>>,
}

impl<N> From<Verdict<N>> for Explored<N> {
    fn from(verdict: Verdict<N>) -> Self {
        Self { verdict, relaxed: None }
    }
}

/// Where a node's relaxation ended.
pub struct Relaxed<N> {
    /// The model's variables. The entries of the side variables mean nothing.
    pub point: Vec<f64>,
    pub side_values: Vec<f64>,
    /// For each of the extension's rows.
    pub multipliers: Vec<f64>,
    /// The same node, with this relaxation as its warm start.
    pub node: N,
}
