//! Reliability branching (Achterberg, Koch and Martin): pseudo-costs, and trial solves where they are too few.

use misdp_simplex::Status;

use super::node::Change;
use super::process::End;
use super::worker::Stay;
use misdp_presolve::Changed;

/// Pseudo-costs are trusted after this many observations in each direction.
const RELIABLE: f64 = 4.0;
const PIVOTS_PER_TRIAL: usize = 15;
/// Trials may take half of all pivots, and this many more.
const FREE_TRIAL_PIVOTS: u64 = 2000;
/// The choice ends after this many candidates in a row were no better.
const MOST_MISSES: usize = 6;
/// The upward child comes first above this fraction: it settles more, so it reaches solutions sooner.
const UP_FIRST: f64 = 0.3;

/// A branching on a fractional variable.
pub(super) struct Split {
    pub(super) variable: usize,
    pub(super) value: f64,
    /// Validated bounds of the downward and the upward child.
    pub(super) bounds: [f64; 2],
    pub(super) is_up_first: bool,
}

pub(super) enum Choice {
    Split(Split),
    /// A trial closed one child, so the node took the other's bounds.
    Tightened,
}

impl Stay<'_, '_> {
    /// Picks a branching; with `may_try`, by trial solves where the pseudo-costs are not yet reliable.
    pub(super) fn choose(&mut self, may_try: bool) -> Result<Choice, End> {
        let floor = 1e-7 * self.worker.program.cost().abs().max(1e-3);
        let score = |gains: [f64; 2]| gains[0].max(floor) * gains[1].max(floor);
        let estimate = |(variable, value): (usize, f64)| {
            let balance = 1.0 + 1e-3 * (value - value.round()).abs();
            (score(self.worker.pseudo_costs.gains(variable, value)) * balance, variable, value)
        };
        let mut candidates: Vec<(f64, usize, f64)> = self.fractional().map(estimate).collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut best_score, mut misses, mut is_saved) = (None, -1.0, 0, false);
        let (tally, pivots) = (&self.worker.tally, self.worker.program.lp.pivots());
        let has_budget = may_try && tally.branching_pivots < pivots / 2 + FREE_TRIAL_PIVOTS;
        for (mut candidate_score, variable, value) in candidates {
            let mut bounds = [f64::NEG_INFINITY; 2];
            if has_budget && self.worker.pseudo_costs.observations(variable) < RELIABLE {
                if !std::mem::replace(&mut is_saved, true) {
                    self.worker.program.lp.save(&mut self.worker.snapshot);
                }
                let mut gains = [0.0; 2];
                for is_up in [true, false] {
                    let (gain, bound) = self.try_child(variable, value, is_up);
                    if bound >= self.visit.cutoff() {
                        self.visit.discard(bound);
                        self.round(variable, value, !is_up)?;
                        return Ok(Choice::Tightened);
                    }
                    (gains[usize::from(is_up)], bounds[usize::from(is_up)]) = (gain, bound);
                }
                candidate_score = score(gains);
            }
            misses += 1;
            if candidate_score > best_score {
                let is_up_first = value - value.floor() > UP_FIRST;
                (best, best_score, misses) = (Some(Split { variable, value, bounds, is_up_first }), candidate_score, 0);
            }
            if misses >= MOST_MISSES || self.visit.should_stop() {
                break;
            }
        }
        best.map(Choice::Split).ok_or(End::Trouble)
    }

    /// The bounds that keep the integers, or the rungs of the variable's ladder, above or below `value`.
    pub(super) fn changes(&self, variable: usize, value: f64, is_up: bool) -> Vec<Change> {
        let Some((ladder, place)) = self.outer.rungs[variable] else {
            let (lower, upper) = (self.bounds.lower[variable], self.bounds.upper[variable]);
            let (lower, upper) = if is_up { (value.ceil(), upper) } else { (lower, value.floor()) };
            return vec![Change { variable, lower, upper }];
        };
        let (small, large) = self.outer.ladders[ladder].rungs.split_at(place);
        let dropped = if is_up { small } else { large }.iter().filter(|&&rung| self.bounds.upper[rung] > 0.0);
        dropped.map(|&variable| Change { variable, lower: self.bounds.lower[variable], upper: 0.0 }).collect()
    }

    /// Applies and propagates those bounds.
    pub(super) fn round(&mut self, variable: usize, value: f64, is_up: bool) -> Result<(), End> {
        let mut changed = Vec::new();
        for Change { variable, lower, upper } in self.changes(variable, value, is_up) {
            (self.bounds.lower[variable], self.bounds.upper[variable]) = (lower, upper);
            changed.push(variable);
        }
        self.propagate(Changed::Variables(&changed))
    }

    /// A few pivots on a child, from the snapshot. Returns its estimated gain and a validated bound.
    fn try_child(&mut self, variable: usize, value: f64, is_up: bool) -> (f64, f64) {
        let changes = self.changes(variable, value, is_up);
        let program = &mut self.worker.program;
        let (cost, pivots) = (program.cost(), program.lp.pivots());
        changes.iter().for_each(|change| program.set_bounds(change.variable, change.lower, change.upper));
        let validated = match program.solve(self.visit.cutoff(), PIVOTS_PER_TRIAL) {
            Status::Infeasible => program.infeasibility().map(|rigor| (f64::INFINITY, rigor)),
            Status::Failed => None,
            _ => program.bound().map(|(bound, rigor)| (bound.value(), rigor)),
        };
        let gain = (program.cost() - cost).max(0.0);
        for Change { variable, .. } in changes {
            program.set_bounds(variable, self.bounds.lower[variable], self.bounds.upper[variable]);
        }
        program.lp.restore(&self.worker.snapshot);
        self.worker.tally.branching_pivots += program.lp.pivots() - pivots + 1;
        self.worker.pseudo_costs.record(
            variable,
            is_up,
            gain / if is_up { value.ceil() - value } else { value - value.floor() },
        );
        validated
            .inspect(|(_, rigor)| self.rely_on(*rigor))
            .map_or((gain, f64::NEG_INFINITY), |(bound, _)| (gain, bound))
    }
}
