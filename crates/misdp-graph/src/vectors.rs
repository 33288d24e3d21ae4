//! The semidefinite relaxation of a sparse graph: a unit vector with a few entries in place of each sign.
//!
//! Each vector in turn is set against the weighted sum of its neighbours' (the mixing method of Wang, Chang and
//! Kolter), with over-relaxation. A sweep costs the edges times the rank.
//!
//! With `W` the weights and any diagonal `d`, a cost is `constant + sum(d) / 2 + z'(W - Diag d)z / 2`. The vectors
//! suggest `d`, which is lowered until a Cholesky factorisation shows that the last term is not negative.

use rand::Rng;

use crate::cholesky::Pattern;
use crate::{Graph, Random, Weight};

const RANK: usize = 32;
/// How far a vector overshoots its best position, as a share of the way there.
const MOMENTUM: f32 = 0.7;
/// The shares of itself by which the diagonal is lowered, until one is enough.
const SHIFTS: [f64; 6] = [3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.15];

type Vector = [f32; RANK];

/// A vector for each vertex. They serve any graph on these vertices.
#[derive(Clone)]
pub struct Vectors(Vec<Vector>);

impl Vectors {
    pub fn new(order: usize, random: &mut Random) -> Self {
        Self((0..order).map(|_| unit(std::array::from_fn(|_| random.random_range(-1.0..1.0)))).collect())
    }

    pub fn sweep(&mut self, graph: &Graph) {
        let scale = graph.mean_weight().recip() as f32;
        for vertex in 0..graph.order() {
            let mut pull = [0.0; RANK];
            for (neighbour, weight) in graph.neighbours(vertex) {
                let weight = scale * weight as f32;
                for (sum, entry) in pull.iter_mut().zip(&self.0[neighbour]) {
                    *sum -= weight * entry;
                }
            }
            let (best, old) = (unit(pull), self.0[vertex]);
            self.0[vertex] = unit(std::array::from_fn(|at| best[at] + MOMENTUM * (best[at] - old[at])));
        }
    }

    /// Each edge's inner product.
    pub(crate) fn values(&self, graph: &Graph) -> Vec<f64> {
        let product = |[low, high]: [usize; 2]| f64::from(dot(&self.0[low], &self.0[high]));
        graph.edges().iter().map(|edge| product(edge.ends()).clamp(-1.0, 1.0)).collect()
    }

    /// Each vertex's sum of weights times inner products.
    fn diagonal(&self, graph: &Graph) -> Vec<f64> {
        let mut diagonal = vec![0.0; graph.order()];
        for edge in graph.edges() {
            let [low, high] = edge.ends();
            let term = edge.weight as f64 * f64::from(dot(&self.0[low], &self.0[high]));
            diagonal[low] += term;
            diagonal[high] += term;
        }
        diagonal
    }

    /// The cost of the vectors, in units of weight. It is an estimate of the relaxation's value, and no bound.
    pub fn estimate(&self, graph: &Graph) -> f64 {
        graph.constant() as f64 + 0.5 * self.diagonal(graph).iter().sum::<f64>()
    }

    /// A validated bound above `known`, if one is found before `should_stop` says so.
    pub fn bound(
        &self,
        graph: &Graph,
        pattern: &Pattern,
        known: Weight,
        should_stop: impl Fn() -> bool,
    ) -> Option<Weight> {
        let (suggested, typical) = (self.diagonal(graph), graph.mean_weight());
        for shift in SHIFTS {
            let lowered = |entry: &f64| 2 * (0.5 * (entry - shift * (entry.abs() + typical))) as Weight;
            let diagonal: Vec<Weight> = suggested.iter().map(lowered).collect();
            let bound = graph.constant() + diagonal.iter().sum::<Weight>() / 2;
            if bound <= known || should_stop() {
                return None;
            }
            if let Some(shortfall) = pattern.shortfall(graph, &diagonal, &should_stop) {
                return Some(bound - shortfall).filter(|&bound| bound > known);
            }
        }
        None
    }
}

/// Several partial sums let the compiler use the processor's vectors.
fn dot(one: &Vector, other: &Vector) -> f32 {
    const LANES: usize = 8;
    let mut sums = [0.0; LANES];
    for at in 0..RANK {
        sums[at % LANES] += one[at] * other[at];
    }
    sums.iter().sum()
}

fn unit(vector: Vector) -> Vector {
    let factor = dot(&vector, &vector).sqrt().max(f32::MIN_POSITIVE).recip();
    vector.map(|entry| entry * factor)
}
