//! What multipliers of valid inequalities show.

use crate::{Classes, Edge, Graph, Literal, Weight};

/// Each pass over the edges finds fewer merges than the last.
const MOST_PASSES: usize = 6;

/// Every cost is at least `bound + sum of (|r| + r z_i z_j)`, over the edges with their reduced weights `r`.
pub struct Dual {
    pub bound: Weight,
    pub reduced: Vec<Weight>,
}

impl Dual {
    /// Every edge at its best.
    pub fn without_cuts(graph: &Graph) -> Self {
        Self { bound: graph.constant() - graph.mass(), reduced: graph.edges().iter().map(|edge| edge.weight).collect() }
    }

    /// Pairs of literals that are equal wherever the cost is below `target`. `None` if it never is.
    ///
    /// An edge is forced if its wrong product alone would reach the target. Merging its ends adds up parallel edges,
    /// which may be forced in turn.
    pub fn forced(&self, graph: &Graph, target: Weight) -> Option<Vec<[Literal; 2]>> {
        let mut merges = Vec::new();
        let heaviest = self.reduced.iter().map(|weight| weight.abs()).max().unwrap_or(0);
        if self.bound + 2 * heaviest < target {
            return Some(merges);
        }
        let lagrangian = self.lagrangian(graph);
        let mut classes = Classes::new(graph.order());
        for _ in 0..MOST_PASSES {
            let (leaders, images) = classes.numbered();
            let merged = lagrangian.through(&images, leaders.len());
            let least = merged.constant() - merged.mass();
            if least >= target {
                return None;
            }
            let before = merges.len();
            for edge in merged.edges().iter().filter(|edge| least + 2 * edge.weight.abs() >= target) {
                let of_leader = |literal: Literal| Literal::new(leaders[literal.vertex()], literal.is_negated());
                merges.extend(Some(edge.equality(edge.weight > 0).map(of_leader)).filter(|&merge| classes.join(merge)));
            }
            if merges.len() == before {
                break;
            }
        }
        Some(merges)
    }

    /// That lower estimate as a graph: the Lagrangian.
    pub fn lagrangian(&self, graph: &Graph) -> Graph {
        let edges = graph.edges().iter().zip(&self.reduced).map(|(edge, &reduced)| {
            let [low, high] = edge.ends();
            Edge::new(low, high, reduced)
        });
        let constant = self.bound + self.reduced.iter().map(|weight| weight.abs()).sum::<Weight>();
        Graph::new(graph.order(), edges.collect(), constant)
    }
}
