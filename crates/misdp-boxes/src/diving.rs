//! Diving: round a few variables, solve and separate, and so on until the point is a solution or the dive is hopeless.

use misdp_relax::Verdict;
use rand::Rng;

use crate::candidates::Candidate;
use crate::completion::Persistence;
use crate::node::Change;
use crate::rounds::ROUNDS_BEFORE_COMPLETION;
use crate::separate::Effort;
use crate::stay::{End, Stay};
use crate::tuning::Bounder;

/// What a dive is charged beyond its solves and the cuts that it must restore.
const OVERHEAD: u64 = 10;
/// Distances are moved by up to this, so that no two dives are the same.
const NOISE: f64 = 0.1;

impl Stay<'_, '_> {
    /// Dives if that is within its share of the work, and tells whether the box should then be solved again.
    pub(crate) fn dive_if_due(&mut self) -> bool {
        let tuning = &self.tuning().heuristics;
        let spent = self.tally().diving;
        if !self.may_spend(tuning.diving, spent)
            || !self.relaxed.cost.is_finite()
            || self.is_integral(tuning.nearly_integral)
        {
            return false;
        }
        let before = self.work();
        self.visit.run_heuristic(|| self.space.expand(&self.relaxed.point));
        let start = self.save();
        // Every other dive heads for the incumbent.
        let is_guided = self.tally().dives % 2 == 1;
        let target = self.visit.incumbent().filter(|_| is_guided).map(|best| self.space.restrict(&best));
        let is_better = self.run_guess("diving", |guess| guess.dive(target.as_deref()));
        self.restart(&start);
        self.tally().dives += 1;
        self.tally().diving += self.work() - before + OVERHEAD + start.cuts.len() as u64;
        is_better || self.bounder == Bounder::Linear
    }

    fn dive(&mut self, target: Option<&[f64]>) {
        // The box and its bound before the last rounding, and the other side of that, for one step of backtracking.
        let mut retreat = None;
        // The solves since the last rounding.
        let mut rounds = 0;
        for _ in 0..self.tuning().heuristics.most_dive_solves {
            rounds += 1;
            let roundings = self.choose_roundings(target);
            let mut changes = Vec::new();
            match roundings.first() {
                None if self.finish_dive(rounds) => return,
                None => {}
                Some(_) if rounds == 1 && self.separate(Effort::Dive).is_some() => {}
                Some(&(first, is_up)) => {
                    retreat = Some((self.bounds.clone(), self.bound, self.changes(first, !is_up)));
                    changes.extend(roundings.iter().flat_map(|&(candidate, is_up)| self.changes(candidate, is_up)));
                    rounds = 0;
                }
            }
            while self.descend(&changes).is_err() {
                let Some(other_side) = retreat.take() else { return };
                (self.bounds, self.bound, changes) = other_side;
                self.worker.program.drop_local_cuts();
                rounds = 0;
            }
        }
    }

    fn descend(&mut self, changes: &[Change]) -> Result<(), End> {
        self.check_open()?;
        self.narrow(changes)?;
        if self.bounder == Bounder::Conic && self.space.is_leaf(&self.bounds) {
            return Ok(());
        }
        self.solve()?;
        let has_point = !self.relaxed.point.is_empty() && self.relaxed.verdict != Verdict::Unbounded;
        if has_point { Ok(()) } else { Err(End::Unsettled("the engine gave no point")) }
    }

    /// Deals with an integral point, and tells whether the dive is over. If not, the point was cut off.
    fn finish_dive(&mut self, rounds: usize) -> bool {
        if self.bounder == Bounder::Conic {
            self.round_and_complete(0.0, Persistence::Low);
            return true;
        }
        self.offer_point()
            || (rounds > ROUNDS_BEFORE_COMPLETION && self.boxes.is_mixed && self.complete_point())
            || self.separate(Effort::Enforce).is_none()
    }

    /// The next splits to follow, each with its direction. Upward ones come first, since they settle more.
    fn choose_roundings(&mut self, target: Option<&[f64]>) -> Vec<(Candidate, bool)> {
        let tuning = &self.tuning().heuristics;
        let fractional: Vec<Candidate> = self.fractional(tuning.nearly_integral).collect();
        let mut ranked = Vec::new();
        for &candidate in &fractional {
            let is_up = self.is_up_in_dive(candidate, target);
            let rank = candidate.distance(is_up) + f64::from(!is_up) + self.visit.random.random_range(0.0..NOISE);
            ranked.push((rank, candidate, is_up));
        }
        ranked.sort_by(|left, right| left.0.total_cmp(&right.0));
        ranked.truncate(1 + (tuning.dive_batch * fractional.len() as f64) as usize);
        // Only the first rounding may go against the point.
        let mut roundings: Vec<_> = ranked.into_iter().map(|(_, candidate, is_up)| (candidate, is_up)).collect();
        let along = roundings.iter().take_while(|(candidate, is_up)| candidate.distance(*is_up) <= 0.5).count();
        roundings.truncate(along.max(1));
        roundings
    }

    fn is_up_in_dive(&self, candidate: Candidate, target: Option<&[f64]>) -> bool {
        match (target, self.space.ladders.place(candidate.variable)) {
            (Some(target), Some((ladder, position))) => ladder.rungs[position..].iter().any(|&rung| target[rung] > 0.5),
            (Some(target), None) => target[candidate.variable].round() > candidate.below,
            (None, _) => self.space.root.width(candidate.variable) == 1.0 || candidate.fraction > 0.5,
        }
    }
}
