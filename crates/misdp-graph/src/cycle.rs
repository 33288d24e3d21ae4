//! Odd-cycle inequalities (Barahona and Mahjoub).
//!
//! A walk over literals that ends at the negative of its start cannot have equal values all along. So the products of
//! its `k` steps add up to at most `k - 2`. This form survives reductions: a merged vertex is replaced by its image,
//! and an eliminated one is left out.

use rustc_hash::FxHashMap;

use crate::{Graph, Literal};

/// An edge of a cycle, and whether the step along it is minus the product of its ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Side(u32);

impl Side {
    pub(crate) fn new(edge: usize, negated: bool) -> Self {
        Self((edge as u32) << 1 | u32::from(negated))
    }

    pub(crate) fn edge(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The step's value, given the edge's.
    pub(crate) fn apply(self, value: f64) -> f64 {
        f64::from_bits(value.to_bits() ^ u64::from(self.0) << 63)
    }
}

/// The sides of a simple odd cycle within a walk, whose last step leads to the negative of its first literal.
/// `None` if the walk leaves the graph's edges, or holds no cycle.
pub(crate) fn sides_of(graph: &Graph, walk: impl IntoIterator<Item = Literal>) -> Option<Vec<Side>> {
    let cycle = simple(walk);
    if cycle.len() < 3 {
        return None;
    }
    let successors = cycle[1..].iter().copied().chain([cycle[0].negated()]);
    let side = |(from, to): (&Literal, Literal)| {
        Some(Side::new(graph.edge_between(from.vertex(), to.vertex())?, from.is_negated() != to.is_negated()))
    };
    cycle.iter().zip(successors).map(side).collect()
}

/// Cuts out even loops, and stops at the first odd one.
fn simple(walk: impl IntoIterator<Item = Literal>) -> Vec<Literal> {
    let mut path: Vec<Literal> = Vec::new();
    let mut positions = FxHashMap::default();
    for literal in walk {
        let position = *positions.entry(literal.vertex()).or_insert(path.len());
        if position == path.len() {
            path.push(literal);
        } else if path[position] == literal {
            for dropped in path.drain(position + 1..) {
                positions.remove(&dropped.vertex());
            }
        } else {
            return path.split_off(position);
        }
    }
    path
}

/// The walk that [`sides_of`] made these sides from, or its negative.
pub(crate) fn walk_of(graph: &Graph, sides: &[Side]) -> Vec<Literal> {
    let ends = |side: &Side| graph.edges()[side.edge()].ends();
    let [low, high] = ends(&sides[0]);
    let mut literal = Literal::new(if ends(&sides[1]).contains(&low) { high } else { low }, false);
    let mut walk = Vec::with_capacity(sides.len());
    for side in sides {
        walk.push(literal);
        let [low, high] = ends(side);
        literal = Literal::new(low + high - literal.vertex(), literal.is_negated() != side.is_negated());
    }
    walk
}
