//! The predictor-corrector loop and its verdicts.

use misdp_linalg::add_scaled;
use misdp_relax::{Answer, Relaxation, Request, Validator, Verdict};

use crate::direction::{Directions, Linearization};
use crate::iterate::{Conic, Iterate};
use crate::knob;
use crate::progress::{Progress, Residuals};
use crate::reduced::Reduced;
use crate::start;
use crate::step::Factors;

const MOST_ITERATIONS: usize = 150;
/// The solve fails after this many iterations that do not lower the error, once it is small.
const PATIENCE: usize = 5;
/// The accuracy that is sought to decide on which side of the cutoff the optimum lies.
const FINEST: f64 = 1e-8;
/// Half of what the validator allows for variables without bounds.
const LARGEST_CHARGE: f64 = 5e-6;
/// An objective this many times the size of the data is taken to fall without end.
const DIVERGED: f64 = 1e10;

#[derive(Default)]
pub(crate) struct Path {
    iterate: Iterate,
    best: Iterate,
    residuals: Residuals,
    directions: Directions,
    slack_factors: Factors,
    multiplier_factors: Factors,
    validator: Validator,
}

impl Path {
    pub(crate) fn follow(&mut self, problem: &Relaxation, reduced: &Reduced, request: &Request<'_>) -> Answer {
        self.start(problem, reduced, request);
        self.residuals.reset(reduced, &self.iterate, &mut self.directions.scratch);
        let (mut least_error, mut stalled, mut iterations) = (f64::INFINITY, 0, 0);
        let mut data_size = None;
        let mut last_step = 1.0;
        let verdict = loop {
            let progress = self.residuals.measure(reduced, &self.iterate, &mut self.directions.scratch);
            let size = (progress.objective + reduced.offset).abs().max(1.0);
            let gap = (progress.objective - progress.bound.value).abs().max(progress.complementarity);
            let error = (gap / size).max(progress.infeasibility);
            if knob("TRACE", 0.0) > 0.0 {
                eprintln!(
                    "{iterations:3} obj {:.8e} bound {:.8e} charge {:.1e} compl {:.1e} infeas {:.1e} ray {:.1e} step {last_step:.3}",
                    progress.objective + reduced.offset,
                    progress.bound.value + reduced.offset,
                    progress.bound.charge,
                    progress.complementarity,
                    progress.infeasibility,
                    progress.ray.value
                );
            }
            let data_size = *data_size.get_or_insert(progress.complementarity + progress.objective.abs() + 1.0);
            if let Some(verdict) = self.verdict(problem, reduced, request, progress, error, data_size) {
                break verdict;
            }
            stalled += 1;
            if error < least_error {
                stalled = if error < 0.9 * least_error { 0 } else { stalled };
                least_error = error;
                self.best.copy_from(&self.iterate);
            }
            let patience = if least_error < 1e-4 { PATIENCE } else { 8 * PATIENCE };
            let step = (stalled <= patience && iterations < MOST_ITERATIONS && error.is_finite())
                .then(|| self.step(reduced, progress, request.tolerance().min(1e-6) * size));
            match step.flatten() {
                Some(step) => last_step = step,
                None => {
                    if least_error.is_finite() {
                        std::mem::swap(&mut self.iterate, &mut self.best);
                    }
                    break if least_error <= request.tolerance() { Verdict::Optimal } else { Verdict::Failed };
                }
            }
            iterations += 1;
        };
        self.answer(problem, reduced, verdict).with_iterations(iterations)
    }

    /// Sets the first iterate and its factors.
    fn start(&mut self, problem: &Relaxation, reduced: &Reduced, request: &Request<'_>) {
        let Self { iterate, slack_factors, multiplier_factors, directions, .. } = self;
        let warm = |saved| start::warm(iterate, slack_factors, saved, problem, reduced, &mut directions.scratch);
        if request.warm_start().and_then(warm).is_none()
            || !multiplier_factors.factor(&iterate.multiplier, 0.0, &iterate.multiplier)
        {
            start::cold(iterate, reduced);
            slack_factors.factor(&iterate.slack, 0.0, &iterate.slack);
            multiplier_factors.factor(&iterate.multiplier, 0.0, &iterate.multiplier);
        }
    }

    fn verdict(
        &mut self,
        problem: &Relaxation,
        reduced: &Reduced,
        request: &Request<'_>,
        progress: Progress,
        error: f64,
        data_size: f64,
    ) -> Option<Verdict> {
        let Progress { objective, bound, ray, .. } = progress;
        let cutoff = request.cutoff() - reduced.offset;
        let size = (bound.value + reduced.offset - problem.offset()).abs().max(1.0);
        let bounded = bound.charge <= LARGEST_CHARGE * size;
        if request.should_stop() {
            Some(Verdict::Stopped)
        } else if bounded && bound.value > cutoff + 1e-9 * size {
            Some(Verdict::Cutoff)
        } else if ray.value > 0.0
            && ray.charge <= 1e-7 * ray.value
            && self.validator.infeasibility(problem, &self.iterate.multipliers(problem, reduced)).is_some()
        {
            Some(Verdict::Infeasible)
        } else if bounded && error <= request.tolerance() && (objective <= cutoff || error <= FINEST) {
            Some(Verdict::Optimal)
        } else {
            (objective < -DIVERGED * data_size).then_some(Verdict::Unbounded)
        }
    }

