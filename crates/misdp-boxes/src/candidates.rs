//! The splits that separate a point: on an integer variable, or between two rungs of a ladder.

use crate::node::Change;
use crate::stay::Stay;

/// Beyond this size, neighbouring integers are too close for an engine to tell apart.
const LARGEST_VALUE: f64 = 1e12;
/// An unbounded variable is not split below this depth while the relaxation gives no bound.
const DEEPEST_BLIND: u32 = 40;

/// The split `x <= below` or `x >= below + 1`.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub(crate) variable: usize,
    pub(crate) below: f64,
    /// How far the point is above `below`, from 0 to 1.
    pub(crate) fraction: f64,
    /// Whether the variable's whole ladder is split, into the smaller rungs and the others.
    pub(crate) splits_ladder: bool,
}

impl Candidate {
    /// How far one side moves the point.
    pub(crate) fn distance(self, is_up: bool) -> f64 {
        if is_up { 1.0 - self.fraction } else { self.fraction }
    }

    pub(crate) fn least_distance(self) -> f64 {
        self.fraction.min(1.0 - self.fraction)
    }
}

impl Stay<'_, '_> {
    /// The splits that move the point of the last solve by more than `tolerance`.
    pub(crate) fn fractional(&self, tolerance: f64) -> impl Iterator<Item = Candidate> {
        let point = self.relaxed.guide();
        let loners = if point.is_empty() { &[] } else { self.space.loners.as_slice() };
        let ladders = if point.is_empty() { &[] } else { self.space.ladders.all() };
        let on_loners = loners
            .iter()
            .filter(|&&at| self.bounds.lower[at] < point[at] && point[at] < self.bounds.upper[at])
            .filter_map(|&variable| self.split_at(variable, point[variable]))
            .filter(move |candidate| candidate.least_distance() > tolerance);
        let on_ladders = ladders
            .iter()
            .filter_map(move |ladder| ladder.split(point, &self.bounds, tolerance))
            .map(|(variable, fraction)| Candidate { variable, below: 0.0, fraction, splits_ladder: true });
        on_loners.chain(on_ladders)
    }

    pub(crate) fn is_integral(&self, tolerance: f64) -> bool {
        self.fractional(tolerance).next().is_none()
    }

    /// The splits worth considering.
    pub(crate) fn candidates(&self) -> Vec<Candidate> {
        if let Some(forced) = self.forced_split.and_then(|variable| self.split_at(variable, 0.5)) {
            return vec![forced];
        }
        let tuning = self.tuning();
        let widest =
            |candidates: &[Candidate]| candidates.iter().map(|split| split.least_distance()).fold(0.0, f64::max);
        let mut candidates: Vec<Candidate> = self.fractional(tuning.integrality).collect();
        if candidates.is_empty() {
            let value = |variable: usize| self.relaxed.point.get(variable).copied().unwrap_or(0.0);
            candidates = self.space.integers.iter().filter_map(|&at| self.split_at(at, value(at))).collect();
        }
        let widest = widest(&candidates);
        if widest > tuning.integrality {
            let least = tuning.integrality.max(tuning.branching.least_fraction * widest);
            candidates.retain(|candidate| candidate.least_distance() >= least);
            // Raising a permit gains nothing, and withdrawing the most used one gains most (Bertsimas and Shioda).
            if candidates.iter().all(|candidate| self.boxes.permits.contains(candidate.variable)) {
                return candidates
                    .into_iter()
                    .max_by(|left, right| left.fraction.total_cmp(&right.fraction))
                    .into_iter()
                    .collect();
            }
            return candidates;
        }
        // The point is integral and yet did not close the node: work towards the leaf that holds it.
        let narrowest = candidates.into_iter().min_by(|left, right| {
            let by_width = self.bounds.width(left.variable).total_cmp(&self.bounds.width(right.variable));
            by_width.then(right.least_distance().total_cmp(&left.least_distance()))
        });
        narrowest.into_iter().collect()
    }

    /// Whether splitting the variable could go on for ever without giving a bound.
    pub(crate) fn is_blind(&self, variable: usize) -> bool {
        self.relaxed.cost == f64::NEG_INFINITY && self.bounds.width(variable).is_infinite()
    }

    fn split_at(&self, variable: usize, value: f64) -> Option<Candidate> {
        let (lower, upper) = (self.bounds.lower[variable], self.bounds.upper[variable]);
        let value = value.max(lower).min(upper);
        let is_endless = self.is_blind(variable) && self.visit.depth() > DEEPEST_BLIND;
        if lower == upper || value.abs() >= LARGEST_VALUE || is_endless {
            return None;
        }
        // Next to an integer inside the interval, the side that keeps the point should be the bounded one.
        let nudge = if lower.is_finite() { self.tuning().integrality } else { -self.tuning().integrality };
        let below = (value + nudge).floor().min(upper - 1.0).max(lower);
        Some(Candidate { variable, below, fraction: (value - below).clamp(0.0, 1.0), splits_ladder: false })
    }

    /// The bounds that make one side of a split.
    pub(crate) fn changes(&self, candidate: Candidate, is_up: bool) -> Vec<Change> {
        let Candidate { variable, below, .. } = candidate;
        let (lower, upper) = (&self.bounds.lower, &self.bounds.upper);
        match self.space.ladders.place(variable) {
            Some((ladder, position)) if candidate.splits_ladder => {
                let (small, large) = ladder.rungs.split_at(position);
                let dropped = if is_up { small } else { large }.iter().filter(|&&rung| upper[rung] > 0.0);
                dropped.map(|&rung| Change { variable: rung, lower: lower[rung], upper: 0.0 }).collect()
            }
            _ if is_up => vec![Change { variable, lower: below + 1.0, upper: upper[variable] }],
            _ => vec![Change { variable, lower: lower[variable], upper: below }],
        }
    }
}
