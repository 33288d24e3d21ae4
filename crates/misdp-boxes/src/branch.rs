//! Reliability branching (Achterberg, Koch and Martin): pseudo-costs, and trial solves where they are too few.

use std::collections::HashSet;
use std::sync::Arc;

use misdp_relax::Rigor;
use misdp_tree::{Category, Child};

use crate::candidates::Candidate;
use crate::node::{BoxNode, Change, Origin, Start};
use crate::stay::{End, Stay};
use crate::steps::Step;
use crate::symmetry::Orbits;
use crate::tuning::Bounder;

/// In a score, a gain counts as at least this share of the cost, and the cost as at least `SMALLEST_COST`.
const LEAST_GAIN: f64 = 1e-7;
const SMALLEST_COST: f64 = 1e-3;
/// Among equal scores, the more fractional candidate wins by this share.
const TIE_BREAK: f64 = 1e-3;
const PIVOTS_PER_TRIAL: usize = 15;

/// A branching.
pub(crate) struct Split {
    /// The more promising side first.
    sides: [Side; 2],
}

/// A child in the making.
struct Side {
    changes: Vec<Change>,
    /// Validated.
    bound: f64,
    rigor: Rigor,
    /// What a trial estimates the side to gain.
    gain: f64,
    /// Unless a trial has taught all that the child could.
    origin: Option<Origin>,
    /// If a trial left a better start than the parent's.
    start: Option<Start>,
}

impl Stay<'_, '_> {
    /// Picks a split. With `may_try`, trial solves may close one side instead, and then the box becomes the other.
    pub(crate) fn choose_split(&mut self, may_try: bool) -> Result<Option<Split>, End> {
        let tuning = &self.tuning().branching;
        let candidates = self.candidates();
        let orbits = self.orbits(&candidates);
        let ranked = self.rank(candidates, &orbits);
        let has_choice = ranked.len() > 1 || self.bounder == Bounder::Linear;
        let may_try = may_try && has_choice && self.relaxed.cost.is_finite();

        let mut best: Option<(f64, Candidate, [Side; 2])> = None;
        let mut misses = 0;
        for (mut score, candidate) in ranked {
            let mut sides = [false, true].map(|is_up| self.side(candidate, is_up));
            sides[0].changes = orbits.spread(&sides[0].changes);
            if may_try && self.deserves_trial(candidate) {
                if !self.try_sides(&mut sides)? {
                    return Ok(None);
                }
                score = self.score(sides[0].gain, sides[1].gain);
            }
            misses += 1;
            if best.as_ref().is_none_or(|best| score > best.0) {
                best = Some((score, candidate, sides));
                misses = 0;
            }
            if misses >= tuning.lookahead || score == f64::INFINITY {
                break;
            }
        }
        let Some((_, candidate, mut sides)) = best else {
            return Err(match self.bounder {
                Bounder::Conic => {
                    End::Unsettled("an integer variable has no bound, and the relaxation does not limit it")
                }
                Bounder::Linear => End::BeyondLinear,
            });
        };
        if candidate.fraction > tuning.up_first {
            sides.reverse();
        }
        Ok(Some(Split { sides }))
    }

    /// One candidate of each orbit with its expected score, the best first. A large orbit's lower side gains more.
    fn rank(&self, candidates: Vec<Candidate>, orbits: &Orbits) -> Vec<(f64, Candidate)> {
        let score =
            |candidate: Candidate| self.expected_score(candidate) * orbits.of(candidate.variable).count() as f64;
        let mut ranked: Vec<_> = candidates.into_iter().map(|candidate| (score(candidate), candidate)).collect();
        ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
        let mut seen = HashSet::new();
        ranked.retain(|(_, candidate)| orbits.name(candidate.variable).is_none_or(|name| seen.insert(name)));
        ranked
    }

    pub(crate) fn children(&mut self, split: Split, path: Vec<Arc<[Change]>>) -> Vec<Child<BoxNode>> {
        self.announce(Step::Branching { rigor: split.sides[0].rigor.max(split.sides[1].rigor) });
        let inherited = self.save();
        let child = |side: Side| {
            let start = side.start.unwrap_or_else(|| inherited.clone());
            let node = BoxNode {
                bounder: self.bounder,
                path: path.clone(),
                own: side.changes,
                sectors: self.sectors.clone(),
                origin: side.origin,
                start,
                is_rigid: self.is_rigid,
            };
            Child { node, bound: side.bound }
        };
        split.sides.map(child).into()
    }

    /// Records what the branching that made this box has gained.
    pub(crate) fn learn(&mut self, origin: Option<Origin>, bounded: &Result<(), End>) {
        let cost = match bounded {
            Ok(()) => self.relaxed.cost,
            Err(End::Closed(_)) => self.visit.cutoff(),
            Err(_) => return,
        };
        if let Some(origin) = origin {
            self.record_gain(origin, cost - origin.parent_cost);
        }
    }

