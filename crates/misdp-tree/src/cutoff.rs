//! Which bound is good enough to close a node.
//!
//! An objective with a step is closed completely. Any other is closed to a share of its *size*: the part of its value
//! that the variables make up. That changes with the objective's unit and not with its constant.

use misdp_model::decimal::{LARGEST_WHOLE, is_short_binary};
use misdp_model::tolerance::{DEFAULT_GAP, FALLBACK_GAP, FINEST_GAP, SMALLEST_OBJECTIVE, STEP_MARGIN, SUMMATION_ERROR};
use misdp_model::{Model, ObjectiveSize, lattice};

use crate::conditioning::CostUnits;

/// The user's gap, and what the default one needs to know of the objective.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Precision {
    gap: Option<f64>,
    pub(crate) step: Option<f64>,
    units: CostUnits,
    /// The cost when every variable is zero.
    constant: f64,
    size: ObjectiveSize,
    has_continuous_term: bool,
    /// Whether the engines have shown that they cannot reach the default gap.
    pub(crate) has_conceded: bool,
    /// How far a cost may lie from a multiple of the step, because decimal coefficients were rounded.
    data_error: f64,
}

impl Precision {
    pub(crate) fn new(model: &Model, units: CostUnits, gap: Option<f64>) -> Self {
        let terms = model.objective().terms();
        let has_continuous_term = terms.iter().any(|term| !model.domains()[term.0.index()].is_integer());
        // Only the caller's own coefficients are the decimals that were written.
        let written = terms.iter().map(|term| term.1 * units.unit);
        let step = if has_continuous_term { None } else { lattice::common_step(written) };
        let rounded = terms.iter().filter(|term| !is_short_binary(term.1));
        Self {
            gap,
            step: step.map(|step| step / units.unit),
            units,
            constant: model.sense().sign() * model.objective().constant(),
            size: ObjectiveSize::of(model),
            has_continuous_term,
            has_conceded: false,
            data_error: lattice::ROUNDING_ERROR * rounded.map(|term| term.1.abs()).sum::<f64>(),
        }
    }

    /// The least bound that shows a node to hold nothing worth having beside an incumbent of this cost.
    pub(crate) fn cutoff(self, incumbent: f64) -> f64 {
        if incumbent == f64::INFINITY {
            return incumbent;
        }
        let reported = self.reported_size(incumbent);
        let gap = match (self.step, self.gap) {
            (Some(step), gap) => (step - self.margin(step, incumbent)).max(gap.unwrap_or(0.0) * reported),
            (None, Some(gap)) => {
                let resolution = SUMMATION_ERROR * incumbent.abs().max(self.size.typical).min(reported);
                (gap * reported).max(resolution)
            }
            (None, None) => self.default_gap(incumbent),
        };
        incumbent - gap
    }

    /// The bound that still shows optimality where no solve is accurate enough for the cutoff.
    pub(crate) fn fallback_cutoff(self, incumbent: f64) -> f64 {
        Self { has_conceded: true, ..self }.cutoff(incumbent)
    }

    /// Whether a search that believed in an incumbent of cost `claimed` closed nodes at the default gap of release
    /// 0.1.0, but the true cost and today's default leave them open.
    pub(crate) fn reopens(self, closed_bound: f64, claimed: f64, incumbent: f64) -> bool {
        let gap = self.step.unwrap_or(0.0).max(DEFAULT_GAP * self.reported_size(claimed));
        self.gap.is_none() && (claimed - gap..self.fallback_cutoff(incumbent)).contains(&closed_bound)
    }

