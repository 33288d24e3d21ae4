//! Undirected graphs with weights and names.

use std::ops::RangeInclusive;

use misdp_formulations::{MatrixQuadratic, Quadratic};
use misdp_io::limits;
use rand::Rng;

use crate::data::{check_finite, check_length};
use crate::labels::Labels;
use crate::random::random;
use crate::{Error, Picture};
use misdp_io::text::counted;

/// A simple undirected graph. Edges and vertices have weights of any sign.
#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    pub(crate) labels: Labels,
    edges: Vec<(usize, usize, f64)>,
    vertex_weights: Vec<f64>,
}

impl Graph {
    /// The graph on the vertices `0..order` with the edges `(end, end, weight)`. Loops and repeated edges are refused.
    pub fn new(order: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Result<Self, Error> {
        if order > limits::ORDER {
            return Err(Error::invalid("order", format_args!("is {order}, above the limit of {}", limits::ORDER)));
        }
        let mut edges: Vec<_> = edges.into_iter().map(|(i, j, weight)| (i.min(j), i.max(j), weight)).collect();
        edges.sort_by_key(|&(i, j, _)| (i, j));
        if let Some((i, j, _)) = edges.iter().find(|&&(i, j, _)| i == j || j >= order) {
            return Err(Error::invalid(
                "edges",
                format_args!("holds ({i}, {j}), but needs two different vertices below {order}"),
            ));
        }
        if let Some([(i, j, _), _]) = edges.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1)) {
            return Err(Error::invalid("edges", format_args!("holds ({i}, {j}) twice")));
        }
        check_finite("edges", edges.iter().map(|edge| &edge.2))?;
        Ok(Self { labels: Labels::numbered(order), edges, vertex_weights: vec![1.0; order] })
    }

    /// A random graph: each pair is an edge with probability `density`, and its weight is an integer in `weights`.
    pub fn random(order: usize, density: f64, weights: RangeInclusive<i32>, seed: u64) -> Result<Self, Error> {
        misdp_formulations::size::check_order(order)?;
        if weights.is_empty() {
            return Err(Error::invalid("weights", "is an empty range"));
        }
        let mut random = random(seed);
        let pairs = (0..order).flat_map(|i| (i + 1..order).map(move |j| (i, j)));
        let draw =
            |(i, j)| (random.random::<f64>() < density).then(|| (i, j, random.random_range(weights.clone()).into()));
        Self::new(order, pairs.filter_map(draw))
    }

    /// Gives each vertex a weight, in place of 1. Stable sets, cliques and colourable subgraphs use them.
    pub fn with_vertex_weights(self, vertex_weights: Vec<f64>) -> Result<Self, Error> {
        check_length("vertex_weights", &vertex_weights, self.order())?;
        Ok(Self { vertex_weights, ..self })
    }

    /// Gives each vertex a name, for solutions written as JSON and for pictures.
    pub fn with_names(self, names: Vec<String>) -> Result<Self, Error> {
        Ok(Self { labels: self.labels.renamed(names, "vertex")?, ..self })
    }

    /// The number of vertices.
    pub fn order(&self) -> usize {
        self.labels.count()
    }

    /// The edges `(i, j, weight)` with `i < j`, in increasing order.
    pub fn edges(&self) -> &[(usize, usize, f64)] {
        &self.edges
    }

    /// The vertices' weights.
    pub fn vertex_weights(&self) -> &[f64] {
        &self.vertex_weights
    }

    /// The vertices' names, if they have any.
    pub fn names(&self) -> Option<&[String]> {
        self.labels.names()
    }

    pub(crate) fn has_edge(&self, i: usize, j: usize) -> bool {
        self.edges.binary_search_by_key(&(i.min(j), i.max(j)), |&(i, j, _)| (i, j)).is_ok()
    }

    pub(crate) fn ends(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.edges.iter().map(|&(i, j, _)| (i, j))
    }

    /// The weight of the edges at each vertex.
    pub(crate) fn degrees(&self) -> Vec<f64> {
        let mut degrees = vec![0.0; self.order()];
        for &(i, j, weight) in &self.edges {
            degrees[i] += weight;
            degrees[j] += weight;
        }
        degrees
    }

    /// The same graph with minus each edge's weight.
    pub(crate) fn negated(mut self) -> Self {
        self.edges.iter_mut().for_each(|edge| edge.2 = -edge.2);
        self
    }

    pub(crate) fn neighbours(&self) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.order()];
        for (i, j) in self.ends() {
            neighbours[i].push(j);
            neighbours[j].push(i);
        }
        neighbours
    }

    pub(crate) fn describe(&self) -> String {
        format!("{}, {}", counted(self.order(), "vertex", "vertices"), counted(self.edges.len(), "edge", "edges"))
    }

    /// The weight of the edges between different classes.
    pub(crate) fn cut_weight<T: PartialEq>(&self, classes: &[T]) -> f64 {
        self.edges.iter().filter(|&&(i, j, _)| classes[i] != classes[j]).map(|edge| edge.2).sum()
    }

    /// The same weight as a function of a partition matrix: `<L, PP'> / 2 = <W, J - PP'> / 2`, which is (22).
    pub(crate) fn cut_function(&self) -> MatrixQuadratic {
        let total = self.edges.iter().map(|edge| edge.2).sum();
        Quadratic::from_terms(self.edges.iter().map(|&(i, j, weight)| (i, j, -weight))).plus(total).into()
    }

    pub(crate) fn picture(&self, classes: Vec<Option<usize>>) -> Picture {
        Picture::Graph { labels: self.labels.all(), edges: self.edges.clone(), classes }
    }
}
