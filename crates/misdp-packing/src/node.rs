//! A node.

use std::sync::Arc;

use misdp_tree::Node;
use serde::{Deserialize, Serialize};

use crate::domain::Domain;
use crate::problem::Packing;
use crate::relaxation::Warm;

/// Checkpoints of version 1 hold these, field by field.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PackingNode {
    pub(crate) domain: Domain,
    pub(crate) warm: Option<Arc<Warm>>,
    /// The symmetries that every branching decision so far respects; all of them if none is named.
    pub(crate) symmetries: Option<Vec<u16>>,
    /// In debug mode, the image of the known optimum that symmetry handling kept.
    pub(crate) stand_in: Option<Packing>,
}

impl Node for PackingNode {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.domain.bytes() + self.warm.as_ref().map_or(0, |warm| warm.bytes() / 2)
    }

    fn drop_warm_start(&mut self) {
        self.warm = None;
    }
}
