//! The predictor-corrector loop and its verdicts.

use misdp_linalg::add_scaled;
use misdp_relax::internal::{LARGEST_BOUND_LEFTOVER, LARGEST_RAY_LEFTOVER};
use misdp_relax::{Relaxation, Request, Validator, Verdict};

use crate::direction::{Aim, Directions, Linearization};
use crate::iterate::Iterate;

use crate::progress::{Progress, Residuals};
use crate::projection::project;
use crate::reduced::Reduced;
use crate::start;
use crate::step::Factors;

const MOST_ITERATIONS: usize = 150;
/// The solve fails after this many iterations that do not lower the error, once it is small.
const PATIENCE: usize = 5;
/// The accuracy that is sought to decide on which side of the cutoff the optimum lies.
const FINEST: f64 = 1e-8;
/// Half of what the validator allows for variables without bounds.
const LARGEST_CHARGE: f64 = 0.5 * LARGEST_BOUND_LEFTOVER;
/// Projected multipliers aim at this charge. Their bound may be too high by about the root of what is left.
const PROJECTED_CHARGE: f64 = 1e-11;
/// The relative accuracy of the predictor's step lengths, which only set the centring.
const PREDICTOR_ACCURACY: f64 = 0.2;
/// The dual residual may fall to this share of where the gap's fall alone would put it.
const DUAL_LEAD: f64 = 0.2;
/// A cold start that got nowhere was probably too small, and is repeated at this multiple.
const LARGER_START: f64 = 1e3;
/// An objective this many times the size of the data is taken to fall without end.
const DIVERGED: f64 = 1e10;
/// A ray whose charge for unbounded variables is above this share may only mean that the solutions are far out.
const CONVINCING_RAY: f64 = 1e-11;
/// The iterations that follow such a ray, to improve it or to reach those solutions.
const ITERATIONS_AFTER_RAY: usize = 25;
/// An error up to this is in the last digits.
const CLOSE: f64 = 1e-6;
/// A cold start whose error fell below this is not repeated.
const SOMEWHERE: f64 = 1e-2;
/// From this error down, iterations that stall soon end the solve.
const SMALL_ERROR: f64 = 1e-4;
/// A shorter step makes no progress.
const SHORTEST_STEP: f64 = 1e-8;
/// A bound must pass the cutoff by this share, to cover the validator's rounding.
const CUTOFF_CLEARANCE: f64 = 1e-9;

/// Which problem the iterations are on.
pub(crate) enum Role<'a> {
    Primal,
    /// The dual of the caller's problem. The function gets each iterate, its objective and whether it is within the
    /// tolerance, and may end the solve.
    Dual(&'a mut dyn FnMut(&Iterate, f64, bool) -> Option<Verdict>),
}

#[derive(Default)]
pub(crate) struct Path {
    iterate: Iterate,
    best: Iterate,
    ray: Iterate,
    least_error: f64,
    residuals: Residuals,
    directions: Directions,
    slack_factors: Factors,
    multiplier_factors: Factors,
    validator: Validator,
}

impl Path {
    /// Where the last solve ended. After a failure, its best iterate.
    pub(crate) fn iterate(&self) -> &Iterate {
        &self.iterate
    }

    /// Whether the last solve missed only the last digits.
    pub(crate) fn came_close(&self) -> bool {
        self.least_error <= CLOSE
    }

    /// Iterates until there is a verdict, which it returns with the number of iterations.
    pub(crate) fn follow(
        &mut self,
        problem: &Relaxation,
        reduced: &Reduced,
        request: &Request<'_>,
        mut role: Role<'_>,
    ) -> (Verdict, usize) {
        // The dual's variables are prices, which are often far larger than the data.
        let scale = if matches!(role, Role::Dual(_)) { 100.0 } else { 1.0 };
        let (verdict, iterations) = self.follow_from(scale, problem, reduced, request, &mut role);
        if verdict != Verdict::Failed || self.least_error < SOMEWHERE || request.warm_start().is_some() {
            return (verdict, iterations);
        }
        let (verdict, more) = self.follow_from(LARGER_START * scale, problem, reduced, request, &mut role);
        (verdict, iterations + more)
    }

