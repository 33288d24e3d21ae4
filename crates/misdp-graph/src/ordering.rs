//! Eliminating vertices by least degree, on paper: each one that goes makes its neighbours a clique.

use rustc_hash::FxHashSet;

use crate::Graph;

/// A vertex, and its neighbours at the moment when it goes.
pub(crate) struct Pivot {
    pub(crate) vertex: usize,
    pub(crate) scope: Vec<usize>,
}

/// The graph with its fill.
struct Filled {
    /// These may still list vertices that are gone.
    neighbours: Vec<Vec<u32>>,
    degrees: Vec<usize>,
    is_gone: Vec<bool>,
    fill: FxHashSet<(u32, u32)>,
}

/// Eliminates a vertex of least degree as long as that degree is at most `width`.
pub(crate) fn least_degree_first(graph: &Graph, width: usize) -> Vec<Pivot> {
    let vertices = 0..graph.order();
    let mut filled = Filled {
        neighbours: vertices.clone().map(|vertex| graph.links(vertex).map(|link| link.0 as u32).collect()).collect(),
        degrees: vertices.clone().map(|vertex| graph.degree(vertex)).collect(),
        is_gone: vec![false; graph.order()],
        fill: FxHashSet::default(),
    };
    // A vertex is listed under every degree that it has had; entries that are out of date are skipped.
    let mut by_degree = vec![Vec::new(); width + 1];
    for vertex in vertices.rev().filter(|&vertex| graph.degree(vertex) <= width) {
        by_degree[graph.degree(vertex)].push(vertex);
    }
    let mut pivots = Vec::new();
    while let Some((degree, vertex)) = pop_least(&mut by_degree) {
        if filled.is_gone[vertex] || filled.degrees[vertex] != degree {
            continue;
        }
        let scope = filled.eliminate(graph, vertex);
        for &neighbour in &scope {
            if let Some(list) = by_degree.get_mut(filled.degrees[neighbour]) {
                list.push(neighbour);
            }
        }
        pivots.push(Pivot { vertex, scope });
    }
    pivots
}

fn pop_least(by_degree: &mut [Vec<usize>]) -> Option<(usize, usize)> {
    by_degree.iter_mut().enumerate().find_map(|(degree, list)| Some((degree, list.pop()?)))
}

impl Filled {
    /// Returns the vertex's neighbours, in increasing order.
    fn eliminate(&mut self, graph: &Graph, vertex: usize) -> Vec<usize> {
        self.is_gone[vertex] = true;
        let listed = std::mem::take(&mut self.neighbours[vertex]).into_iter().map(|neighbour| neighbour as usize);
        let mut scope: Vec<usize> = listed.filter(|&neighbour| !self.is_gone[neighbour]).collect();
        scope.sort_unstable();
        for (position, &high) in scope.iter().enumerate() {
            self.degrees[high] -= 1;
            for &low in &scope[..position] {
                if self.fill.insert((low as u32, high as u32)) && graph.edge_between(low, high).is_none() {
                    for (from, to) in [(low, high), (high, low)] {
                        self.neighbours[from].push(to as u32);
                        self.degrees[from] += 1;
                    }
                }
            }
        }
        scope
    }
}
