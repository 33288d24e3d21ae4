//! A model restated as a choice of disjoint classes of points.
//!
//! A binary matrix `Y` is PSD of rank at most `K` exactly when it is the sum of `1_C 1_C'` over at most `K` disjoint
//! classes `C` (de Meijer and Sotirov, Theorem 1). `Y_ij` says that `i` and `j` share a class, and `Y_ii` that `i` is in
//! one at all. Labelled classes are covered by *anchors*: the first `K` points, one in each class.

use misdp_admm::internal::packed;
use serde::{Deserialize, Serialize};

use crate::domain::Domain;
use misdp_structure::Interval;

/// Lifts the ceiling clear of the greatest cost, in units of a typical one.
const CEILING_UNITS: f64 = 1e-3;

/// A limit on the total weight of each class.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ClassRow {
    /// The points with a weight, in increasing order. Anchors have none.
    pub(crate) weights: Vec<(usize, f64)>,
    /// The limits of each anchor's class; without anchors, the one limit of every class that is not empty.
    pub(crate) limits: Vec<Interval>,
}

impl ClassRow {
    /// Whether the first class can hold only one of the row's points.
    pub(crate) fn takes_at_most_one(&self) -> bool {
        self.weights
            .iter()
            .all(|term| term.1 == self.weights[0].1 && self.limits[0].scaled(term.1.recip()).upper == 1.0)
    }
}

/// Any other row, on entries `(i, j)` with `i >= j`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PairRow {
    pub(crate) terms: Vec<(usize, usize, f64)>,
    pub(crate) sides: Interval,
}

/// A row with side variables, whose sides are widened by more than any rounding error.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MixedRow {
    pub(crate) terms: Vec<(usize, usize, f64)>,
    /// Each with the position of its side variable.
    pub(crate) side_terms: Vec<(usize, f64)>,
    pub(crate) sides: Interval,
    /// A first guess of the multiplier.
    pub(crate) price: f64,
}

pub(crate) type Extension<'a> = misdp_remainder::Extension<'a, MixedRow>;

/// Minimise `offset + class_cost * K + sum of cost_ij Y_ij over i >= j`.
///
/// Rows have integer coefficients and sides, or else sides that are widened by more than any rounding error.
#[derive(Debug, Clone)]
pub(crate) struct Problem {
    pub(crate) points: usize,
    pub(crate) anchors: usize,
    /// The lower triangle, row by row.
    pub(crate) costs: Vec<f64>,
    pub(crate) class_cost: f64,
    pub(crate) offset: f64,
    /// A bound on the difference between a cost computed here and the model's.
    pub(crate) cost_error: f64,
    pub(crate) class_rows: Vec<ClassRow>,
    pub(crate) rows: Vec<PairRow>,
    pub(crate) root: Domain,
    /// Whether the rows say everything that the model does. If not, only the model's checker knows.
    pub(crate) complete: bool,
    /// Under a proof, which sides of each class row the checker knows.
    pub(crate) proved_sides: Option<Vec<[bool; 2]>>,
}

/// The class of each point, or none.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Packing(pub(crate) Vec<Option<u32>>);

impl Packing {
    /// The entry `Y_ij`.
    pub(crate) fn joins(&self, first: usize, second: usize) -> bool {
        self.0[first].is_some() && self.0[first] == self.0[second]
    }

    pub(crate) fn class_count(&self) -> usize {
        let mut classes: Vec<u32> = self.0.iter().flatten().copied().collect();
        classes.sort_unstable();
        classes.dedup();
        classes.len()
    }
}

impl Problem {
    pub(crate) fn cost(&self, first: usize, second: usize) -> f64 {
        self.costs[packed(first, second)]
    }

    /// The problem whose costs include those that the side variables pass on, at these multipliers of their rows.
    pub(crate) fn priced(&self, rows: &[&MixedRow], multipliers: &[f64]) -> Self {
        let mut priced = self.clone();
        for (row, multiplier) in rows.iter().zip(multipliers) {
            for &(i, j, coefficient) in &row.terms {
                priced.costs[packed(i, j)] -= multiplier * coefficient;
            }
        }
        priced
    }

    /// The least `K` that the model allows for this packing.
    pub(crate) fn classes_paid(&self, packing: &Packing) -> usize {
        packing.class_count().max(self.root.fewest_classes())
    }

    pub(crate) fn cost_of(&self, packing: &Packing) -> f64 {
        let present = (0..self.points).filter(|&i| packing.0[i].is_some());
        let pairs = present.flat_map(|i| (0..=i).filter(move |&j| packing.joins(i, j)).map(move |j| self.cost(i, j)));
        self.offset + self.class_cost * self.classes_paid(packing) as f64 + pairs.sum::<f64>()
    }

    pub(crate) fn pair_rows_hold(&self, packing: &Packing) -> bool {
        self.rows.iter().all(|row| {
            row.sides.contains(row.terms.iter().filter(|&&(i, j, _)| packing.joins(i, j)).map(|term| term.2).sum())
        })
    }

    /// A bound on the cost of every packing.
    pub(crate) fn floor(&self) -> f64 {
        let pairs: f64 = self.costs.iter().map(|cost| cost.min(0.0)).sum();
        let classes =
            [self.root.fewest_classes(), self.root.most_classes()].map(|count| self.class_cost * count as f64);
        let classes = classes[0].min(classes[1]);
        let rounding = f64::EPSILON * (self.costs.len() + 2) as f64 * (classes.abs() - pairs + self.offset.abs());
        self.offset + classes + pairs - self.cost_error - rounding
    }

    /// A cost that no packing reaches, which prunes infeasible nodes before there is an incumbent.
    pub(crate) fn ceiling(&self) -> f64 {
        let pairs: f64 = self.costs.iter().map(|cost| cost.max(0.0)).sum();
        self.offset
            + self.class_cost * self.root.most_classes() as f64
            + pairs
            + 2.0 * self.cost_error
            + CEILING_UNITS * self.unit()
    }

    /// The size of the largest cost coefficient.
    pub(crate) fn unit(&self) -> f64 {
        let largest = self.costs.iter().fold(self.class_cost, |largest, cost| cost.abs().max(largest));
        if largest > 0.0 { largest } else { 1.0 }
    }
}
