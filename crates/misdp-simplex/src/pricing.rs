//! The choice of the leaving variable: dual steepest edge, with weights computed on demand.
//!
//! The weight of a basic variable is the squared norm of its row of the basis inverse. The remembered weights only
//! draw up a short list, whose true weights are then computed. So nothing has to be updated when rows come and go.

use crate::Lp;
use crate::basis::Side;
use crate::kernel::dot;

/// A scaled row or a bound may be violated by this much.
pub(crate) const PRIMAL_TOLERANCE: f64 = 1e-9;
const SHORT_LIST: usize = 4;
/// The least weight of a row, which keeps its score finite.
const LIGHTEST: f64 = 1e-12;
/// The greatest.
const HEAVIEST: f64 = 1e100;

impl Lp {
    /// By how much a variable must rise (positive) or fall (negative) to be within its bounds.
    #[inline]
    pub(crate) fn shortfall(&self, variable: usize) -> f64 {
        let value = self.state.value[variable];
        let (below, above) = (self.lower[variable] - value, value - self.upper[variable]);
        let tolerance = PRIMAL_TOLERANCE * (1.0 + value.abs());
        if below > tolerance {
            below
        } else if above > tolerance {
            -above
        } else {
            0.0
        }
    }

    /// The leaving variable, with its response in `scratch.response`; `None` if the point is feasible.
    pub(crate) fn choose_leaving(&mut self) -> Option<usize> {
        let width = self.column_count();
        let mut listed = [(0.0, usize::MAX); SHORT_LIST];
        for variable in self.state.basic.iter().copied().chain(width..self.lower.len()) {
            let shortfall = self.shortfall(variable);
            if shortfall != 0.0 && self.state.side[variable] == Side::Basic {
                let mut entry = (shortfall * shortfall / self.weight[variable], variable);
                for place in &mut listed {
                    if entry.0 > place.0 {
                        std::mem::swap(place, &mut entry);
                    }
                }
            }
        }
        let mut trial = std::mem::take(&mut self.scratch.dense);
        let (mut best, mut best_score) = (None, -1.0);
        for (estimate, variable) in listed {
            if variable == usize::MAX || estimate < best_score {
                break;
            }
            self.response_to_rows(variable, &mut trial);
            self.weight[variable] = (dot(&trial, &trial) + f64::from(variable >= width)).clamp(LIGHTEST, HEAVIEST);
            let score = self.shortfall(variable).powi(2) / self.weight[variable];
            if score > best_score {
                (best, best_score) = (Some(variable), score);
                std::mem::swap(&mut trial, &mut self.scratch.response);
            }
        }
        self.scratch.dense = trial;
        best
    }
}
