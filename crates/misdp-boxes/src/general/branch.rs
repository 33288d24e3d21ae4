//! The choice of a variable to split: pseudo-costs, with trial solves while they are unreliable (Achterberg, Koch and Martin).

use misdp_relax::WarmStart;
use serde::{Deserialize, Serialize};

use super::process::record;
use super::relax::Relaxed;
use super::{BoxNode, General, Worker};
use crate::pseudo_costs::PseudoCosts;
use misdp_presolve::{Bounds, Changed};
use misdp_tree::{Child, Verdict, Visit};

/// A value this near an integer is not worth branching on while another is farther.
const FRACTIONAL: f64 = 1e-3;
/// A trial costs as much as a node, so trials get only this share of the engine's iterations.
const TRIAL_SHARE: f64 = 0.1;
/// The choice is made after this many candidates in a row that are no better.
const LOOKAHEAD: usize = 4;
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

/// What branching has gained so far, and what its trials have cost.
pub(super) struct History {
    gains: PseudoCosts,
    trial_work: u64,
}

impl History {
    pub(super) fn new(count: usize) -> Self {
        Self { gains: PseudoCosts::new(count), trial_work: 0 }
    }

    pub(super) fn learn(&mut self, step: Step, bound: f64) {
        if bound.is_finite() {
            self.gains.record(step.variable, step.up, (bound - step.parent_bound) / step.distance.max(0.05));
        }
    }

    fn expected(&self, step: Step) -> f64 {
        step.distance * self.gains.mean(step.variable, step.up)
    }

    fn is_reliable(&self, variable: usize) -> bool {
        self.gains.observations(variable) > 0.0
    }
}

/// The split `x <= below` or `x >= below + 1`; for a rung, into the smaller rungs and the others.
#[derive(Clone, Copy)]
struct Candidate {
    variable: usize,
    below: f64,
    /// The ladder to split, and the position of the variable in it.
    ladder: Option<(usize, usize)>,
    steps: [Step; 2],
    score: f64,
}

/// A child in the making.
struct Side {
    bounds: Bounds,
    required: Vec<usize>,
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
    let floor = (1e-2 * gains[0].max(gains[1])).max(1e-12);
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
        let candidates = self.candidates(worker, bounds, relaxed, visit.depth());
        let mut best: Option<(f64, Candidate, Option<[Side; 2]>)> = None;
        let mut futile = 0;
        for &candidate in &candidates {
            let affordable = (worker.history.trial_work as f64) < TRIAL_SHARE * worker.relaxer.work as f64;
            let trial = affordable
                && candidates.len() > 1
                && relaxed.bound.is_finite()
                && !worker.history.is_reliable(candidate.steps[0].variable);
            let (mut merit, mut tried) = (candidate.score, None);
            if trial && !visit.should_stop() {
                let mut sides = self.sides(bounds, &worker.required, candidate, relaxed);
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
            if merit == f64::INFINITY || futile >= LOOKAHEAD {
                break;
            }
        }
        let Some((_, candidate, tried)) = best else {
            let reason = "an integer variable has no bound, and the relaxation does not limit it";
            return Choice::Decided(Verdict::Unsettled(reason.into()));
        };
        let mut sides = tried.unwrap_or_else(|| self.sides(bounds, &worker.required, candidate, relaxed));
        if candidate.steps[1].distance < 0.5 {
            sides.reverse();
        }
        let child = |side: Side| {
            let mut node = BoxNode::new(self.problem(), &side.bounds);
            (node.required, node.warm_start, node.step) = (side.required, side.warm_start, side.step);
            Child { node, bound: side.bound }
        };
        Choice::Decided(Verdict::Branched(
            sides.into_iter().filter(|side| side.bound < f64::INFINITY).map(child).collect(),
        ))
    }

