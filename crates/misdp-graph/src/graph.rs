//! A quadratic function of signs, stored by its terms.

use serde::{Deserialize, Serialize};

/// A cost in the units of a [`Scale`](crate::Scale), which leaves room for every sum.
pub type Weight = i64;

/// 1 or -1.
pub type Sign = i8;

/// Plus or minus the sign of a vertex.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Literal(u32);

impl Literal {
    pub fn new(vertex: usize, negated: bool) -> Self {
        Self((vertex as u32) << 1 | u32::from(negated))
    }

    pub fn vertex(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    pub fn negated(self) -> Self {
        self.negated_if(true)
    }

    pub fn value(self, signs: &[Sign]) -> Sign {
        if self.is_negated() { -signs[self.vertex()] } else { signs[self.vertex()] }
    }

    /// A position in a table with two entries for each vertex.
    pub(crate) fn slot(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn from_slot(slot: u32) -> Self {
        Self(slot)
    }
}

/// The term `weight * z_low * z_high`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    low: u32,
    high: u32,
    pub weight: Weight,
}

impl Edge {
    pub fn new(one: usize, other: usize, weight: Weight) -> Self {
        Self { low: one.min(other) as u32, high: one.max(other) as u32, weight }
    }

    /// The lower vertex, then the higher.
    pub fn ends(self) -> [usize; 2] {
        [self.low as usize, self.high as usize]
    }

    /// The two literals that are equal when the product of the ends is negative or positive, as asked.
    pub fn equality(self, opposite: bool) -> [Literal; 2] {
        [Literal::new(self.low as usize, false), Literal::new(self.high as usize, opposite)]
    }

    pub fn product(self, signs: &[Sign]) -> Sign {
        signs[self.low as usize] * signs[self.high as usize]
    }
}

/// The cost `constant + sum of the edges' terms`. Flipping all signs does not change it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Graph {
    /// Sorted by their ends, each pair once, without loops or zeros.
    edges: Vec<Edge>,
    constant: Weight,
    /// Where each vertex's links begin, and where the last one's end.
    starts: Vec<usize>,
    /// Neighbour and edge, by increasing neighbour.
    links: Vec<(u32, u32)>,
}

impl Graph {
    /// Adds up parallel edges, and moves loops into the constant.
    pub fn new(order: usize, mut terms: Vec<Edge>, mut constant: Weight) -> Self {
        terms.sort_unstable_by_key(|edge| u64::from(edge.low) << 32 | u64::from(edge.high));
        let mut edges = Vec::with_capacity(terms.len());
        for parallel in terms.chunk_by(|one, other| one.ends() == other.ends()) {
            let weight = parallel.iter().map(|edge| edge.weight).sum();
            if parallel[0].low == parallel[0].high {
                constant += weight;
            } else if weight != 0 {
                edges.push(Edge { weight, ..parallel[0] });
            }
        }

        let mut starts = vec![0; order + 1];
        for end in edges.iter().flat_map(|edge| edge.ends()) {
            starts[end + 1] += 1;
        }
        for vertex in 0..order {
            starts[vertex + 1] += starts[vertex];
        }
        let mut next = starts.clone();
        let mut links = vec![(0, 0); 2 * edges.len()];
        for (index, edge) in edges.iter().enumerate() {
            for (from, to) in [(edge.low, edge.high), (edge.high, edge.low)] {
                links[next[from as usize]] = (to, index as u32);
                next[from as usize] += 1;
            }
        }
        Self { edges, constant, starts, links }
    }

    /// The number of vertices.
    pub fn order(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub fn constant(&self) -> Weight {
        self.constant
    }

    /// Each neighbour, with the index of the edge to it.
    pub fn links(&self, vertex: usize) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        self.links_of(vertex).iter().map(|&(neighbour, edge)| (neighbour as usize, edge as usize))
    }

    /// Each neighbour, with the weight of the edge to it.
    pub fn neighbours(&self, vertex: usize) -> impl ExactSizeIterator<Item = (usize, Weight)> + Clone {
        self.links(vertex).map(|(neighbour, edge)| (neighbour, self.edges[edge].weight))
    }

    pub fn degree(&self, vertex: usize) -> usize {
        self.links_of(vertex).len()
    }

    pub fn edge_between(&self, one: usize, other: usize) -> Option<usize> {
        let links = self.links_of(one);
        let position = links.binary_search_by_key(&(other as u32), |link| link.0).ok()?;
        Some(links[position].1 as usize)
    }

    fn links_of(&self, vertex: usize) -> &[(u32, u32)] {
        &self.links[self.starts[vertex]..self.starts[vertex + 1]]
    }

    pub fn cost(&self, signs: &[Sign]) -> Weight {
        self.constant + self.edges.iter().map(|edge| edge.weight * Weight::from(edge.product(signs))).sum::<Weight>()
    }

    /// The sum of the absolute weights: no cost is further than this from the constant.
    pub fn mass(&self) -> Weight {
        self.edges.iter().map(|edge| edge.weight.abs()).sum()
    }

    /// The mean absolute weight, or 1 if there are no edges.
    pub fn mean_weight(&self) -> f64 {
        self.mass().max(1) as f64 / self.edges.len().max(1) as f64
    }

    /// The greatest common divisor of all differences between costs; 0 if there are no edges.
    ///
    /// From all signs 1, flipping a set changes the cost by twice its vertices' sums less four times its inner edges.
    pub fn step(&self) -> Weight {
        let sum_at = |vertex| self.neighbours(vertex).map(|(_, weight)| weight).sum::<Weight>();
        let of_vertices = (0..self.order()).map(|vertex| 2 * sum_at(vertex));
        let of_edges = self.edges.iter().map(|edge| 4 * edge.weight);
        of_vertices.chain(of_edges).fold(0, num_integer::gcd)
    }

    /// The graph on `order` vertices in which each vertex is replaced by its image.
    pub(crate) fn through(&self, images: &[Literal], order: usize) -> Self {
        let moved = self.edges.iter().map(|edge| {
            let [one, other] = edge.ends().map(|end| images[end]);
            let weight = if one.is_negated() == other.is_negated() { edge.weight } else { -edge.weight };
            Edge::new(one.vertex(), other.vertex(), weight)
        });
        Self::new(order, moved.collect(), self.constant)
    }
}
