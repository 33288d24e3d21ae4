//! What it takes for a formulation to be exact, checked on one small instance.

use std::time::Duration;

use misdp_io::{Source, cbf, sdpa};
use misdp_model::{Domain, Model, Var};
use misdp_problems::{Answer, Built, Instance};
use misdp_solver::{Options, Solver, Status};

use super::{close, ensure, integer_points};
use crate::Result;

/// The relative errors that are allowed: in a value that is only summed, and in a bound on a known optimum.
const ROUNDING: f64 = 1e-9;
const BOUND_ERROR: f64 = 1e-7;
/// In the worth of the solver's solution, in the value that it claims, and in its bound with the integers fixed.
const SOLUTION_ERROR: f64 = 2e-5;
const CLAIM_ERROR: f64 = 1e-4;
const COMPLETION_ERROR: f64 = 1e-3;

pub(super) fn options() -> Options {
    Options::default().threads(1).time_limit(Duration::from_secs(60))
}

/// The value of a model's continuous relaxation.
pub(super) fn relaxation(model: &Model) -> Result<f64> {
    let outcome = Solver::new(model).options(options()).relaxation()?;
    Ok(outcome.bound().ok_or_else(|| format!("the relaxation is {} and has no bound", outcome.status().name()))?)
}

/// Every feasible solution lifts to a feasible point of the same value, and comes back. Returns their number and a best.
pub(super) fn solutions_lift(instance: &Instance, built: &Built) -> Result<(usize, Option<Answer>)> {
    let mut answers = Vec::new();
    instance.for_each_solution(|answer| answers.push(answer));
    for Answer { objective, solution, .. } in &answers {
        let point = built.encode(solution)?;
        let value =
            built.model().check(&point).map_err(|violation| format!("{solution} does not lift: {violation}"))?;
        ensure!(close(value, *objective, ROUNDING), "{solution} is worth {objective}, but lifts to {value}");
        let back = built.decode(&point)?;
        ensure!(close(back.objective, *objective, ROUNDING), "{solution} comes back as {}", back.solution);
    }
    let sign = instance.sense().sign();
    let count = answers.len();
    let best = answers.into_iter().min_by(|a, b| (sign * a.objective).total_cmp(&(sign * b.objective)));
    Ok((count, best))
}

/// Every feasible integer point decodes to a solution that is at least as good. Returns the number of points tried.
///
/// Where there are continuous variables, the solver bounds the value that they can reach at each integer point.
pub(super) fn points_decode(built: &Built) -> Result<usize> {
    let model = built.model();
    let is_discrete = model.domains().iter().all(|domain| domain.is_integer());
    let points = integer_points::candidates(model)?;
    for point in &points {
        let (value, tolerance) = if is_discrete {
            (model.check(point).ok(), ROUNDING)
        } else {
            (best_completion(model, point)?, COMPLETION_ERROR)
        };
        let Some(value) = value else { continue };
        let answer =
            built.decode(point).map_err(|rejection| format!("a feasible point is no solution: {rejection}"))?;
        let is_honest =
            model.sense().sign() * (value - answer.objective) >= 0.0 || close(value, answer.objective, tolerance);
        ensure!(
            is_honest,
            "a point of value {value} decodes to {}, which is worth {}",
            answer.solution,
            answer.objective
        );
    }
    Ok(points.len())
}

/// A bound on the objective with the integer variables fixed; `None` if that is infeasible.
pub(super) fn best_completion(model: &Model, point: &[f64]) -> Result<Option<f64>> {
    let mut fixed = model.clone();
    for (index, _) in model.domains().iter().enumerate().filter(|(_, domain)| domain.is_integer()) {
        fixed.set_domain(Var::from_index(index), Domain::real(point[index], point[index]))?;
    }
    let outcome = Solver::new(&fixed).options(options()).solve()?;
    let status = outcome.status();
    if status == Status::Infeasible {
        return Ok(None);
    }
    ensure!(outcome.bound().is_some(), "a fixed model is {} without a bound", status.name());
    Ok(outcome.bound())
}

/// The solver, given the model alone, reaches the enumerated optimum, and the relaxation bounds it.
pub(super) fn solver_agrees(built: &Built, best: Option<&Answer>, options: Options) -> Result {
    let model = built.model();
    let solver = Solver::new(model).options(options.clone());
    let Some(best) = best else {
        let status = solver.solve()?.status();
        ensure!(status == Status::Infeasible, "there is no solution, but the solver ends {}", status.name());
        return Ok(());
    };
    let outcome = solver.audit(built.encode(&best.solution)?).solve()?;
    ensure!(
        outcome.status() == Status::Optimal,
        "the solver ends {} {}",
        outcome.status().name(),
        outcome.reason().unwrap_or("")
    );
    let found = built.decode(outcome.solution().ok_or("optimal without a solution")?)?.objective;
    let claimed = outcome.objective().unwrap_or(f64::NAN);
    let agrees = close(found, best.objective, SOLUTION_ERROR) && close(claimed, best.objective, CLAIM_ERROR);
    ensure!(agrees, "the solver claims {claimed} for a solution worth {found}, but the optimum is {}", best.objective);
    let bound = Solver::new(model).options(options).relaxation()?.bound().ok_or("the relaxation has no bound")?;
    let is_bound = model.sense().sign() * (best.objective - bound) >= 0.0 || close(bound, best.objective, BOUND_ERROR);
    ensure!(is_bound, "the relaxation's {bound} does not bound the optimum {}", best.objective);
    Ok(())
}

