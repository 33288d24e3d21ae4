//! An inequality that every solution satisfies, and the reason why.

use std::fmt;
use std::sync::Arc;

use misdp_relax::{Rigor, Row};

/// Why a cut holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    /// `v'A(x)v >= 0` for this vector.
    Vector { block: usize, vector: Box<[f64]> },
    /// The same for an integer vector, divided by `unit` and rounded.
    IntegerVector { block: usize, vector: Box<[f64]>, unit: f64 },
    /// The same for the indicator of these rows of the block, shifted along the all-ones vector until the model's
    /// equations make `v'A(x)1` zero; see [`Connectivity`](crate::connectivity::Connectivity).
    Subset { block: usize, members: Vec<usize>, unit: f64 },
    /// The sum of `weight * entry (row, column)` of the block's [`Discrete`](crate::Discrete) matrix is at least `side`.
    Discrete { block: usize, terms: Vec<(f64, usize, usize)>, side: f64 },
    /// Half the sum of this many rows, rounded.
    ZeroHalf { rows: usize },
    /// The mixed-integer rounding of a sum of rows.
    MixedRounding,
    /// It is a tangent of this cone.
    Tangent { cone: usize },
    /// It follows from a membership within a node's bounds or sectors. It holds only there.
    Conditional,
    /// Another cut with its coefficients tightened within a node's bounds. It holds only there.
    Clipped,
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vector { block, vector } => write!(out, "the cut of block {block} by {vector:?}"),
            Self::IntegerVector { block, vector, unit } => {
                write!(out, "the cut of block {block} by {vector:?}, rounded to {unit}")
            }
            Self::Subset { block, members, unit } => {
                write!(out, "the cut of block {block} by the subset {members:?}, rounded to {unit}")
            }
            Self::Discrete { block, terms, side } => {
                write!(out, "the cut {terms:?} >= {side} on the discrete matrix of block {block}")
            }
            Self::ZeroHalf { rows } => write!(out, "a zero-half cut of {rows} rows"),
            Self::MixedRounding => write!(out, "a mixed-integer rounding cut"),
            Self::Tangent { cone } => write!(out, "a tangent of cone {cone}"),
            Self::Conditional => write!(out, "the cut of a membership within a node"),
            Self::Clipped => write!(out, "a cut tightened within a node"),
        }
    }
}

/// An inequality `row >= its lower side` that every solution satisfies.
#[derive(Clone, Debug)]
pub struct Cut {
    pub row: Row,
    pub reason: Reason,
    pub rigor: Rigor,
    /// The multiples of rows that went into a zero-half cut, or of choices that went into a clipped one.
    pub weights: Vec<(usize, f64)>,
    /// Under a proof, the multiples of other cuts that did.
    pub parents: Vec<(Arc<Cut>, f64)>,
    pub(crate) norm: f64,
}

impl Cut {
    pub(crate) fn new(terms: Vec<(usize, f64)>, side: f64, reason: Reason, rigor: Rigor) -> Option<Self> {
        let norm = terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        if !side.is_finite() || !norm.is_finite() {
            return None;
        }
        let norm = if norm > 0.0 { norm } else { side.abs().max(f64::MIN_POSITIVE) };
        Some(Self {
            row: Row::new(side, terms, f64::INFINITY),
            reason,
            rigor,
            weights: Vec::new(),
            parents: Vec::new(),
            norm,
        })
    }

    /// The distance by which the cut separates the point; negative if the point satisfies it.
    pub fn depth(&self, point: &[f64]) -> f64 {
        (self.row.lower() - self.row.activity(point)) / self.norm
    }

    /// Whether it holds only in the node that made it, and in that node's descendants.
    pub fn is_local(&self) -> bool {
        matches!(self.reason, Reason::Clipped | Reason::Conditional)
    }
}