    fn record_gain(&mut self, origin: Origin, gain: f64) {
        let distance = origin.distance.max(self.tuning().branching.least_distance);
        self.worker.pseudo_costs.record(origin.variable, origin.is_up, gain / distance);
    }

    /// The variable under which a split's gains are recorded.
    fn learner(&self, candidate: Candidate) -> usize {
        match self.space.ladders.place(candidate.variable) {
            Some((ladder, _)) if candidate.splits_ladder && self.tuning().branching.shares_ladder_costs => {
                ladder.rungs[0]
            }
            _ => candidate.variable,
        }
    }

    fn score(&self, down: f64, up: f64) -> f64 {
        let size = if self.relaxed.cost.is_finite() { self.relaxed.cost.abs() } else { 0.0 };
        let floor = (LEAST_GAIN * size.max(SMALLEST_COST)).max(self.tuning().branching.least_gain_share * down.max(up));
        down.max(floor) * up.max(floor)
    }

    fn expected_score(&self, candidate: Candidate) -> f64 {
        if self.is_blind(candidate.variable) {
            return 0.0;
        }
        let gain =
            |is_up: bool| candidate.distance(is_up) * self.worker.pseudo_costs.mean(self.learner(candidate), is_up);
        self.score(gain(false), gain(true)) * (1.0 + TIE_BREAK * candidate.least_distance())
    }

    fn side(&self, candidate: Candidate, is_up: bool) -> Side {
        let (variable, distance) = (self.learner(candidate), candidate.distance(is_up));
        let origin = Some(Origin { variable, is_up, distance, parent_cost: self.relaxed.cost });
        Side {
            changes: self.changes(candidate, is_up),
            bound: self.bound,
            rigor: Rigor::Rigorous,
            gain: 0.0,
            origin,
            start: None,
        }
    }

    fn deserves_trial(&mut self, candidate: Candidate) -> bool {
        let (tuning, work) = (&self.tuning().branching, self.work());
        self.worker.pseudo_costs.observations(self.learner(candidate)) < tuning.reliable
            && tuning.trials.allows(self.tally().trials, work)
    }

    /// Tries the upward and the downward side, and tells whether both are open. If not, the box becomes the other.
    fn try_sides(&mut self, sides: &mut [Side; 2]) -> Result<bool, End> {
        let mut timer = self.visit.time(Category::Reduction, "trial branching");
        for (tried, other) in [(1, 0), (0, 1)] {
            let before = self.work();
            match self.bounder {
                Bounder::Conic => self.try_conic(&mut sides[tried]),
                Bounder::Linear => self.try_linear(&mut sides[tried]),
            }
            self.tally().trials += self.work() - before + 1;
            self.check_open()?;
            if sides[tried].bound >= self.visit.cutoff() {
                timer.yields(1);
                // A proof closes that side as a node of its own.
                if self.scribe.is_some() {
                    sides.iter_mut().for_each(|side| side.gain = f64::MAX);
                    return Ok(true);
                }
                self.announce(Step::Trial { bound: sides[tried].bound, rigor: sides[tried].rigor });
                self.narrow(&sides[other].changes)?;
                if let Some(start) = &sides[other].start {
                    self.restart(start);
                }
                return Ok(false);
            }
        }
        if self.scribe.is_none() {
            self.raise_bound(sides[0].bound.min(sides[1].bound), sides[0].rigor.max(sides[1].rigor))?;
        }
        Ok(true)
    }

    /// Solves a side as its own node would.
    fn try_conic(&mut self, side: &mut Side) {
        let mut trial = self.probe();
        let solved = trial.narrow(&side.changes).and_then(|()| trial.solve());
        side.bound = if let Err(End::Closed(bound)) = solved { bound } else { trial.bound };
        side.rigor = trial.relaxed.rigor;
        side.start = Some(trial.save());
        side.gain = side.bound.min(self.visit.cutoff()) - self.relaxed.cost;
        if let Some(origin) = side.origin.take() {
            self.record_gain(origin, side.gain);
        }
    }

    /// Takes a few pivots on a side.
    fn try_linear(&mut self, side: &mut Side) {
        let (cost, validated) =
            self.worker.program.try_part(&self.bounds, &side.changes, self.visit.cutoff(), PIVOTS_PER_TRIAL);
        if let Some((bound, rigor)) = validated.filter(|&(bound, _)| bound > side.bound) {
            (side.bound, side.rigor) = (bound, rigor);
        }
        side.gain = cost - self.relaxed.cost;
        if let Some(origin) = side.origin {
            self.record_gain(origin, side.gain);
        }
    }
}
