//! Which bound is good enough to close a node.

use misdp_model::Model;

const DEFAULT_GAP: f64 = 1e-5;
/// Two ways of summing one objective differ by about this much.
const SUMMATION_ERROR: f64 = 1e-12;
/// The share of a step by which a bound must pass a value to rule it out.
const STEP_MARGIN: f64 = 1e-4;

/// The user's gap and the objective's step.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision {
    pub(crate) gap: Option<f64>,
    pub(crate) step: Option<f64>,
}

impl Precision {
    /// The least bound that shows a node to hold nothing worth having beside an incumbent of this cost.
    pub(crate) fn cutoff(self, incumbent: f64) -> f64 {
        if incumbent == f64::INFINITY {
            return incumbent;
        }
        let size = incumbent.abs().max(1.0);
        incumbent
            - match self.step {
                Some(step) => (step - margin(step, incumbent)).max(self.gap.unwrap_or(0.0) * size),
                None => self.gap.unwrap_or(DEFAULT_GAP).max(SUMMATION_ERROR) * size,
            }
    }

    /// The bound, raised to the next value that a solution can have, and at most the incumbent's cost.
    pub(crate) fn tightened(self, bound: f64, incumbent: f64) -> f64 {
        match self.step {
            Some(step) if bound.is_finite() && incumbent.is_finite() => {
                if bound >= (Self { gap: None, ..self }).cutoff(incumbent) {
                    return incumbent;
                }
                let steps = ((incumbent - bound + margin(step, bound.abs().max(incumbent.abs()))) / step).floor();
                (incumbent - step * steps.max(1.0)).max(bound - step)
            }
            _ => bound.min(incumbent),
        }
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
    let roundings = if is_whole && size < 1e15 { 0 } else { objective.terms().len() + 2 };
    let bound = sum - roundings as f64 * f64::EPSILON * size;
    if bound.is_finite() { bound } else { f64::NEG_INFINITY }
}

fn margin(step: f64, cost: f64) -> f64 {
    (STEP_MARGIN * step + 16.0 * f64::EPSILON * cost.abs()).min(0.5 * step)
}

#[cfg(test)]
mod tests {
    use super::Precision;

    #[test]
    fn a_bound_on_a_reachable_value_does_not_rule_it_out() {
        let whole = Precision { gap: None, step: Some(1.0) };
        assert!(5.000_000_1 < whole.cutoff(6.0) && whole.cutoff(6.0) < 5.01);
        assert_eq!(whole.tightened(5.000_000_1, 8.0), 5.0);
        assert_eq!(whole.tightened(5.2, 8.0), 6.0);
        assert_eq!(whole.tightened(7.2, 8.0), 8.0);
        assert_eq!(Precision { gap: Some(0.5), ..whole }.cutoff(-8.0), -12.0);
    }
}
