//! Diving: round one variable, solve and separate, and so on until the point is a solution or the dive is hopeless.

use misdp_simplex::Status;
use rand::Rng;

use super::knob;
use super::separate::Effort;
use super::worker::Stay;
use crate::presolve::Changed;

/// The most linear programs in one dive.
const MOST_SOLVES: usize = 400;

impl Stay<'_, '_> {
    /// Runs the heuristics if they are within their share of the work. If so, the program has to be solved again.
    pub(super) fn dive_if_due(&mut self) -> bool {
        let (tally, pivots) = (&self.worker.tally, self.worker.program.lp.pivots());
        let share = if self.visit.cutoff().is_finite() { knob("DIVE", 0.05) } else { knob("DIVE0", 0.3) };
        if !self.visit.options().heuristics || tally.diving_pivots as f64 > share * pivots as f64 {
            return false;
        }
        let (outer, point) = (self.outer, self.worker.program.lp.values());
        self.visit.run_heuristic(|| outer.general.presolved.postsolve(point));
        let (start, bounds) = (self.worker.program.start(knob("KEEP", 3.0) as u32), self.bounds.clone());
        self.dive();
        self.worker.tally.dives += 1;
        self.worker.tally.diving_pivots += self.worker.program.lp.pivots() - pivots + 10 + start.cuts.len() as u64;
        self.bounds = bounds;
        self.worker.program.set_all_bounds(&self.bounds);
        self.worker.program.restart(&start);
        true
    }

    fn dive(&mut self) {
        let guide =
            self.visit.incumbent().filter(|_| self.worker.tally.dives % 2 == 1).map(|best| self.outer.restrict(&best));
        // The last rounding and the bounds before it, for one step of backtracking.
        let mut last = None;
        let mut rounds = 0;
        for _ in 0..MOST_SOLVES {
            if self.visit.should_stop() {
                return;
            }
            let (variable, value, is_up);
            if self.simplex(self.visit.cutoff()) == Status::Optimal {
                self.worker.program.age();
                self.worker.program.purge(knob("AGE", 5.0) as u32);
                rounds += 1;
                let Some(rounding) = self.choose_rounding(guide.as_deref()) else {
                    let is_over = self.offer_point()
                        || (rounds > 3
                            && self.outer.is_mixed
                            && self.complete()
                            && self.worker.program.cost() > self.visit.cutoff());
                    if is_over || !self.separate(Effort::Enforce) {
                        return;
                    }
                    continue;
                };
                if rounds <= knob("DIVEROUNDS", 1.0) as usize && self.separate(Effort::Blocks) {
                    continue;
                }
                (variable, value, is_up) = rounding;
                last = Some((self.bounds.clone(), variable, value, !is_up));
            } else {
                let Some(other) = last.take() else { return };
                (self.bounds, variable, value, is_up) = other;
            }
            rounds = 0;
            self.round(variable, value, is_up);
            if self.propagate(Changed::Variables(&[variable])).is_err() {
                return;
            }
        }
    }

    /// The fractional variable nearest to the guide if there is one, and else nearest to the integer above it.
    fn choose_rounding(&mut self, guide: Option<&[f64]>) -> Option<(usize, f64, bool)> {
        let fractional: Vec<(usize, f64)> = self.fractional().collect();
        let scored = fractional.into_iter().map(|(variable, value)| {
            let is_up = guide.is_none_or(|guide| guide[variable] > value);
            let distance = if is_up { value.ceil() - value } else { 1.0 + value - value.floor() };
            (distance + self.visit.random.random_range(0.0..0.1), (variable, value, is_up))
        });
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}
