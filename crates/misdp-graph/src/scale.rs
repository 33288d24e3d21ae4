//! From real costs to integer weights, and back.

use crate::{Edge, Graph, Weight};

/// The weights add up to at most two to this power. No reduction raises their sum, so small multiples of it fit.
const MASS_BITS: i32 = 57;
/// No cost is this far from zero.
const FAR: Weight = 1 << (MASS_BITS + 4);
/// One rounding of the weights' sum, as a float.
const NOISE: Weight = 1 << (MASS_BITS - f64::MANTISSA_DIGITS as i32 + 1);
/// Outside this range the unit, or a cost in it, would not be a normal float.
const MASS_RANGE: std::ops::Range<f64> = 1e-250..1e290;
/// Covers the rounding in a sum of errors.
const ERROR_MARGIN: f64 = 1.001;

/// What a graph's costs mean: `offset + unit * cost`, give or take `error`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    offset: f64,
    unit: f64,
    error: f64,
}

impl Scale {
    /// The graph of `offset + sum of cost * z_i z_j`, where a term with `i == j` is a constant.
    ///
    /// The costs are rounded to multiples of `step`, if there is one. Decimals then cancel as they were written.
    pub fn graph(order: usize, terms: &[(usize, usize, f64)], offset: f64, step: Option<f64>) -> Option<(Graph, Self)> {
        let mass: f64 = terms.iter().map(|term| term.2.abs()).sum();
        if mass == 0.0 {
            return Some((Graph::new(order, Vec::new(), 0), Self { offset, unit: 1.0, error: 0.0 }));
        }
        if !MASS_RANGE.contains(&mass) {
            return None;
        }
        let spare_bits = |step: f64| MASS_BITS - (mass / step).log2().ceil() as i32;
        let step = step.filter(|&step| (0..=MASS_BITS).contains(&spare_bits(step)));
        let (grid, shift) = step.map_or((2f64.powi(-spare_bits(1.0)), 0), |step| (step, spare_bits(step)));
        let mut edges = Vec::with_capacity(terms.len());
        let mut error = 0.0;
        for &(one, other, cost) in terms {
            let multiple = (cost / grid).round();
            error += multiple.mul_add(grid, -cost).abs();
            edges.push(Edge::new(one, other, (multiple as Weight) << shift));
        }
        let graph = Graph::new(order, edges, 0);
        let scale = Self { offset, unit: grid / 2f64.powi(shift), error: 0.0 }.off_by(error);
        if error == 0.0 {
            return Some((graph, scale));
        }
        // What is left of terms that were meant to cancel would hide the graph's shape.
        let is_noise = |edge: &Edge| step.is_none() && edge.weight.abs() <= NOISE;
        let (noise, edges): (Vec<Edge>, _) = graph.edges().iter().copied().partition(is_noise);
        let dropped = noise.iter().map(|edge| edge.weight.abs()).sum();
        Some((Graph::new(order, edges, graph.constant()), scale.widened(dropped)))
    }

    /// The scale of a graph whose costs are off by this much more.
    pub fn widened(self, error: Weight) -> Self {
        self.off_by(self.length(error))
    }

    /// The same for a real error.
    pub fn off_by(self, error: f64) -> Self {
        Self { error: self.error + ERROR_MARGIN * error, ..self }
    }

    pub fn error(self) -> f64 {
        self.error
    }

    /// A difference of costs as a real number.
    pub fn length(self, difference: Weight) -> f64 {
        self.unit * difference as f64
    }

    /// How far [`length`](Self::length) is off.
    pub fn length_error(self, difference: Weight) -> f64 {
        let float = difference as f64;
        self.unit.mul_add(float, -self.length(difference)).abs() + self.length(difference - float as Weight).abs()
    }

    /// A cost from which on [`lower_bound`](Self::lower_bound) is at least `real`, and about the least such.
    pub fn reaching(self, real: f64) -> Weight {
        let mut cost = (((real - self.offset + self.error) / self.unit) as Weight).max(-FAR);
        let mut stride: Weight = 1;
        while cost < FAR && self.lower_bound(cost) < real {
            cost = cost.saturating_add(stride);
            stride = stride.saturating_mul(2);
        }
        if cost < FAR { cost } else { Weight::MAX }
    }

    pub fn real(self, cost: Weight) -> f64 {
        self.offset + self.length(cost)
    }

    /// A number that the real cost is not below, if the graph's is not below `cost`.
    pub fn lower_bound(self, cost: Weight) -> f64 {
        let (length, real) = (self.length(cost), self.real(cost));
        let error = self.off_by(self.length_error(cost)).error;
        let is_exact = error == 0.0 && real - self.offset == length && real - length == self.offset;
        if is_exact { real } else { (real.next_down() - error).next_down() }
    }
}
