//! ADMM for any relaxation. A step solves one least-squares problem, whose factor is kept from node to node.

mod anderson;
mod operator;
mod run;

use std::fmt;

use misdp_relax::{Answer, Engine, Relaxation, Request, Validator, Verdict};
use operator::Operator;
use run::Run;

/// The steps between two looks at the stopping rules.
const STEPS_PER_CHECK: usize = 10;
const DEFAULT_ITERATION_LIMIT: usize = 20_000;
/// The relative violation up to which the last step of a failed run counts as a ray.
const RAY_ACCURACY: f64 = 1e-9;

/// The alternating direction method of multipliers, as an [`Engine`].
///
/// It suits blocks with many variables whose data are of one size, at tolerances down to about `1e-6`. On badly scaled
/// problems and on those with few variables, an interior-point engine is the better choice.
pub struct AlternatingDirections {
    iteration_limit: usize,
    operator: Option<Operator>,
    validator: Validator,
}

impl Default for AlternatingDirections {
    fn default() -> Self {
        Self { iteration_limit: DEFAULT_ITERATION_LIMIT, operator: None, validator: Validator::new() }
    }
}

impl fmt::Debug for AlternatingDirections {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("AlternatingDirections")
            .field("iteration_limit", &self.iteration_limit)
            .finish_non_exhaustive()
    }
}

impl AlternatingDirections {
    /// An engine that gives a solve up after 20,000 iterations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of iterations after which a solve ends as [`Verdict::Failed`].
    pub fn with_iteration_limit(self, iteration_limit: usize) -> Self {
        Self { iteration_limit, ..self }
    }
}

impl Engine for AlternatingDirections {
    fn name(&self) -> &str {
        "admm"
    }

    fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer {
        self.operator.take_if(|operator| !operator.fits(problem));
        let operator = self.operator.get_or_insert_with(|| Operator::new(problem));
        let mut run = Run::new(problem, operator, request.warm_start());
        let mut steps = 0;
        let mut verdict = Verdict::Failed;
        // The iterates at the last check, and at the start of the epoch after which the penalty is balanced.
        let mut last_point = run.point.clone();
        let mut last_duals = run.duals.clone();
        let mut epoch_start = None;
        let mut epoch_end = 2 * STEPS_PER_CHECK;
        while verdict == Verdict::Failed && steps < self.iteration_limit && run.point.iter().all(|x| x.is_finite()) {
            if request.should_stop() {
                verdict = Verdict::Stopped;
                break;
            }
            run.step();
            steps += 1;
            if steps % STEPS_PER_CHECK != 0 {
                continue;
            }
            let is_feasible = run.violation() <= request.tolerance();
            verdict = judge(&mut self.validator, problem, request, &run, is_feasible).unwrap_or(Verdict::Failed);
            if verdict == Verdict::Failed && !is_feasible {
                // Where there is no solution the iterates run off along a ray, which their differences approach.
                let ray = run.multipliers(&difference(&run.duals, &last_duals));
                if self.validator.infeasibility(problem, &ray).is_some() {
                    return Answer::new(Verdict::Infeasible).with_multipliers(ray).with_iterations(steps);
                }
            }
            let direction = difference(&run.point, &last_point);
            if verdict == Verdict::Failed && run.is_improving_ray(&direction, RAY_ACCURACY) {
                return Answer::new(Verdict::Unbounded).with_point(direction).with_iterations(steps);
            }
            last_point.clone_from(&run.point);
            last_duals.clone_from(&run.duals);
            if steps >= epoch_end {
                if let Some(earlier) = &epoch_start {
                    run.rebalance(earlier);
                }
                epoch_start = Some(run.snapshot());
                epoch_end = steps + steps / 2;
            }
        }
        let bounds = problem.lower().iter().zip(problem.upper());
        let point = run.point.iter().zip(bounds).map(|(value, (&lower, &upper))| value.max(lower).min(upper));
        let answer = Answer::new(verdict).with_point(point.collect()).with_multipliers(run.multipliers(&run.duals));
        answer.with_warm_start(run.warm_start()).with_iterations(steps)
    }
}

/// The verdict that the run's validated bound allows, if any.
fn judge(
    validator: &mut Validator,
    problem: &Relaxation,
    request: &Request<'_>,
    run: &Run<'_>,
    is_feasible: bool,
) -> Option<Verdict> {
    if !is_feasible && !request.cutoff().is_finite() {
        return None;
    }
    let bound = validator.bound(problem, &run.multipliers(&run.duals), &run.point)?.value();
    let value = problem.objective_at(&run.point);
    if is_feasible && (value - bound).abs() <= request.tolerance() * value.abs().max(1.0) {
        return Some(Verdict::Optimal);
    }
    (bound > request.cutoff()).then_some(Verdict::Cutoff)
}

fn difference(new: &[f64], old: &[f64]) -> Vec<f64> {
    new.iter().zip(old).map(|(new, old)| new - old).collect()
}