    fn follow_from(
        &mut self,
        scale: f64,
        problem: &Relaxation,
        reduced: &Reduced,
        request: &Request<'_>,
        role: &mut Role<'_>,
    ) -> (Verdict, usize) {
        self.start(scale, problem, reduced, request);
        self.residuals.reset(reduced, &self.iterate, &mut self.directions.scratch);
        self.least_error = f64::INFINITY;
        let mut progress = self.residuals.measure(reduced, &self.iterate, &mut self.directions.scratch);
        let (first, tolerance) = (progress, request.tolerance());
        let (mut stalled, mut iterations, mut first_ray) = (0, 0, None);
        loop {
            if matches!(role, Role::Dual(_)) {
                progress.infeasibility =
                    self.residuals.dual.iter().fold(0.0, |largest, residual| residual.abs().max(largest));
            }
            let size = (progress.objective + reduced.offset).abs().max(1.0);
            let gap = (progress.objective - progress.bound.value).abs().max(progress.complementarity);
            let finite = (progress.objective + progress.bound.value + progress.complementarity).is_finite();
            let error = if finite { (gap / size).max(progress.infeasibility) } else { f64::INFINITY };
            let solved = match role {
                _ if request.should_stop() => Some(Verdict::Stopped),
                Role::Primal => solved(
                    reduced.offset - problem.offset(),
                    request.cutoff() - reduced.offset,
                    progress,
                    error,
                    tolerance,
                ),
                Role::Dual(judge) => judge(&self.iterate, progress.objective + reduced.offset, error <= tolerance),
            };
            if let Some(verdict) = solved {
                return (verdict, iterations);
            }
            if self.is_ray(problem, reduced, progress) {
                if progress.ray.charge <= CONVINCING_RAY * progress.ray.value {
                    return (Verdict::Infeasible, iterations);
                }
                self.ray.copy_from(&self.iterate);
                first_ray.get_or_insert(iterations);
            } else if progress.infeasibility <= tolerance {
                first_ray = None;
            }
            if first_ray.is_none()
                && progress.objective < -DIVERGED * (first.complementarity + first.objective.abs() + 1.0)
            {
                return (Verdict::Unbounded, iterations);
            }
            stalled = if error < 0.9 * self.least_error { 0 } else { stalled + 1 };
            if error < self.least_error {
                self.least_error = error;
                self.best.copy_from(&self.iterate);
            }
            let patience = if self.least_error < SMALL_ERROR { PATIENCE } else { 8 * PATIENCE };
            let last = first_ray.map_or(MOST_ITERATIONS, |found| found + ITERATIONS_AFTER_RAY);
            let hopeful = stalled <= patience && iterations < last && error.is_finite();
            // The residuals fall in step with the gap, so the gap may have to fall further than it needs to.
            let wanted_gap =
                (tolerance.min(FINEST) * size).min(progress.complementarity * tolerance / progress.infeasibility);
            if !hopeful
                || self
                    .step(
                        reduced,
                        request,
                        progress.complementarity,
                        first.complementarity,
                        wanted_gap,
                        0.1 * tolerance.min(CLOSE) * size,
                    )
                    .is_none()
            {
                if first_ray.is_some() {
                    std::mem::swap(&mut self.iterate, &mut self.ray);
                    return (Verdict::Infeasible, iterations);
                }
                if self.least_error.is_finite() {
                    std::mem::swap(&mut self.iterate, &mut self.best);
                }
                if matches!(role, Role::Primal) && self.least_error < SOMEWHERE {
                    self.mend_bound(problem, reduced, request);
                }
                let failure = if request.should_stop() { Verdict::Stopped } else { Verdict::Failed };
                return (if self.least_error <= tolerance { Verdict::Optimal } else { failure }, iterations);
            }
            iterations += 1;
            progress = self.residuals.measure(reduced, &self.iterate, &mut self.directions.scratch);
        }
    }

    /// Projects the last iterate's multipliers, if variables without bounds would make its bound useless.
    fn mend_bound(&mut self, problem: &Relaxation, reduced: &Reduced, request: &Request<'_>) {
        let Self { iterate, residuals, directions, .. } = self;
        let bound = residuals.measure(reduced, iterate, &mut directions.scratch).bound;
        let size = (bound.value + reduced.offset - problem.offset()).abs().max(1.0);
        if bound.charge > LARGEST_CHARGE * size {
            project(iterate, reduced, (residuals, directions), PROJECTED_CHARGE * size, &|| request.should_stop());
        }
    }

