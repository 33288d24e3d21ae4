//! A node of the search on a graph, and its name in a checkpoint.

use std::sync::Arc;

use misdp_graph::{Engine, Literal, Warm};
use misdp_tree::{Decision, Node};
use serde::{Deserialize, Serialize};

use crate::reading::{BORDER, Reading, is_plain};

/// Two literals that are equal.
pub(crate) type Merge = [Literal; 2];

#[derive(Clone, Serialize, Deserialize)]
pub struct CycleNode {
    pub(crate) merges: Vec<Merge>,
    /// `None` until a node has measured which is better.
    pub(crate) engine: Option<Engine>,
    pub(crate) warm: Arc<Warm>,
}

impl Node for CycleNode {
    fn bytes(&self) -> usize {
        size_of_val(&self.merges[..]) + self.warm.bytes() / 2
    }

    fn drop_warm_start(&mut self) {
        self.warm = Arc::default();
    }
}

/// A merge as a row of the model.
pub(crate) fn decision(reading: &Reading, merge: Merge) -> Decision {
    let [one, other] = merge.map(|literal| reading.differs(literal.vertex()));
    if merge[0].is_negated() == merge[1].is_negated() {
        Decision::new(one - other, 0.0, 0.0)
    } else {
        Decision::new(one + other, 1.0, 1.0)
    }
}

/// The merge that a row on one or two signs forces.
pub(crate) fn merge_within(reading: &Reading, decision: &Decision) -> Option<Merge> {
    // What each of two vertices adds to the row where its sign is the border's, and where it is not.
    let mut sides = [(BORDER, [0.0; 2]); 2];
    if decision.terms().len() > sides.len() {
        return None;
    }
    for (side, (variable, factor)) in sides.iter_mut().zip(decision.terms()) {
        let vertex = reading.vertex_of(variable).filter(|_| is_plain(factor))?;
        *side = (vertex, reading.told_values(vertex).map(|value| factor * value));
    }
    let [(one, first), (other, second)] = sides;
    let choices = if other == BORDER { 1 } else { 2 };
    let allows = |opposite: bool| {
        let sum = |choice: usize| first[choice ^ usize::from(opposite)] + second[choice];
        (0..choices).any(|choice| (decision.lower()..=decision.upper()).contains(&sum(choice)))
    };
    (allows(false) != allows(true)).then(|| [Literal::new(one, false), Literal::new(other, allows(true))])
}
