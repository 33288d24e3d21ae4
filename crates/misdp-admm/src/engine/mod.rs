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
        Self { iteration_limit: 20_000, operator: None, validator: Validator::new() }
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
        let mut run =
            Run::new(problem, self.operator.get_or_insert_with(|| Operator::new(problem)), request.warm_start());
        let (mut steps, mut verdict) = (0, Verdict::Failed);
        let (mut epoch, mut epoch_end) = (None, 2 * STEPS_PER_CHECK);
        let mut previous = (run.point.clone(), run.duals.clone());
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
            let (value, feasible) = (problem.objective_at(&run.point), run.violation() <= request.tolerance());
            if feasible || request.cutoff().is_finite() {
                match self.validator.bound(problem, &run.multipliers(&run.duals), &run.point).map(|bound| bound.value())
                {
                    Some(bound) if feasible && (value - bound).abs() <= request.tolerance() * value.abs().max(1.0) => {
                        verdict = Verdict::Optimal
                    }
                    Some(bound) if bound > request.cutoff() => verdict = Verdict::Cutoff,
                    _ => {}
                }
            }
            if verdict == Verdict::Failed && !feasible {
                // Where there is no solution the iterates run off along a ray, which their differences approach.
                let change =
                    |old: &[f64], new: &[f64]| old.iter().zip(new).map(|(old, new)| new - old).collect::<Vec<f64>>();
                let ray = run.multipliers(&change(&previous.1, &run.duals));
                if self.validator.infeasibility(problem, &ray).is_some() {
                    return Answer::new(Verdict::Infeasible).with_multipliers(ray).with_iterations(steps);
                }
            }
            let direction: Vec<f64> = run.point.iter().zip(&previous.0).map(|(new, old)| new - old).collect();
            if verdict == Verdict::Failed && run.is_improving_ray(&direction, RAY_ACCURACY) {
                return Answer::new(Verdict::Unbounded).with_point(direction).with_iterations(steps);
            }
            previous = (run.point.clone(), run.duals.clone());
            if steps >= epoch_end {
                epoch.iter().for_each(|earlier| run.rebalance(earlier));
                (epoch, epoch_end) = (Some(run.snapshot()), steps + steps / 2);
            }
        }
        let point = run
            .point
            .iter()
            .zip(problem.lower())
            .zip(problem.upper())
            .map(|((x, lower), upper)| x.max(*lower).min(*upper));
        let answer = Answer::new(verdict).with_point(point.collect()).with_multipliers(run.multipliers(&run.duals));
        answer.with_warm_start(run.warm_start()).with_iterations(steps)
    }
}
