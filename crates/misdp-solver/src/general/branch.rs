//! The choice of a variable to split: pseudo-costs, with trial solves while they are unreliable (Achterberg, Koch and Martin).

use misdp_relax::WarmStart;
use serde::{Deserialize, Serialize};

use super::process::record;
use super::relax::Relaxed;
use super::{BoxNode, General, Worker, knob};
use crate::presolve::{Bounds, Changed};
use crate::tree::{Child, Verdict, Visit};

/// A value this near an integer is not worth branching on while another is farther.
const FRACTIONAL: f64 = 1e-3;
/// Beyond this size, neighbouring integers are too close for an engine to tell apart.
const LARGEST_VALUE: f64 = 1e12;
/// An unbounded variable is not split below this depth while the relaxation gives no bound.
const DEEPEST_BLIND: u32 = 40;

/// One side of a branching.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Step {
    variable: usize,
    up: bool,
    distance: f64,
    parent_bound: f64,
}

#[derive(Debug, Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

/// The gain in the bound for each unit by which a variable was pushed down, and up.
pub(super) struct History {
    gains: Vec<[Mean; 2]>,
    overall: [Mean; 2],
    trial_work: u64,
}

impl History {
    pub(super) fn new(count: usize) -> Self {
        Self { gains: vec![Default::default(); count], overall: Default::default(), trial_work: 0 }
    }

    pub(super) fn learn(&mut self, step: Step, bound: f64) {
        let gain = (bound - step.parent_bound).max(0.0) / step.distance.max(0.05);
        if gain.is_finite() && bound.is_finite() {
            for mean in [&mut self.gains[step.variable][usize::from(step.up)], &mut self.overall[usize::from(step.up)]]
            {
                *mean = Mean { sum: mean.sum + gain, count: mean.count + 1.0 };
            }
        }
    }

    fn expected(&self, step: Step) -> f64 {
        let means = [self.gains[step.variable][usize::from(step.up)], self.overall[usize::from(step.up)]];
        step.distance * means.into_iter().find(|mean| mean.count > 0.0).map_or(1.0, |mean| mean.sum / mean.count)
    }

    fn is_reliable(&self, variable: usize) -> bool {
        self.gains[variable].iter().all(|mean| mean.count >= knob("RELIABLE", 1.0))
    }
}

/// The split `x <= below` or `x >= below + 1`.
#[derive(Clone, Copy)]
struct Candidate {
    variable: usize,
    below: f64,
    steps: [Step; 2],
    score: f64,
}

/// A child in the making.
struct Side {
    bounds: Bounds,
    bound: f64,
    warm_start: Option<WarmStart>,
    step: Option<Step>,
}

pub(super) enum Choice {
    Decided(Verdict<BoxNode>),
    /// The box shrank. Perhaps a trial solve left a start for it.
    SolveAgain(Option<WarmStart>),
}

fn score(gains: [f64; 2]) -> f64 {
    let floor = (knob("SFLOOR", 1e-2) * gains[0].max(gains[1])).max(1e-12);
    gains[0].max(floor) * gains[1].max(floor)
}

impl General {
    /// Splits the box, or shrinks it if `may_shrink` and one side of a split is empty.
    pub(super) fn branch(
        &self,
        worker: &mut Worker,
        bounds: &mut Bounds,
        relaxed: &Relaxed,
        may_shrink: bool,
        visit: &mut Visit<'_>,
    ) -> Choice {
        let outside = |&variable: &usize| {
            relaxed
                .point
                .get(variable)
                .is_some_and(|&value| value < bounds.lower[variable] - 0.1 || value > bounds.upper[variable] + 0.1)
        };
        if self.integers.iter().all(|&variable| bounds.is_fixed(variable))
            || (may_shrink && self.integers.iter().any(outside))
        {
            return Choice::SolveAgain(None);
        }
        let candidates = self.candidates(&worker.history, bounds, relaxed, visit.depth());
        let mut best: Option<(f64, Candidate, Option<[Side; 2]>)> = None;
        let mut futile = 0;
        for &candidate in &candidates {
            let affordable = (worker.history.trial_work as f64)
                < knob("SBSHARE", 0.3) * worker.relaxer.work as f64 + knob("SBFREE", 0.0);
            let trial = affordable
                && candidates.len() > 1
                && relaxed.bound.is_finite()
                && !worker.history.is_reliable(candidate.variable);
            let (mut merit, mut tried) = (candidate.score, None);
            if trial && !visit.should_stop() {
                let mut sides = self.sides(bounds, candidate, relaxed);
                let before = worker.relaxer.work;
                sides.iter_mut().for_each(|side| self.try_side(worker, side, visit));
                worker.history.trial_work += worker.relaxer.work - before;
                record(visit, sides[0].bound.min(sides[1].bound), misdp_relax::Rigor::Rigorous);
                let cutoff = visit.cutoff();
                merit = if sides.iter().any(|side| side.bound >= cutoff) {
                    f64::INFINITY
                } else {
                    score(sides.each_ref().map(|side| side.bound - relaxed.bound))
                };
                tried = Some(sides);
            }
            futile += 1;
            if best.as_ref().is_none_or(|best| merit > best.0) {
                (best, futile) = (Some((merit, candidate, tried)), 0);
            }
            if merit == f64::INFINITY || futile >= knob("LOOKAHEAD", 4.0) as usize {
                break;
            }
        }
        let Some((_, candidate, tried)) = best else {
            let reason = "an integer variable has no bound, and the relaxation does not limit it";
            return Choice::Decided(Verdict::Unsettled(reason.into()));
        };
        let mut sides = tried.unwrap_or_else(|| self.sides(bounds, candidate, relaxed));
        if sides[1].bound < sides[0].bound && knob("BYBOUND", 0.0) > 0.0
            || candidate.steps[1].distance < knob("UPFIRST", 0.5)
        {
            sides.reverse();
        }
        let child = |side: Side| {
            let mut node = BoxNode::new(self.problem(), &side.bounds);
            (node.warm_start, node.step) = (side.warm_start, side.step);
            Child { node, bound: side.bound }
        };
        Choice::Decided(Verdict::Branched(
            sides.into_iter().filter(|side| side.bound < f64::INFINITY).map(child).collect(),
        ))
    }

