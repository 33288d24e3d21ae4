//! Rounding: fix the integer variables one at a time, propagating each, and optimise the rest.

use misdp_presolve::Changed;
use misdp_tree::Category;
use rand::Rng;

use crate::completion::Persistence;
use crate::stay::{End, Stay};
use crate::tuning::Budget;

/// Below the root, a value is first moved by a random amount up to this, less if it is near an integer.
const MOST_NOISE: f64 = 0.3;
/// A value gets all the noise from this distance to an integer on.
const FULLY_FRACTIONAL: f64 = 0.25;
/// Half the noisy roundings lean upwards by up to this, which suits designs, where more material never hurts.
const MOST_BIAS: f64 = 0.48;
/// A permit is rounded up unless it is all but unused.
const PERMIT_BIAS: f64 = 0.4999;
/// Propagating this many fixings costs about as much as an iteration of an engine.
const FIXINGS_PER_ITERATION: u64 = 10;

fn distance_to_integer(value: f64) -> f64 {
    (value - value.round()).abs()
}

impl Stay<'_, '_> {
    /// Rounds a point that is nearly integral, or any if that is within its share of the work.
    pub(crate) fn round_if_due(&mut self) -> Result<(), End> {
        let tuning = &self.tuning().heuristics;
        let is_integral = self.is_integral(tuning.nearly_integral);
        let spent = self.tally().rounding;
        if self.relaxed.point.is_empty() || !(is_integral || self.may_spend(tuning.rounding, spent)) {
            return Ok(());
        }
        let before = self.work();
        let free = self.space.integers.iter().filter(|&&variable| !self.bounds.is_fixed(variable)).count();
        self.visit.run_heuristic(|| self.space.expand(&self.relaxed.point));
        let is_plain = is_integral || self.visit.depth() == 0;
        let noise = if is_plain { 0.0 } else { self.visit.random.random_range(0.0..MOST_NOISE) };
        self.run_guess("rounding", |guess| guess.round_and_complete(noise, Persistence::Low));
        self.tally().rounding += self.work() - before + 1 + free as u64 / FIXINGS_PER_ITERATION;
        self.check_open()
    }

    /// Whether a heuristic that has cost this much may run.
    pub(crate) fn may_spend(&self, mut budget: Budget, spent: u64) -> bool {
        if self.visit.cutoff().is_infinite() {
            budget.share *= self.tuning().heuristics.eagerness;
        }
        self.visit.options().heuristics && budget.allows(spent, self.work())
    }

    /// Runs a heuristic on a copy of the box, and tells whether the incumbent improved.
    pub(crate) fn run_guess(&mut self, name: &'static str, heuristic: impl FnOnce(&mut Stay<'_, '_>)) -> bool {
        let mut timer = self.visit.time(Category::Heuristic, name);
        let before = self.visit.incumbent_cost();
        heuristic(&mut self.probe());
        let is_better = self.visit.incumbent_cost() < before;
        timer.yields(is_better.into());
        is_better
    }

    pub(crate) fn round_and_complete(&mut self, noise: f64, persistence: Persistence) {
        let is_biased = noise > 0.0 && self.visit.random.random_bool(0.5);
        let bias = if is_biased { self.visit.random.random_range(0.0..MOST_BIAS) } else { 0.0 };
        for (variable, value) in self.rounding_order(noise) {
            let bias = if self.boxes.permits.contains(variable) { PERMIT_BIAS } else { bias };
            if !self.bounds.is_fixed(variable) && !self.fix_near(variable, value, bias) {
                return;
            }
        }
        self.complete_guess(persistence);
    }

    /// The free integer variables with their noisy values: binary ones from the largest down, others by their
    /// distance to an integer. The ladders' variables for "none" follow from the rest.
    fn rounding_order(&mut self, noise: f64) -> Vec<(usize, f64)> {
        let mut order = Vec::new();
        for &variable in &self.space.integers {
            if variable < self.space.own_count() && !self.bounds.is_fixed(variable) {
                let value = self.relaxed.guide()[variable];
                let share = (distance_to_integer(value) / FULLY_FRACTIONAL).min(1.0);
                order.push((variable, value + noise * share * self.visit.random.random_range(-1.0..1.0)));
            }
        }
        let key = |&(variable, value): &(usize, f64)| {
            if self.bounds.width(variable) == 1.0 {
                self.bounds.upper[variable] - value
            } else {
                distance_to_integer(value)
            }
        };
        order.sort_by(|left, right| key(left).total_cmp(&key(right)));
        order
    }

    /// Fixes a variable to the nearest integer or else to the next, and tells whether the box is still of interest.
    fn fix_near(&mut self, variable: usize, value: f64, bias: f64) -> bool {
        let (lower, upper) = (self.bounds.lower[variable], self.bounds.upper[variable]);
        let nearest = (value + bias).round().max(lower).min(upper);
        let is_next_above = nearest < upper && (value > nearest || nearest == lower);
        let next = if is_next_above { nearest + 1.0 } else { nearest - 1.0 };
        let before = self.bounds.clone();
        for choice in [nearest, next] {
            self.bounds.fix(variable, choice);
            if self.propagate(Changed::Variables(&[variable])).is_ok() {
                let least_cost = self.boxes.propagator(self.bounder).least_cost(&self.bounds);
                return least_cost < self.visit.cutoff() && !self.visit.should_stop();
            }
            self.bounds.clone_from(&before);
        }
        false
    }
}