    /// Sets the first iterate and its factors.
    fn start(&mut self, scale: f64, problem: &Relaxation, reduced: &Reduced, request: &Request<'_>) {
        let Self { iterate, slack_factors, multiplier_factors, directions, .. } = self;
        let warm = |saved| start::warm(iterate, slack_factors, saved, problem, reduced, &mut directions.scratch);
        if request.warm_start().and_then(warm).is_none()
            || !multiplier_factors.factor(&iterate.multiplier, 0.0, &iterate.multiplier)
        {
            start::cold(iterate, reduced, scale);
            slack_factors.factor(&iterate.slack, 0.0, &iterate.slack);
            multiplier_factors.factor(&iterate.multiplier, 0.0, &iterate.multiplier);
        }
    }

    /// Whether the validator would take the multipliers as a proof of infeasibility.
    fn is_ray(&mut self, problem: &Relaxation, reduced: &Reduced, progress: Progress) -> bool {
        let promising = progress.ray.value > 0.0 && progress.ray.charge <= LARGEST_RAY_LEFTOVER * progress.ray.value;
        promising && self.validator.infeasibility(problem, &self.iterate.multipliers(problem, reduced)).is_some()
    }

    /// One iteration. Fails if no step can be taken. `first` is the complementarity at the start.
    fn step(
        &mut self,
        reduced: &Reduced,
        request: &Request<'_>,
        complementarity: f64,
        first: f64,
        wanted_gap: f64,
        harmless_error: f64,
    ) -> Option<()> {
        let Self { iterate, residuals, directions, slack_factors, multiplier_factors, .. } = self;
        slack_factors.invert();
        multiplier_factors.invert();
        let at = Linearization { reduced, iterate, residuals, inverses: &slack_factors.inverses };
        directions.prepare(at, &|| request.should_stop())?;
        directions.predict(at);
        let direction = &directions.direction;
        let primal = slack_factors.longest_step(&iterate.slack, &direction.slack, 1.0, PREDICTOR_ACCURACY);
        let dual = multiplier_factors.longest_step(&iterate.multiplier, &direction.multiplier, 1.0, PREDICTOR_ACCURACY);
        let predicted = complementarity
            + primal * direction.slack.dot(&iterate.multiplier)
            + dual * direction.multiplier.dot(&iterate.slack)
            + primal * dual * direction.slack.dot(&direction.multiplier);
        let shortest = primal.min(dual);
        let centring = (predicted / complementarity).clamp(0.0, 1.0).powf((3.0 * shortest * shortest).max(2.0));
        let centring =
            if complementarity > 0.0 { centring.max(0.1 * wanted_gap / complementarity).min(0.9) } else { 0.0 };

        // Without an interior, a residual that falls faster than the gap drives the other side's iterates to infinity.
        let dual_is_ahead = residuals.dual_share * first < DUAL_LEAD * complementarity;
        let aim = Aim {
            product: centring * complementarity / reduced.degree().max(1) as f64,
            primal_reach: 1.0 - centring,
            dual_reach: if dual_is_ahead { 1.0 - centring } else { 1.0 },
            harmless_error: if complementarity < 1e5 * harmless_error { harmless_error } else { f64::INFINITY },
        };
        directions.correct(Linearization { reduced, iterate, residuals, inverses: &slack_factors.inverses }, aim);
        let direction = &directions.direction;
        let fraction = 0.9 + 0.09 * shortest;
        let primal = slack_factors.advance(&mut iterate.slack, &direction.slack, fraction)?;
        let dual = multiplier_factors.advance(&mut iterate.multiplier, &direction.multiplier, fraction)?;
        add_scaled(&mut iterate.point, primal, &direction.point);
        add_scaled(&mut iterate.prices, dual, &direction.prices);
        residuals.shrink(aim.primal_reach * primal, aim.dual_reach * dual);
        (primal.max(dual) > SHORTEST_STEP).then_some(())
    }
}

/// Whether an iterate prunes or is optimal. `fixed_cost` is the fixed variables' share of the objective; `cutoff` is
/// on the free variables' share.
fn solved(fixed_cost: f64, cutoff: f64, progress: Progress, error: f64, tolerance: f64) -> Option<Verdict> {
    let size = (progress.bound.value + fixed_cost).abs().max(1.0);
    if progress.bound.charge > LARGEST_CHARGE * size {
        None
    } else if progress.bound.value > cutoff + CUTOFF_CLEARANCE * size {
        Some(Verdict::Cutoff)
    } else {
        (error <= tolerance && (progress.objective <= cutoff || error <= FINEST)).then_some(Verdict::Optimal)
    }
}