    fn default_gap(self, incumbent: f64) -> f64 {
        if self.size.total == 0.0 {
            return DEFAULT_GAP * self.reported_size(incumbent);
        }
        let varying = (incumbent - self.constant).abs();
        let whole = self.units.to_original(incumbent).abs() / self.units.unit;
        let size = varying.min(whole).min(self.size.without_penalties).max(SMALLEST_OBJECTIVE * self.size.typical);
        let finest = if self.has_continuous_term { FINEST_GAP } else { 0.0 };
        let mut gap = (DEFAULT_GAP * size).max(finest * varying.min(whole));
        if self.has_conceded {
            gap =
                gap.max(FALLBACK_GAP * varying).max(DEFAULT_GAP * self.size.typical).max(FINEST_GAP * incumbent.abs());
        }
        // The reported gap stays within the default too, unless it is in the last digits of very large terms.
        let last_digits = if self.has_conceded { finest * self.size.typical } else { 0.0 };
        gap.max(SUMMATION_ERROR * incumbent.abs()).min(DEFAULT_GAP * self.reported_size(incumbent)).max(last_digits)
    }

    /// What a reported gap is a share of: the caller's objective value, but at least 1 in the caller's units.
    fn reported_size(self, cost: f64) -> f64 {
        self.units.to_original(cost).abs().max(1.0) / self.units.unit
    }

    /// The bound, raised to the next value that a solution can have, and at most the incumbent's cost.
    pub(crate) fn tightened(self, bound: f64, incumbent: f64) -> f64 {
        match self.step {
            Some(step) if bound.is_finite() && incumbent.is_finite() => {
                if bound >= (Self { gap: None, ..self }).cutoff(incumbent) {
                    return incumbent;
                }
                let margin = self.margin(step, bound.abs().max(incumbent.abs()));
                let steps = ((incumbent - bound + margin) / step).floor();
                (incumbent - step * steps.max(1.0)).max(bound - step)
            }
            _ => bound.min(incumbent),
        }
    }

    fn margin(self, step: f64, cost: f64) -> f64 {
        (STEP_MARGIN * step + 16.0 * f64::EPSILON * cost.abs() + self.data_error).min(0.5 * step)
    }
}

/// The bound that the variables' own bounds give, for a search that ends before it has another.
pub(crate) fn least_cost_within_bounds(model: &Model) -> f64 {
    let (sign, objective) = (model.sense().sign(), model.objective());
    let (mut sum, mut size, mut is_whole) = (0.0, 0.0, true);
    let factors = objective.terms().iter().map(|&(variable, coefficient)| {
        let (domain, cost) = (model.domains()[variable.index()], sign * coefficient);
        (cost, if cost > 0.0 { domain.lower() } else { domain.upper() })
    });
    for (cost, value) in factors.chain([(sign * objective.constant(), 1.0)]) {
        (sum, size) = (sum + cost * value, size + (cost * value).abs());
        is_whole &= value == 0.0 || cost.fract() == 0.0 && value.fract() == 0.0;
    }
    let roundings = if is_whole && size < LARGEST_WHOLE { 0 } else { objective.terms().len() + 2 };
    let bound = sum - roundings as f64 * f64::EPSILON * size;
    if bound.is_finite() { bound } else { f64::NEG_INFINITY }
}

#[cfg(test)]
mod tests {
    use misdp_model::ObjectiveSize;

    use super::Precision;
    use crate::conditioning::CostUnits;

    #[test]
    fn a_constant_that_cancels_the_cost_does_not_widen_the_reported_gap() {
        let (units, cost) = (CostUnits { unit: 2f64.powi(400), shift: -(2f64.powi(423)) }, 2f64.powi(23));
        let size = ObjectiveSize { typical: 1.0, total: 9.0, without_penalties: 9.0 };
        assert_eq!(Precision { units, size, ..Precision::default() }.cutoff(cost), cost);
    }

    #[test]
    fn a_bound_on_a_reachable_value_does_not_rule_it_out() {
        let whole = Precision { step: Some(1.0), ..Precision::default() };
        assert!(5.000_000_1 < whole.cutoff(6.0) && whole.cutoff(6.0) < 5.01);
        assert_eq!(whole.tightened(5.000_000_1, 8.0), 5.0);
        assert_eq!(whole.tightened(5.2, 8.0), 6.0);
        assert_eq!(whole.tightened(7.2, 8.0), 8.0);
        assert_eq!(Precision { gap: Some(0.5), ..whole }.cutoff(-8.0), -12.0);
    }
}