/// Writing the model and reading it back gives an equal model, in both formats.
pub(super) fn export_is_faithful(model: &Model) -> Result {
    let (mut conic, mut sparse) = (Vec::new(), Vec::new());
    cbf::write(model, &mut conic)?;
    sdpa::write(model, &mut sparse)?;
    ensure!(cbf::read(&Source::from_bytes("model.cbf", &conic)?)? == *model, "the CBF file reads back differently");
    ensure!(
        sdpa::read(&Source::from_bytes("model.dat-s", &sparse)?)? == *model,
        "the SDPA file reads back differently"
    );
    Ok(())
}

/// All of the above but [`points_decode`], which needs smaller instances. Returns the number of solutions.
pub(super) fn solves_exactly(instance: &Instance, built: &Built, options: Options) -> Result<usize> {
    let (count, best) = solutions_lift(instance, built)?;
    solver_agrees(built, best.as_ref(), options.clone())?;
    // Small models are otherwise settled by rounding or by listing, and the bounds and the branching go untested.
    solver_agrees(built, best.as_ref(), options.heuristics(false).enumeration(false))?;
    export_is_faithful(built.model())?;
    Ok(count)
}

#[cfg(test)]
mod tests {
    use misdp_formulations::{Lift, Qcqp, Quadratic};
    use misdp_model::Sense;
    use misdp_problems::{Error, Formulation, Graph, Picture, Problem, Rejection, StableSet};
    use serde_json::Value;

    use super::{Instance, options, points_decode, solves_exactly};

    /// Stable sets of the path 0 - 1 - 2, with a formulation that has these zeros and this weight for each vertex.
    #[derive(Debug)]
    struct Tampered(StableSet, &'static [(usize, usize)], f64);

    impl Problem for Tampered {
        type Solution = Vec<bool>;

        fn formulate(&self, _: Formulation) -> Result<Lift<Vec<bool>>, Error> {
            let mut program = Qcqp::new(3, Sense::Maximize, Quadratic::new().linear(&[self.2; 3]));
            self.1.iter().for_each(|&(i, j)| program.constrain(Quadratic::new().product(i, j, 1.0).equals(0.0)));
            Ok(program.lifted()?)
        }
        fn describe(&self) -> String {
            self.0.describe()
        }
        fn sense(&self) -> Sense {
            self.0.sense()
        }
        fn formulations(&self) -> Vec<Formulation> {
            self.0.formulations()
        }
        fn evaluate(&self, chosen: &Vec<bool>) -> Result<f64, Rejection> {
            self.0.evaluate(chosen)
        }
        fn for_each_candidate(&self, visit: &mut dyn FnMut(Vec<bool>)) {
            self.0.for_each_candidate(visit);
        }
        fn heuristic(&self, seed: u64) -> Option<Vec<bool>> {
            self.0.heuristic(seed)
        }
        fn improve(&self, chosen: Vec<bool>, seed: u64) -> Option<Vec<bool>> {
            self.0.improve(chosen, seed)
        }
        fn write_solution(&self, chosen: &Vec<bool>) -> Result<Value, Rejection> {
            self.0.write_solution(chosen)
        }
        fn read_solution(&self, json: &Value) -> Result<Vec<bool>, Rejection> {
            self.0.read_solution(json)
        }
        fn picture(&self, chosen: &Vec<bool>) -> Result<Picture, Rejection> {
            self.0.picture(chosen)
        }
    }

    fn verdict(zeros: &'static [(usize, usize)], weight: f64) -> crate::Result<usize> {
        let path = StableSet::new(Graph::new(3, [(0, 1, 1.0), (1, 2, 1.0)])?);
        let instance = Instance::new("tampered", Tampered(path, zeros, weight));
        let built = instance.build(None)?;
        points_decode(&built)?;
        solves_exactly(&instance, &built, options())
    }

    #[test]
    fn a_deliberately_broken_formulation_is_caught() {
        assert_eq!(verdict(&[(0, 1), (1, 2)], 1.0).unwrap(), 5);
        let failure = |zeros, weight| verdict(zeros, weight).unwrap_err().to_string();
        // The missing zero admits {1, 2}, which leaves the optimal value as it was.
        assert!(failure(&[(0, 1)], 1.0).contains("is no solution"));
        assert!(failure(&[(0, 1), (1, 2), (0, 2)], 1.0).contains("does not lift"));
        assert!(failure(&[(0, 1), (1, 2)], 2.0).contains("decodes to"));
        assert!(failure(&[(0, 1), (1, 2)], 0.5).contains("but lifts to"));
    }
}
