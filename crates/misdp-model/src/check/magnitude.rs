//! How large the parts of a sum are, which decides how much error it may carry.

use super::TOLERANCE;
use crate::{Domain, Term};

/// A continuous variable nearer to zero than this is allowed the error of one of this size.
pub(super) const FLOOR: f64 = 1e-2;
/// The relative error of data such as 0.1 or a cosine, written with a dozen digits or more.
const DATA_ERROR: f64 = 1e-12;
/// The share of its continuous terms below which a cancelling entry of a block counts as zero.
const CANCELLATION: f64 = 1e-2 * TOLERANCE;

/// The sums of absolute values of an affine expression's parts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Magnitude {
    continuous: f64,
    discrete: f64,
}

impl Magnitude {
    pub(super) fn of(terms: &[Term], constant: f64, domains: &[Domain], point: &[f64]) -> Self {
        let mut magnitude = Self { continuous: 0.0, discrete: constant.abs() };
        for &(var, coefficient) in terms {
            let size = point[var.index()].abs();
            if domains[var.index()].is_integer() {
                magnitude.discrete += coefficient.abs() * size;
            } else {
                magnitude.continuous += coefficient.abs() * size.max(FLOOR);
            }
        }
        magnitude
    }

    /// Whether no continuous variable takes part.
    pub(super) fn is_integer(self) -> bool {
        self.continuous == 0.0
    }

    pub(super) fn row_slack(self) -> f64 {
        TOLERANCE * self.continuous + DATA_ERROR * self.discrete
    }

    /// The size below which an entry of a block cannot be told from zero.
    pub(super) fn noise(self) -> f64 {
        CANCELLATION * self.continuous + DATA_ERROR * self.discrete
    }
}