    fn answer(&self, problem: &Relaxation, reduced: &Reduced, verdict: Verdict) -> Answer {
        let mut point = reduced.expand(&self.iterate.point);
        if verdict == Verdict::Unbounded {
            let length = point.iter().fold(0.0f64, |largest, value| largest.max(value.abs()));
            point.iter_mut().for_each(|value| *value /= length);
            return Answer::new(verdict).with_point(point);
        }
        let answer =
            Answer::new(verdict).with_point(point).with_multipliers(self.iterate.multipliers(problem, reduced));
        if verdict == Verdict::Optimal {
            answer.with_warm_start(start::save(&self.iterate, problem, reduced))
        } else {
            answer
        }
    }

    /// One iteration. Returns the shorter step length, unless no step could be taken.
    fn step(&mut self, reduced: &Reduced, progress: Progress, wanted_gap: f64) -> Option<f64> {
        let Self { iterate, residuals, directions, slack_factors, multiplier_factors, .. } = self;
        slack_factors.invert();
        multiplier_factors.invert();
        // The factors are borrowed for the step lengths while the inverses are in use.
        let lengths =
            |slack_factors: &mut Factors, multiplier_factors: &mut Factors, direction: &Iterate, limit, accuracy| {
                let primal = slack_factors.longest_step(&iterate.slack, &direction.slack, limit, accuracy);
                (primal, multiplier_factors.longest_step(&iterate.multiplier, &direction.multiplier, limit, accuracy))
            };
        let at = Linearization { reduced, iterate, residuals, inverses: &slack_factors.inverses };
        directions.prepare(at);
        directions.predict(at);
        let direction = &directions.direction;
        let (primal, dual) = lengths(slack_factors, multiplier_factors, direction, 1.0, knob("ACC1", 0.1));
        let predicted = progress.complementarity
            + primal * direction.slack.dot(&iterate.multiplier)
            + dual * direction.multiplier.dot(&iterate.slack)
            + primal * dual * direction.slack.dot(&direction.multiplier);
        let shortest = primal.min(dual);
        let centring = (predicted / progress.complementarity)
            .clamp(0.0, 1.0)
            .powf((3.0 * shortest * shortest).max(knob("EXPON", 1.0)));
        let centring = centring.max(0.1 * wanted_gap / progress.complementarity).min(1.0);
        let target =
            if reduced.degree() == 0 { 0.0 } else { centring * progress.complementarity / reduced.degree() as f64 };
        let reach = 1.0 - knob("REACH", 0.0) * centring;

        let at = Linearization { reduced, iterate, residuals, inverses: &slack_factors.inverses };
        directions.correct(at, target, if shortest < knob("SHORT", 0.0) { shortest } else { 1.0 }, reach);
        if progress.complementarity < 1e4 * wanted_gap {
            let mut before = f64::INFINITY;
            for _ in 0..3 {
                let cost = directions.refine(at, 0.1 * wanted_gap);
                if cost <= 0.1 * wanted_gap || cost > 0.5 * before {
                    break;
                }
                before = cost;
            }
        }
        let direction = &directions.direction;
        let fraction = knob("FRAC", 0.9) + (0.99 - knob("FRAC", 0.9)) * shortest;
        let (mut primal, mut dual) =
            lengths(slack_factors, multiplier_factors, direction, 1.0 / fraction, knob("ACC2", 0.02));
        if primal.min(dual) < knob("RETRY", 0.0) {
            let at = Linearization { reduced, iterate, residuals, inverses: &slack_factors.inverses };
            directions.recentre(
                at,
                target.max(knob("RSIG", 0.3) * progress.complementarity / reduced.degree() as f64),
                knob("RW", 0.3),
                reach,
            );
            (primal, dual) =
                lengths(slack_factors, multiplier_factors, &directions.direction, 1.0 / fraction, knob("ACC2", 0.02));
        }
        if knob("SAME", 0.0) > 0.0 {
            primal = primal.min(dual);
            dual = primal;
        }
        let direction = &directions.direction;
        let advance = |factors: &mut Factors, side: &mut Conic, direction: &Conic, longest: f64| {
            let first = if fraction * longest > 1.0 - 1e-9 { 1.0 } else { fraction * longest };
            let step = std::iter::successors(Some(first), |step| Some(0.7 * step))
                .take(20)
                .find(|&step| factors.factor(side, step, direction))?;
            side.add_scaled(step, direction);
            Some(step)
        };
        let primal = advance(slack_factors, &mut iterate.slack, &direction.slack, primal)?;
        let dual = advance(multiplier_factors, &mut iterate.multiplier, &direction.multiplier, dual)?;
        add_scaled(&mut iterate.point, primal, &direction.point);
        add_scaled(&mut iterate.prices, dual, &direction.prices);
        if residuals.conic_size > 0.0 {
            residuals.conic.scale(1.0 - reach * primal);
            residuals.conic_size *= 1.0 - reach * primal;
        }
        (primal.max(dual) > 1e-8).then_some(primal.min(dual))
    }
}
