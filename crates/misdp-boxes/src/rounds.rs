//! The cutting-plane loop of a node.

use misdp_relax::Verdict;

use crate::separate::{Effort, Source};
use crate::stay::{End, Stay};
use crate::tuning::Bounder;

/// Until there is a good incumbent, this share of the cost stands in for the gap.
const WIDEST_GAP: f64 = 0.1;
/// After this many rounds on the same integer values, the conic engine optimises the others.
pub(crate) const ROUNDS_BEFORE_COMPLETION: usize = 3;
/// Linear programs give a node up after this many rounds on the same integer values, or this many on any.
const MOST_REPEATS: usize = 100;
const MOST_ENFORCING_ROUNDS: usize = 2000;

/// The rounds in which a linear program's point could not be branched on.
#[derive(Default)]
struct Enforcement {
    rounds: usize,
    /// The hash of the last point's integer values, and the rounds before it that had the same.
    integers: Option<u64>,
    repeats: usize,
}

impl Stay<'_, '_> {
    /// Solves and separates until further cuts gain little, and a linear program's point is fractional.
    pub(crate) fn cut_in_rounds(&mut self, effort: Effort) -> Result<(), End> {
        let mut costs = Vec::new();
        let mut source = None;
        let mut enforcement = Enforcement::default();
        loop {
            self.solve()?;
            let is_linear = self.bounder == Bounder::Linear;
            let cannot_branch = || self.is_integral(self.tuning().integrality) && self.switch_to_split().is_none();
            if is_linear && (self.relaxed.verdict != Verdict::Optimal || cannot_branch()) {
                self.enforce(&mut enforcement)?;
                continue;
            }
            costs.push(self.relaxed.cost);
            if effort == Effort::Root {
                self.certify()?;
            }
            source = if self.is_paying(&costs, effort, source) { self.separate(effort) } else { None };
            if source.is_none() {
                self.certify()?;
                return if is_linear && self.relaxed.certificate.is_none() { Err(End::BeyondLinear) } else { Ok(()) };
            }
        }
    }

    /// Accepts a linear program's point that cannot be branched on, or cuts it off.
    fn enforce(&mut self, history: &mut Enforcement) -> Result<(), End> {
        let is_bounded = self.relaxed.verdict == Verdict::Optimal;
        let integers = is_bounded.then(|| self.integer_hash(&self.relaxed.point));
        history.repeats = if integers == history.integers { history.repeats + 1 } else { 0 };
        history.integers = integers;
        history.rounds += 1;
        if history.repeats > MOST_REPEATS || history.rounds > MOST_ENFORCING_ROUNDS {
            return Err(End::BeyondLinear);
        }
        if is_bounded && self.offer_point() {
            self.certify()?;
        }
        let is_slow = is_bounded && self.boxes.is_mixed && history.repeats >= ROUNDS_BEFORE_COMPLETION;
        let is_cut = (is_slow && self.complete_point())
            || self.separate(Effort::Enforce).is_some()
            || (is_bounded && self.complete_point());
        if is_cut { Ok(()) } else { Err(End::BeyondLinear) }
    }

    /// Whether another round is worth its time, given the cost after each round so far.
    fn is_paying(&self, costs: &[f64], effort: Effort, last: Option<Source>) -> bool {
        let rounds = if effort == Effort::Root { &self.tuning().root_rounds } else { &self.tuning().node_rounds };
        let cost = self.relaxed.cost;
        if costs.len() > rounds.most || self.relaxed.point.is_empty() {
            return false;
        }
        // A round from the pool says nothing about what the separators would find.
        if costs.len() <= rounds.span || (effort != Effort::Root && last == Some(Source::Pool)) {
            return true;
        }
        let gap = (self.visit.cutoff() - cost).min(WIDEST_GAP * cost.abs().max(cost - costs[0]));
        cost - costs[costs.len() - 1 - rounds.span] > rounds.least_gain * gap
    }
}
