//! Taking a graph apart at its cut vertices.
//!
//! Flipping all signs of a biconnected block changes none of its terms, so the blocks are independent problems. Each
//! hangs from one vertex, its anchor. With signs taken relative to the anchors, all blocks meet in one vertex, the
//! border, and nowhere else.

use crate::{Edge, Graph, Sign};

#[derive(Debug, Clone)]
pub struct Blocks {
    graph: Graph,
    /// The new vertices of each block, in increasing order and without the border.
    parts: Vec<Vec<usize>>,
    original_order: usize,
    /// For each new vertex but the border, the original vertex and its anchor. An anchor comes before what hangs from it.
    members: Vec<[usize; 2]>,
}

/// A depth-first forest, with Tarjan's low points.
struct Forest {
    /// The vertices in the order of their discovery.
    discovered: Vec<usize>,
    times: Vec<Option<usize>>,
    parents: Vec<Option<usize>>,
    /// The earliest time that an edge from the vertex's subtree reaches.
    lows: Vec<usize>,
}

impl Forest {
    fn new(graph: &Graph) -> Self {
        let order = graph.order();
        let mut forest =
            Self { discovered: Vec::new(), times: vec![None; order], parents: vec![None; order], lows: vec![0; order] };
        for root in 0..order {
            if forest.times[root].is_none() {
                forest.explore(graph, root);
            }
        }
        forest
    }

    fn discover(&mut self, vertex: usize, parent: Option<usize>) {
        self.times[vertex] = Some(self.discovered.len());
        self.lows[vertex] = self.discovered.len();
        self.parents[vertex] = parent;
        self.discovered.push(vertex);
    }

    fn explore(&mut self, graph: &Graph, root: usize) {
        self.discover(root, None);
        let mut path = vec![(root, graph.links(root))];
        while let Some((vertex, links)) = path.last_mut() {
            let vertex = *vertex;
            let Some((neighbour, _)) = links.next() else {
                if let Some(parent) = self.parents[vertex] {
                    self.lows[parent] = self.lows[parent].min(self.lows[vertex]);
                }
                path.pop();
                continue;
            };
            if let Some(time) = self.times[neighbour] {
                self.lows[vertex] = self.lows[vertex].min(time);
            } else {
                self.discover(neighbour, Some(vertex));
                path.push((neighbour, graph.links(neighbour)));
            }
        }
    }
}

impl Blocks {
    pub fn new(original: &Graph) -> Self {
        let forest = Forest::new(original);
        let mut members: Vec<[usize; 2]> = Vec::new();
        let mut parts: Vec<Vec<usize>> = Vec::new();
        let mut part_of = vec![0; original.order()];
        // Roots stay at 0, the border.
        let mut positions = vec![0; original.order()];
        for &vertex in &forest.discovered {
            let Some(parent) = forest.parents[vertex] else { continue };
            let begins_block = Some(forest.lows[vertex]) >= forest.times[parent];
            let anchor = if begins_block { parent } else { members[positions[parent] - 1][1] };
            members.push([vertex, anchor]);
            positions[vertex] = members.len();
            part_of[vertex] = if begins_block { parts.len() } else { part_of[parent] };
            parts.extend(begins_block.then(Vec::new));
            parts[part_of[vertex]].push(members.len());
        }
        let moved = original.edges().iter().map(|edge| {
            let mut ends = edge.ends();
            ends.sort_by_key(|&end| forest.times[end]);
            let [earlier, later] = ends;
            let is_anchor = members[positions[later] - 1][1] == earlier;
            Edge::new(if is_anchor { 0 } else { positions[earlier] }, positions[later], edge.weight)
        });
        let graph = Graph::new(members.len() + 1, moved.collect(), original.constant());
        Self { graph, parts, original_order: original.order(), members }
    }

    /// The vertices of each block but the border, in increasing order.
    pub fn parts(&self) -> &[Vec<usize>] {
        &self.parts
    }

    /// One of the [`parts`](Self::parts) with the border, as a graph of its own.
    pub fn alone(&self, part: &[usize]) -> Graph {
        let position = |vertex: usize| part.binary_search(&vertex).map_or(0, |at| at + 1);
        let mut edges = Vec::new();
        for (at, &vertex) in part.iter().enumerate() {
            let earlier = self.graph.neighbours(vertex).filter(|&(other, _)| other < vertex);
            edges.extend(earlier.map(|(other, weight)| Edge::new(at + 1, position(other), weight)));
        }
        Graph::new(part.len() + 1, edges, 0)
    }

    /// The two original vertices whose signs differ where a vertex's differs from the border's: itself and its anchor.
    pub fn origin(&self, vertex: usize) -> [usize; 2] {
        self.members[vertex - 1]
    }

    /// The blocks, joined at vertex 0.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Signs of the joined blocks that cost the same, with 1 at the border.
    pub fn restrict(&self, original: &[Sign]) -> Vec<Sign> {
        let relative = self.members.iter().map(|&[vertex, anchor]| original[vertex] * original[anchor]);
        [1].into_iter().chain(relative).collect()
    }

    pub fn expand(&self, signs: &[Sign]) -> Vec<Sign> {
        let mut original = vec![1; self.original_order];
        for (&[vertex, anchor], &sign) in self.members.iter().zip(&signs[1..]) {
            original[vertex] = original[anchor] * sign * signs[0];
        }
        original
    }
}
