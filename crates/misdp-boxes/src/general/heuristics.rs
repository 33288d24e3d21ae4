//! Rounding and diving.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use rand::Rng;

use super::relax::Relaxed;
use super::{General, Worker};
use misdp_presolve::{Bounds, Changed};
use misdp_tree::Visit;

/// A point whose integer variables are all this near to integers is rounded whatever the budget.
const NEARLY_INTEGRAL: f64 = 0.02;
/// The shares of the engine's iterations that the heuristics get, and three times that until there is a solution.
const ROUNDING_SHARE: f64 = 0.1;
const DIVING_SHARE: f64 = 0.04;
/// The iterations that must be saved up before a dive, so that small trees have none.
const DIVE_WORK: u64 = 30;
const MOST_REMEMBERED: usize = 100_000;
/// What a rounding without a solve is charged, in the engine's iterations.
const ROUNDING_WORK: u64 = 1;

/// What the heuristics have cost one thread so far.
#[derive(Default)]
pub(super) struct Effort {
    rounding: u64,
    diving: u64,
    /// Hashes of the integer points that were completed.
    tried: HashSet<u64>,
}

fn fraction(value: f64) -> f64 {
    (value - value.round()).abs()
}

impl General {
    pub(super) fn seek_solutions(
        &self,
        worker: &mut Worker,
        bounds: &Bounds,
        relaxed: &Relaxed,
        visit: &mut Visit<'_>,
    ) {
        if relaxed.point.is_empty() {
            return;
        }
        let integral = self.integers.iter().all(|&variable| fraction(relaxed.guide()[variable]) <= NEARLY_INTEGRAL);
        let allowed = visit.options().heuristics;
        let eagerness = if visit.cutoff().is_finite() { 1.0 } else { 3.0 };
        let within = |spent: u64, share: f64, worker: &Worker| {
            allowed && spent as f64 <= eagerness * share * worker.relaxer.work as f64
        };
        if integral || within(worker.effort.rounding, ROUNDING_SHARE, worker) {
            let before = worker.relaxer.work;
            visit.run_heuristic(|| self.presolved.postsolve(&relaxed.point));
            let noise = if integral || visit.depth() == 0 { 0.0 } else { visit.random.random_range(0.0..0.3) };
            let mut rounded = bounds.clone();
            if self.round(&mut rounded, relaxed.guide(), noise, usize::MAX, visit) {
                self.complete_once(worker, &rounded, relaxed, visit);
            }
            worker.effort.rounding += worker.relaxer.work - before + ROUNDING_WORK;
        }

        if !integral
            && relaxed.bound.is_finite()
            && visit.bound() < visit.cutoff()
            && within(worker.effort.diving + DIVE_WORK, DIVING_SHARE, worker)
        {
            let before = worker.relaxer.work;
            self.dive(worker, bounds.clone(), relaxed, visit);
            worker.effort.diving += worker.relaxer.work - before + ROUNDING_WORK;
        }
    }

    /// Fixes integer variables to their nearest allowed values and propagates, those far above their lower bounds
    /// first, until `most` that were fractional are fixed. Tells whether the box is still feasible.
    fn round(&self, bounds: &mut Bounds, point: &[f64], noise: f64, most: usize, visit: &mut Visit<'_>) -> bool {
        let mut order: Vec<(f64, usize)> = Vec::new();
        for &variable in self.integers.iter().filter(|&&variable| !bounds.is_fixed(variable)) {
            let value = point[variable]
                + noise * visit.random.random_range(-1.0..1.0) * (4.0 * fraction(point[variable])).min(1.0);
            let binary = bounds.upper[variable] - bounds.lower[variable] == 1.0;
            order.push((if binary { bounds.upper[variable] - value } else { fraction(value) }, variable));
        }
        order.sort_by(|left, right| left.0.total_cmp(&right.0));
        // Rounding up more often than to the nearest suits designs, in which more material never hurts.
        let bias = if noise > 0.0 && most == usize::MAX && visit.random.random_bool(0.5) {
            visit.random.random_range(0.0..0.48)
        } else {
            0.0
        };
        let (mut trial, mut fixed) = (bounds.clone(), 0);
        for (key, variable) in order {
            let (lower, upper, value) = (bounds.lower[variable], bounds.upper[variable], point[variable]);
            if lower == upper {
                continue;
            }
            let nearest = match upper - lower == 1.0 {
                true if key < 0.5 + bias || (most < usize::MAX && fixed == 0 && fraction(value) > NEARLY_INTEGRAL) => {
                    upper
                }
                true => lower,
                false => (value + bias).round().max(lower).min(upper),
            };
            if most < usize::MAX && fixed > 0 && (value - nearest).abs() > 0.5 {
                break;
            }
            let other =
                if nearest < upper && (value > nearest || nearest == lower) { nearest + 1.0 } else { nearest - 1.0 };
            let mut works = |value: f64| {
                trial.lower.copy_from_slice(&bounds.lower);
                trial.upper.copy_from_slice(&bounds.upper);
                trial.fix(variable, value);
                self.propagator.propagate(&mut trial, Changed::Variables(&[variable])).is_ok()
            };
            if !(works(nearest) || works(other)) {
                return false;
            }
            std::mem::swap(bounds, &mut trial);
            fixed += usize::from(fraction(value) > NEARLY_INTEGRAL);
            if self.propagator.least_cost(bounds) >= visit.cutoff() || visit.should_stop() {
                return false;
            } else if fixed >= most {
                break;
            }
        }
        true
    }

    fn dive(&self, worker: &mut Worker, mut bounds: Bounds, start: &Relaxed, visit: &mut Visit<'_>) {
        const MOST_SOLVES: usize = 50;
        let mut latest = None;
        for _ in 0..MOST_SOLVES {
            let relaxed: &Relaxed = latest.as_ref().unwrap_or(start);
            let fractional =
                self.integers.iter().filter(|&&variable| fraction(relaxed.guide()[variable]) > NEARLY_INTEGRAL).count();
            let batch = if fractional == 0 { usize::MAX } else { 1 + fractional / 10 };
            if !self.round(&mut bounds, relaxed.guide(), 0.1, batch, visit) {
                return;
            }
            if self.integers.iter().all(|&variable| bounds.is_fixed(variable)) {
                return self.complete_once(worker, &bounds, relaxed, visit);
            }
            let next = self.relax(worker, &bounds, relaxed.warm_start.as_ref(), visit);
            if next.bound >= visit.cutoff() || next.point.is_empty() {
                return;
            }
            latest = Some(next);
        }
    }

    fn complete_once(&self, worker: &mut Worker, bounds: &Bounds, relaxed: &Relaxed, visit: &Visit<'_>) {
        let mut hasher = DefaultHasher::new();
        self.integers.iter().for_each(|&variable| bounds.lower[variable].to_bits().hash(&mut hasher));
        if worker.effort.tried.len() >= MOST_REMEMBERED {
            worker.effort.tried.clear();
        }
        if worker.effort.tried.insert(hasher.finish()) {
            self.complete(worker, bounds, relaxed.warm_start.as_ref(), false, visit);
        }
    }
}
