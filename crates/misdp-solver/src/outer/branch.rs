//! Reliability branching (Achterberg, Koch and Martin): pseudo-costs, and trial solves where they are too few.

use misdp_simplex::Status;

use super::knob;
use super::process::End;
use super::worker::Stay;
use crate::presolve::Changed;

/// The mean gain in cost per unit of change, downward and upward.
pub(super) struct PseudoCosts {
    /// The sum and the number of observations of each variable, and last of all together.
    records: Vec<[(f64, f64); 2]>,
}

impl PseudoCosts {
    pub(super) fn new(variables: usize) -> Self {
        Self { records: vec![Default::default(); variables + 1] }
    }

    pub(super) fn record(&mut self, variable: usize, is_up: bool, gain: f64) {
        for at in [variable, self.records.len() - 1].into_iter().filter(|_| gain.is_finite()) {
            let record = &mut self.records[at][usize::from(is_up)];
            *record = (record.0 + gain.max(0.0), record.1 + 1.0);
        }
    }

    fn observations(&self, variable: usize) -> f64 {
        self.records[variable][0].1.min(self.records[variable][1].1)
    }

    /// The expected gains of the two children.
    pub(super) fn gains(&self, variable: usize, value: f64) -> [f64; 2] {
        let mean = |side: usize| {
            let records = [self.records[variable][side], self.records[self.records.len() - 1][side]];
            records.into_iter().find(|record| record.1 > 0.0).map_or(1.0, |record| record.0 / record.1)
        };
        [mean(0) * (value - value.floor()), mean(1) * (value.ceil() - value)]
    }
}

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
    pub(super) fn choose(&mut self) -> Result<Choice, End> {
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
        let has_budget =
            (tally.branching_pivots as f64) < knob("SBSHARE", 0.5) * pivots as f64 + knob("SBFREE", 2000.0);
        for (mut candidate_score, variable, value) in candidates {
            let mut bounds = [f64::NEG_INFINITY; 2];
            if has_budget && self.worker.pseudo_costs.observations(variable) < knob("RELIABLE", 4.0) {
                if !std::mem::replace(&mut is_saved, true) {
                    self.worker.program.lp.save(&mut self.worker.snapshot);
                }
                let mut gains = [0.0; 2];
                for is_up in [true, false] {
                    let (gain, bound) = self.try_child(variable, value, is_up);
                    if bound >= self.visit.cutoff() {
                        self.visit.discard(bound);
                        self.round(variable, value, !is_up);
                        self.propagate(Changed::Variables(&[variable]))?;
                        return Ok(Choice::Tightened);
                    }
                    (gains[usize::from(is_up)], bounds[usize::from(is_up)]) = (gain, bound);
                }
                candidate_score = score(gains);
            }
            misses += 1;
            if candidate_score > best_score {
                let is_up_first = value - value.floor() > knob("UPFIRST", 0.3);
                (best, best_score, misses) = (Some(Split { variable, value, bounds, is_up_first }), candidate_score, 0);
            }
            if misses >= knob("LOOK", 6.0) as usize || self.visit.should_stop() {
                break;
            }
        }
        best.map(Choice::Split).ok_or(End::Trouble("there is no variable to branch on"))
    }

    /// Keeps the integers above or below `value`.
    pub(super) fn round(&mut self, variable: usize, value: f64, is_up: bool) {
        if is_up {
            self.bounds.lower[variable] = value.ceil();
        } else {
            self.bounds.upper[variable] = value.floor();
        }
    }

    /// A few pivots on a child, from the snapshot. Returns its estimated gain and a validated bound.
    fn try_child(&mut self, variable: usize, value: f64, is_up: bool) -> (f64, f64) {
        let (lower, upper) = (self.bounds.lower[variable], self.bounds.upper[variable]);
        let program = &mut self.worker.program;
        let (cost, pivots) = (program.cost(), program.lp.pivots());
        let (from, to) = if is_up { (value.ceil(), upper) } else { (lower, value.floor()) };
        program.set_bounds(variable, from, to);
        let validated = match program.solve(self.visit.cutoff(), knob("SBPIVOTS", 30.0) as usize) {
            Status::Infeasible => program.infeasibility().map(|rigor| (f64::INFINITY, rigor)),
            Status::Failed => None,
            _ => program.bound().map(|(bound, rigor)| (bound.value(), rigor)),
        };
        let gain = (program.cost() - cost).max(0.0);
        program.set_bounds(variable, lower, upper);
        program.lp.restore(&self.worker.snapshot);
        self.worker.tally.branching_pivots += program.lp.pivots() - pivots + 1;
        self.worker.pseudo_costs.record(variable, is_up, gain / if is_up { from - value } else { value - to });
        validated
            .inspect(|(_, rigor)| self.rely_on(*rigor))
            .map_or((gain, f64::NEG_INFINITY), |(bound, _)| (gain, bound))
    }
}
