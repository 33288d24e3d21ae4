//! How large the parts of a sum are, which decides how much error it may carry.
//!
//! An engine's error grows with the continuous terms, so the slack does too. But it stays small beside what it could
//! hide: the sum's own constant, and the margin of any strict inequality in the model.

use crate::tolerance::{
    CANCELLATION, DATA_ERROR, FEASIBILITY, FINEST_FEASIBILITY, HIDDEN_SHARE, LARGEST_MARGIN, ROUNDING, SMALLEST_SIZE,
};
use crate::{Domain, Entry, Model, Term, Var, units};

/// What the tolerances need to know of a model.
pub(super) struct Scales<'a> {
    domains: &'a [Domain],
    /// Each variable's unit, but at most 1: a big-M suggests a large one, and must not widen a tolerance.
    units: Vec<f64>,
    /// The error, in those units, that could hide the finest margin. Infinite if the model has no margin.
    resolution: f64,
}

impl<'a> Scales<'a> {
    /// `domains` are the model's, and may outlive it.
    pub(super) fn new(model: &Model, domains: &'a [Domain]) -> Self {
        let mut scales = Self { domains, units: Vec::new(), resolution: f64::INFINITY };
        if model.domains().iter().all(|domain| domain.is_integer()) {
            return scales;
        }
        scales.units = units::estimate(model).into_iter().map(|unit| unit.min(1.0)).collect();
        for (index, domain) in model.domains().iter().enumerate().filter(|(_, domain)| domain.lower() < domain.upper())
        {
            scales.heed_margin(domain.lower().max(-domain.upper()), &[(Var::from_index(index), 1.0)]);
        }
        for row in model.rows() {
            scales.heed_margin(units::demand(row), row.terms());
        }
        for entry in model.lmis().iter().flat_map(|lmi| lmi.entries()).filter(|entry| entry.row == entry.column) {
            scales.heed_margin(-entry.constant, entry.terms);
        }
        scales
    }

    /// Takes note of the constraint `sum of terms >= demand`.
    fn heed_margin(&mut self, demand: f64, terms: &[Term]) {
        let continuous = terms.iter().filter(|term| !self.domains[term.0.index()].is_integer());
        let margin = demand / continuous.map(|term| term.1.abs() * self.units[term.0.index()]).sum::<f64>();
        if (ROUNDING..=LARGEST_MARGIN).contains(&margin) {
            self.resolution = self.resolution.min(HIDDEN_SHARE * margin);
        }
    }

    #[inline]
    pub(super) fn are_integer(&self, terms: &[Term]) -> bool {
        self.units.is_empty() || terms.iter().all(|term| self.domains[term.0.index()].is_integer())
    }

    /// By how much a variable may pass its bounds.
    pub(super) fn bound_slack(&self, var: Var, point: &[f64]) -> f64 {
        if self.domains[var.index()].is_integer() { 0.0 } else { self.of(&[(var, 1.0)], 0.0, point).slack() }
    }

    #[inline]
    pub(super) fn of_entry(&self, entry: Entry<'_>, point: &[f64]) -> Magnitude {
        self.of(entry.terms, entry.constant, point)
    }

    #[inline]
    pub(super) fn of(&self, terms: &[Term], constant: f64, point: &[f64]) -> Magnitude {
        let (mut moving, mut fixed) = (0.0, constant);
        let (mut continuous, mut discrete, mut weight) = (0.0, constant.abs(), 0.0);
        for &(var, coefficient) in terms {
            let value = point[var.index()];
            if self.domains[var.index()].is_integer() {
                fixed += coefficient * value;
                discrete += (coefficient * value).abs();
            } else {
                let unit = self.units[var.index()];
                moving += coefficient * value;
                continuous += coefficient.abs() * value.abs().max(unit.min(SMALLEST_SIZE));
                weight += coefficient.abs() * unit;
            }
        }
        let resolution = if weight > 0.0 { self.resolution * weight } else { 0.0 };
        Magnitude { value: fixed + moving, fixed, continuous, discrete, resolution }
    }
}

/// An affine expression at a point.
#[derive(Debug, Clone, Copy)]
pub(super) struct Magnitude {
    pub(super) value: f64,
    /// The constant plus the integer terms.
    fixed: f64,
    /// The sum of the continuous terms' absolute values.
    continuous: f64,
    /// The same for the constant and the integer terms.
    discrete: f64,
    /// The error that could hide a margin elsewhere in the model.
    resolution: f64,
}

impl Magnitude {
    /// The error that the data and floating point alone may cause.
    pub(super) fn rounding(self) -> f64 {
        ROUNDING * self.continuous + DATA_ERROR * self.discrete
    }

    /// By how much the value may miss.
    pub(super) fn slack(self) -> f64 {
        self.slack_up_to(f64::INFINITY)
    }

    /// By how much a row may pass this side.
    pub(super) fn row_slack(self, side: f64) -> f64 {
        self.slack_up_to(self.may_hide(self.fixed - side))
    }

    fn slack_up_to(self, limit: f64) -> f64 {
        let slack = (FEASIBILITY * self.continuous).min(self.resolution).min(limit);
        slack.max(FINEST_FEASIBILITY * self.continuous) + DATA_ERROR * self.discrete
    }

    /// The size below which an entry of a block cannot be told from zero.
    pub(super) fn noise(self) -> f64 {
        (CANCELLATION * self.continuous).min(self.may_hide(self.fixed)) + self.rounding()
    }

    /// Whether the value is so small beside its terms that noise decides its slack on a block's diagonal.
    pub(super) fn is_cancelled(self) -> bool {
        FEASIBILITY * self.value < CANCELLATION * self.continuous
    }

    /// Whether the value is clearly not zero: it is no small difference, and no variable near zero.
    pub(super) fn is_firm(self) -> bool {
        2.0 * self.value.abs() > self.continuous + self.discrete
    }

    /// By how much this entry on the diagonal of a block may fall short. Cancellation may excuse up to `limit`.
    pub(super) fn diagonal_slack(self, limit: f64, order: usize) -> f64 {
        let noise = self.noise().min(limit + self.rounding());
        let slack = noise.max(FEASIBILITY * self.value);
        if self.fixed < 0.0 && self.continuous > 0.0 {
            let factorisation_error = order as f64 * f64::EPSILON * self.value.abs();
            return slack.min(self.may_hide(self.fixed) + self.rounding() + factorisation_error);
        }
        slack
    }

    /// The error that is harmless beside a constant. One that rounding may have left of a zero sets no limit.
    fn may_hide(self, constant: f64) -> f64 {
        if constant.abs() > self.rounding() { HIDDEN_SHARE * constant.abs() } else { f64::INFINITY }
    }
}