    /// The splits worth considering, the most promising first.
    fn candidates(&self, history: &History, bounds: &Bounds, relaxed: &Relaxed, depth: u32) -> Vec<Candidate> {
        let blind = relaxed.bound == f64::NEG_INFINITY;
        let candidate = |&variable: &usize| {
            let (lower, upper) = (bounds.lower[variable], bounds.upper[variable]);
            let value = relaxed.point.get(variable).copied().unwrap_or(0.0).max(lower).min(upper);
            // Next to an integer inside the interval, the side that keeps the point should be the bounded one.
            let below =
                (value + FRACTIONAL * if lower.is_finite() { 1.0 } else { -1.0 }).floor().min(upper - 1.0).max(lower);
            let distances = [value - below, below + 1.0 - value].map(|distance| distance.clamp(0.0, 1.0));
            let steps = [false, true].map(|up| Step {
                variable,
                up,
                distance: distances[usize::from(up)],
                parent_bound: relaxed.bound,
            });
            let endless = (upper - lower).is_infinite();
            let usable = lower < upper && value.abs() < LARGEST_VALUE && !(blind && endless && depth > DEEPEST_BLIND);
            let score = if blind && endless { 0.0 } else { score(steps.map(|step| history.expected(step))) };
            usable.then_some(Candidate { variable, below, steps, score })
        };
        let mut candidates: Vec<Candidate> = self.integers.iter().filter_map(candidate).collect();
        let fraction = |candidate: &Candidate| candidate.steps[0].distance.min(candidate.steps[1].distance);
        let most = candidates.iter().map(fraction).fold(0.0, f64::max);
        if most > FRACTIONAL {
            candidates.retain(|candidate| fraction(candidate) >= FRACTIONAL.max(knob("MINFRAC", 0.1) * most));
            candidates.sort_by(|left, right| right.score.total_cmp(&left.score));
        } else {
            // The point is integral and yet did not close the node: work towards the leaf that holds it.
            let width = |candidate: &Candidate| bounds.upper[candidate.variable] - bounds.lower[candidate.variable];
            let narrowest = |left: &Candidate, right: &Candidate| {
                width(left).total_cmp(&width(right)).then(fraction(right).total_cmp(&fraction(left)))
            };
            candidates = candidates.into_iter().min_by(narrowest).into_iter().collect();
        }
        candidates
    }

    /// The two propagated halves of a box.
    fn sides(&self, bounds: &Bounds, candidate: Candidate, relaxed: &Relaxed) -> [Side; 2] {
        candidate.steps.map(|step| {
            let mut bounds = bounds.clone();
            match step.up {
                true => bounds.lower[step.variable] = candidate.below + 1.0,
                false => bounds.upper[step.variable] = candidate.below,
            }
            let feasible = self.propagator.propagate(&mut bounds, Changed::Variables(&[step.variable])).is_ok();
            let bound = if feasible { relaxed.bound } else { f64::INFINITY };
            Side { bounds, bound, warm_start: relaxed.warm_start.clone(), step: Some(step) }
        })
    }

    fn try_side(&self, worker: &mut Worker, side: &mut Side, visit: &Visit<'_>) {
        if side.bound < f64::INFINITY {
            let relaxed = self.relax(worker, &side.bounds, side.warm_start.as_ref(), visit);
            if relaxed.rigor == misdp_relax::Rigor::Numerical {
                visit.mark_numerical();
            }
            side.bound = side.bound.max(relaxed.bound);
            side.warm_start = relaxed.warm_start.or(side.warm_start.take());
        }
        side.step.take().inspect(|step| worker.history.learn(*step, side.bound.min(visit.cutoff())));
    }
}