    /// The splits worth considering, the most promising first.
    fn candidates(&self, worker: &Worker, bounds: &Bounds, relaxed: &Relaxed, depth: u32) -> Vec<Candidate> {
        let blind = relaxed.bound == f64::NEG_INFINITY;
        let candidate = |point: &[f64], variable: usize, ladder: Option<(usize, usize)>| {
            let (lower, upper) = (bounds.lower[variable], bounds.upper[variable]);
            let value = point.get(variable).copied().unwrap_or(0.0).max(lower).min(upper);
            // Next to an integer inside the interval, the side that keeps the point should be the bounded one.
            let below =
                (value + FRACTIONAL * if lower.is_finite() { 1.0 } else { -1.0 }).floor().min(upper - 1.0).max(lower);
            let distances = [value - below, below + 1.0 - value].map(|distance| distance.clamp(0.0, 1.0));
            // The rungs of a ladder share their history.
            let learner = ladder.and_then(|(ladder, _)| self.ladders.rungs(ladder).next()).unwrap_or(variable);
            let steps = [false, true].map(|up| Step {
                variable: learner,
                up,
                distance: distances[usize::from(up)],
                parent_bound: relaxed.bound,
            });
            let endless = (upper - lower).is_infinite();
            let usable = lower < upper && value.abs() < LARGEST_VALUE && !(blind && endless && depth > DEEPEST_BLIND);
            let score = if blind && endless { 0.0 } else { score(steps.map(|step| worker.history.expected(step))) };
            usable.then_some(Candidate { variable, below, ladder, steps, score })
        };
        let by_ladder = |&variable: &usize| {
            let place = self.ladders.place(variable).filter(|_| relaxed.concentrated.is_some());
            let splits = |(ladder, position): (usize, usize)| {
                let rungs = self.ladders.rungs(ladder);
                let has_lower_half = !worker.required.contains(&ladder)
                    || rungs.clone().take(position).any(|rung| bounds.upper[rung] > 0.0);
                has_lower_half && rungs.skip(position + 1).all(|rung| relaxed.guide()[rung] == 0.0)
            };
            place.is_none_or(splits).then(|| candidate(relaxed.guide(), variable, place))?
        };
        let fraction = |candidate: &Candidate| candidate.steps[0].distance.min(candidate.steps[1].distance);
        let most = |candidates: &[Candidate]| candidates.iter().map(fraction).fold(0.0, f64::max);
        let mut candidates: Vec<Candidate> = self.integers.iter().filter_map(by_ladder).collect();
        if most(&candidates) <= FRACTIONAL && relaxed.concentrated.is_some() {
            candidates =
                self.integers.iter().filter_map(|&variable| candidate(&relaxed.point, variable, None)).collect();
        }
        let most = most(&candidates);
        if most > FRACTIONAL {
            candidates.retain(|candidate| fraction(candidate) >= FRACTIONAL.max(0.1 * most));
            candidates.sort_by(|left, right| right.score.total_cmp(&left.score));
            return candidates;
        }
        // The point is integral and yet did not close the node: work towards the leaf that holds it.
        let width = |candidate: &Candidate| bounds.upper[candidate.variable] - bounds.lower[candidate.variable];
        let narrowest = |left: &Candidate, right: &Candidate| {
            width(left).total_cmp(&width(right)).then(fraction(right).total_cmp(&fraction(left)))
        };
        candidates.into_iter().min_by(narrowest).into_iter().collect()
    }

    /// The two propagated halves of a box.
    fn sides(&self, bounds: &Bounds, required: &[usize], candidate: Candidate, relaxed: &Relaxed) -> [Side; 2] {
        candidate.steps.map(|step| {
            let (mut bounds, mut required, mut changed) = (bounds.clone(), required.to_vec(), vec![candidate.variable]);
            match (candidate.ladder, step.up) {
                (None, true) => bounds.lower[candidate.variable] = candidate.below + 1.0,
                (None, false) => bounds.upper[candidate.variable] = candidate.below,
                (Some((ladder, position)), up) => {
                    changed = self.ladders.rungs(ladder).collect();
                    let (smaller, others) = changed.split_at(position);
                    if up { smaller } else { others }.iter().for_each(|&rung| bounds.upper[rung] = 0.0);
                    required.extend(Some(ladder).filter(|ladder| up && !required.contains(ladder)));
                    if let ([last], true) = (
                        &changed.iter().filter(|&&rung| bounds.upper[rung] > 0.0).collect::<Vec<_>>()[..],
                        required.contains(&ladder),
                    ) {
                        bounds.lower[**last] = 1.0;
                    }
                }
            }
            let feasible = changed.iter().all(|&variable| bounds.lower[variable] <= bounds.upper[variable])
                && self.propagator.propagate(&mut bounds, Changed::Variables(&changed)).is_ok();
            let bound = if feasible { relaxed.bound } else { f64::INFINITY };
            Side { bounds, required, bound, warm_start: relaxed.warm_start.clone(), step: Some(step) }
        })
    }

    fn try_side(&self, worker: &mut Worker, side: &mut Side, visit: &Visit<'_>) {
        if side.bound < f64::INFINITY {
            std::mem::swap(&mut worker.required, &mut side.required);
            let relaxed = self.relax(worker, &side.bounds, side.warm_start.as_ref(), visit);
            std::mem::swap(&mut worker.required, &mut side.required);
            if relaxed.rigor == misdp_relax::Rigor::Numerical {
                visit.mark_numerical();
            }
            side.bound = side.bound.max(relaxed.bound);
            side.warm_start = relaxed.warm_start.or(side.warm_start.take());
        }
        side.step.take().inspect(|step| worker.history.learn(*step, side.bound.min(visit.cutoff())));
    }
}
