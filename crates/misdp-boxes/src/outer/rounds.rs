//! The cutting-plane loop of a node.

use misdp_relax::SafeBound;
use misdp_simplex::Status;

use super::process::End;
use super::separate::{Effort, Source};
use super::worker::Stay;

/// The stop signal is checked after this many pivots.
const PIVOTS_PER_CALL: usize = 200;
/// A solve that needs more calls, beyond one for every few rows, is cycling.
const MOST_CALLS: usize = 50;
/// With more binding rows the simplex's dense inverse takes too much time and memory.
const MOST_BINDING_ROWS: usize = 3000;
const MOST_ROOT_ROUNDS: usize = 300;
const MOST_NODE_ROUNDS: usize = 20;
/// Rounds go on while the last ten at the root, or the last one elsewhere, closed this share of the gap.
const LEAST_ROOT_GAIN: f64 = 0.01;
const LEAST_NODE_GAIN: f64 = 0.08;
/// After this many rounds on the same integer values, the interior-point engine optimises the others.
pub(super) const ROUNDS_BEFORE_COMPLETION: usize = 3;
/// A node is given up after this many rounds on the same integer values, or twenty times as many on any.
const MOST_ENFORCING_ROUNDS: usize = 100;

impl Stay<'_, '_> {
    /// Solves the program to the end, or to the cutoff.
    pub(super) fn simplex(&mut self, cutoff: f64) -> Status {
        let mut status = Status::PivotLimit;
        for call in 0..MOST_CALLS + self.worker.program.rows().len() / 4 {
            if call > 0 && (self.visit.should_stop() || self.worker.program.lp.basis().rows().len() > MOST_BINDING_ROWS)
            {
                break;
            }
            status = self.worker.program.solve(cutoff, PIVOTS_PER_CALL);
            if !(status == Status::PivotLimit || (status == Status::Failed && call == 0)) {
                break;
            }
        }
        status
    }

    /// Solves the program, and closes the node if a validated bound allows. False if the point is on the simplex's box.
    fn solve(&mut self) -> Result<bool, End> {
        let cutoff = self.visit.cutoff();
        let mut status = self.simplex(cutoff);
        if status == Status::Cutoff || (status == Status::Optimal && self.worker.program.cost() >= cutoff) {
            self.validate()?;
            status = self.simplex(f64::INFINITY);
        }
        match status {
            _ if self.visit.should_stop() => Err(End::Stopped),
            Status::Optimal => Ok(true),
            Status::OnBox => Ok(false),
            Status::Infeasible => {
                let rigor = self.worker.program.infeasibility().ok_or(End::Trouble)?;
                self.rely_on(rigor);
                Err(End::Closed(f64::INFINITY))
            }
            _ => Err(End::Trouble),
        }
    }

    /// The validated bound of the last solve, unless it closes the node.
    fn validate(&mut self) -> Result<Option<SafeBound>, End> {
        let Some((bound, rigor)) = self.worker.program.bound() else { return Ok(None) };
        self.rely_on(rigor);
        self.visit.raise_bound(bound.value());
        if bound.value() >= self.visit.cutoff() { Err(End::Closed(bound.value())) } else { Ok(Some(bound)) }
    }

    /// Solves and separates until the point is fractional and further cuts gain little.
    pub(super) fn cut_loop(&mut self, effort: Effort) -> Result<SafeBound, End> {
        let (mut costs, mut source) = (Vec::new(), None);
        let (mut integers, mut repeats, mut enforced) = (None, 0, 0);
        loop {
            let is_inside = self.solve()?;
            self.worker.program.age();
            if !is_inside || self.fractional().next().is_none() {
                let last = std::mem::replace(&mut integers, is_inside.then(|| self.integer_hash()));
                (repeats, enforced) = (if last == integers { repeats + 1 } else { 0 }, enforced + 1);
                if repeats > MOST_ENFORCING_ROUNDS || enforced > 20 * MOST_ENFORCING_ROUNDS {
                    return Err(End::Trouble);
                }
                self.enforce(is_inside, repeats >= ROUNDS_BEFORE_COMPLETION)?;
                continue;
            }
            costs.push(self.worker.program.cost());
            if effort == Effort::Root {
                self.validate()?;
            }
            source = self.is_paying(&costs, effort, source).then(|| self.separate(effort)).flatten();
            if source.is_none() {
                return self.validate()?.ok_or(End::Trouble);
            }
        }
    }

    /// Accepts a point that cannot be branched on, or cuts it off.
    fn enforce(&mut self, is_inside: bool, is_slow: bool) -> Result<(), End> {
        if is_inside && self.offer_point() {
            self.validate()?;
        }
        let is_completed = is_inside && is_slow && self.outer.is_mixed && self.complete();
        let is_cut = is_completed || self.separate(Effort::Enforce).is_some() || (is_inside && self.complete());
        is_cut.then_some(()).ok_or(End::Trouble)
    }

    /// Whether another round is worth its time, given the cost after each round so far.
    fn is_paying(&self, costs: &[f64], effort: Effort, last: Option<Source>) -> bool {
        let (rounds, cost) = (costs.len(), costs[costs.len() - 1]);
        let gain_over = |span: usize| rounds.checked_sub(span + 1).map_or(f64::INFINITY, |at| cost - costs[at]);
        // Until there is a good incumbent, a tenth of the cost stands in for the gap.
        let gap = (self.visit.cutoff() - cost).min(0.1 * cost.abs().max(cost - costs[0]));
        match effort {
            Effort::Root => rounds <= MOST_ROOT_ROUNDS && gain_over(10) > LEAST_ROOT_GAIN * gap,
            // A round from the pool says nothing about what the separators would find.
            _ => rounds <= MOST_NODE_ROUNDS && (last == Some(Source::Pool) || gain_over(1) > LEAST_NODE_GAIN * gap),
        }
    }
}
