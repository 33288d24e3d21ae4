//! Limits on the total weight of each class.

use crate::whole::Homogeneous;

/// A limit on the total weight of each class: a row of `P'a <= b` or `P'a = b`. An empty class weighs 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Load {
    pub(super) weights: Vec<f64>,
    pub(super) limits: Limits,
    pub(super) exact: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Limits {
    Shared(f64),
    ByClass(Vec<f64>),
}

impl Load {
    /// No class weighs more than `limit`.
    pub fn at_most(weights: Vec<f64>, limit: f64) -> Self {
        Self { weights, limits: Limits::Shared(limit), exact: false }
    }

    /// Class `c` weighs at most `limits[c]`.
    pub fn at_most_by_class(weights: Vec<f64>, limits: Vec<f64>) -> Self {
        Self { weights, limits: Limits::ByClass(limits), exact: false }
    }

    /// Class `c` weighs exactly `totals[c]`. With weights of 1 this fixes the sizes.
    pub fn exactly_by_class(weights: Vec<f64>, totals: Vec<f64>) -> Self {
        Self { weights, limits: Limits::ByClass(totals), exact: true }
    }

    /// The objects' weights.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The least and the greatest weight that a class may have. A class without a limit is free.
    pub fn range(&self, class: usize) -> (f64, f64) {
        match self.limit(class) {
            Some(limit) if self.exact => (limit, limit),
            limit => (f64::NEG_INFINITY, limit.unwrap_or(f64::INFINITY)),
        }
    }

    pub(super) fn limit(&self, class: usize) -> Option<f64> {
        match &self.limits {
            Limits::Shared(limit) => Some(*limit),
            Limits::ByClass(limits) => limits.get(class).copied(),
        }
    }

    pub(super) fn all_limits(&self) -> &[f64] {
        match &self.limits {
            Limits::Shared(limit) => std::slice::from_ref(limit),
            Limits::ByClass(limits) => limits,
        }
    }

    /// The range of `load - limit`.
    pub(super) fn slack(&self) -> (f64, f64) {
        (if self.exact { 0.0 } else { f64::NEG_INFINITY }, 0.0)
    }
}

impl Homogeneous for Load {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let limits = match &mut self.limits {
            Limits::Shared(limit) => std::slice::from_mut(limit),
            Limits::ByClass(limits) => limits,
        };
        self.weights.iter_mut().chain(limits)
    }
}
