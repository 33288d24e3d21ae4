//! Diving: round one variable, solve and separate, and so on until the point is a solution or the dive is hopeless.

use misdp_simplex::Status;
use rand::Rng;

use super::rounds::ROUNDS_BEFORE_COMPLETION;
use super::separate::Effort;
use super::worker::Stay;

/// The most linear programs in one dive.
const MOST_SOLVES: usize = 400;
/// The share of all pivots that dives may take.
const SHARE: f64 = 0.05;
const SHARE_WITHOUT_INCUMBENT: f64 = 0.3;

impl Stay<'_, '_> {
    /// Runs the heuristics if they are within their share of the work. If so, the program has to be solved again.
    pub(super) fn dive_if_due(&mut self) -> bool {
        let (tally, pivots) = (&self.worker.tally, self.worker.program.lp.pivots());
        let share = if self.visit.cutoff().is_finite() { SHARE } else { SHARE_WITHOUT_INCUMBENT };
        if !self.visit.options().heuristics || tally.diving_pivots as f64 > share * pivots as f64 {
            return false;
        }
        let (outer, point) = (self.outer, self.worker.program.lp.values());
        self.visit.run_heuristic(|| outer.general.presolved.postsolve(point));
        let (start, bounds) = (self.worker.program.start(), self.bounds.clone());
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
                rounds += 1;
                let Some(rounding) = self.choose_rounding(guide.as_deref()) else {
                    let is_over = self.offer_point()
                        || (rounds > ROUNDS_BEFORE_COMPLETION && self.outer.is_mixed && self.complete());
                    if is_over || self.separate(Effort::Enforce).is_none() {
                        return;
                    }
                    continue;
                };
                if rounds == 1 && self.separate(Effort::Dive).is_some() {
                    continue;
                }
                (variable, value, is_up) = rounding;
                last = Some((self.bounds.clone(), variable, value, !is_up));
            } else {
                let Some(other) = last.take() else { return };
                (self.bounds, variable, value, is_up) = other;
                self.worker.program.drop_local_cuts();
            }
            rounds = 0;
            if self.round(variable, value, is_up).is_err() {
                return;
            }
        }
    }

    /// The fractional variable nearest to the guide if there is one, and else nearest to the integer above it.
    fn choose_rounding(&mut self, guide: Option<&[f64]>) -> Option<(usize, f64, bool)> {
        let fractional: Vec<(usize, f64)> = self.fractional().collect();
        let scored = fractional.into_iter().map(|(variable, value)| {
            let is_up = guide.is_none_or(|guide| match self.outer.rungs[variable] {
                Some((ladder, place)) => {
                    self.outer.ladders[ladder].rungs[place..].iter().any(|&rung| guide[rung] > 0.5)
                }
                None => guide[variable] > value,
            });
            let distance = if is_up { value.ceil() - value } else { 1.0 + value - value.floor() };
            (distance + self.visit.random.random_range(0.0..0.1), (variable, value, is_up))
        });
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}
