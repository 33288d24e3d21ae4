//! The tests that every [`Engine`] must pass.
//!
//! Each problem's answer is known from a closed formula or by construction from complementary primal and dual points.
//! Only validated bounds count, so the suite also checks the signs and the layout of the multipliers.

mod cases;

use std::fmt;

use misdp_linalg::{Eigen, Matrix};

use crate::{Answer, Engine, Relaxation, Request, Row, Validator, Verdict};
use cases::Case;

/// The first test that an engine failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    case: &'static str,
    reason: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.case, self.reason)
    }
}

impl std::error::Error for Failure {}

/// Runs the suite. Solves are requested to a hundredth of `accuracy`; points and validated bounds must be within it.
///
/// All variables of the suite's problems have finite bounds. [`check_free_variables`] covers the others.
pub fn check(engine: &mut dyn Engine, accuracy: f64) -> Result<(), Failure> {
    let mut suite = Suite { engine, accuracy, validator: Validator::new() };
    cases::bounded().iter().try_for_each(|case| suite.run(case))?;
    let case = cases::planted("a search's use of one engine", 11, &[5, 4], 8, 3.0);
    suite.search(&case).map_err(|reason| Failure { case: case.name, reason })
}

/// Runs the tests with variables that have no bounds, among them a problem that is unbounded.
pub fn check_free_variables(engine: &mut dyn Engine, accuracy: f64) -> Result<(), Failure> {
    let mut suite = Suite { engine, accuracy, validator: Validator::new() };
    cases::free().iter().try_for_each(|case| suite.run(case))
}

struct Suite<'a> {
    engine: &'a mut dyn Engine,
    accuracy: f64,
    validator: Validator,
}

fn require(holds: bool, reason: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(reason()) }
}

impl Suite<'_> {
    fn request(&self) -> Request<'static> {
        Request::new().with_tolerance(self.accuracy / 100.0)
    }

    fn run(&mut self, case: &Case) -> Result<(), Failure> {
        let answer = self.engine.solve(&case.problem, &self.request());
        let judged = match case.optimum {
            f64::INFINITY => self.expect_infeasible(&case.problem, &answer),
            f64::NEG_INFINITY => self.expect_unbounded(&case.problem, &answer),
            optimum => self.expect_optimal(&case.problem, &answer, optimum),
        };
        judged.map_err(|reason| Failure { case: case.name, reason })
    }

    fn bound(&mut self, problem: &Relaxation, answer: &Answer) -> Result<f64, String> {
        let multipliers = answer.multipliers.as_ref().ok_or("no multipliers")?;
        let bound = self.validator.bound(problem, multipliers, &answer.point);
        Ok(bound.ok_or("the multipliers prove no bound")?.value())
    }

    fn expect_optimal(&mut self, problem: &Relaxation, answer: &Answer, optimum: f64) -> Result<(), String> {
        require(answer.verdict == Verdict::Optimal, || format!("the verdict is {:?}, not Optimal", answer.verdict))?;
        require(answer.point.len() == problem.variable_count(), || "the point has the wrong length".into())?;
        let allowed = self.accuracy * optimum.abs().max(1.0);
        let (value, bound) = (problem.objective_at(&answer.point), self.bound(problem, answer)?);
        require((value - optimum).abs() <= allowed, || format!("the point's objective is {value}, not {optimum}"))?;
        require((bound - optimum).abs() <= allowed, || format!("the validated bound is {bound}, not {optimum}"))?;
        let violation = violation(problem, &answer.point);
        require(violation <= self.accuracy, || format!("the point violates a constraint by {violation}"))
    }

    fn expect_infeasible(&mut self, problem: &Relaxation, answer: &Answer) -> Result<(), String> {
        require(answer.verdict == Verdict::Infeasible, || {
            format!("the verdict is {:?}, not Infeasible", answer.verdict)
        })?;
        let ray = answer.multipliers.as_ref().ok_or("no multipliers")?;
        require(self.validator.infeasibility(problem, ray).is_some(), || "the multipliers are not a ray".into())
    }

    fn expect_unbounded(&mut self, problem: &Relaxation, answer: &Answer) -> Result<(), String> {
        require(answer.verdict == Verdict::Unbounded, || {
            format!("the verdict is {:?}, not Unbounded", answer.verdict)
        })?;
        require(answer.point.len() == problem.variable_count(), || "the direction has the wrong length".into())?;
        let gain = problem.offset() - problem.objective_at(&answer.point);
        let far: Vec<f64> = answer.point.iter().map(|value| value * 1e6 / gain).collect();
        require(gain > 0.0 && violation(problem, &far) <= 1e6 * self.accuracy, || {
            "the point is not an improving ray".into()
        })
    }

    /// Warm starts, cutoffs, changed bounds, added rows and the stop signal, on one engine.
    fn search(&mut self, case: &Case) -> Result<(), String> {
        let (mut problem, optimum) = (case.problem.clone(), case.optimum);
        let root = self.engine.solve(&problem, &self.request());
        self.expect_optimal(&problem, &root, optimum)?;
        let warm = self.request().with_warm_start(root.warm_start.as_ref());

        let below = self.engine.solve(&problem, &warm.with_cutoff(optimum - 0.5));
        require(matches!(below.verdict, Verdict::Cutoff | Verdict::Optimal), || {
            format!("{:?} at a cutoff", below.verdict)
        })?;
        let bound = self.bound(&problem, &below)?;
        require(bound >= optimum - 0.5, || format!("the bound {bound} does not reach the cutoff"))?;
        let above = self.engine.solve(&problem, &warm.with_cutoff(optimum + 0.5));
        self.expect_optimal(&problem, &above, optimum)?;

        // Neither change cuts off the planted point.
        problem.set_bounds(3, case.solution[3], case.solution[3]);
        let fixed = self.engine.solve(&problem, &warm);
        self.expect_optimal(&problem, &fixed, optimum)?;
        problem.add_row(Row::new(case.solution[1] + case.solution[2] - 0.5, [(1, 1.0), (2, 1.0)], f64::INFINITY));
        let cut = self.engine.solve(&problem, &warm);
        self.expect_optimal(&problem, &cut, optimum)?;

        let stopped = self.engine.solve(&problem, &self.request().with_stop(&|| true));
        require(stopped.verdict == Verdict::Stopped, || format!("{:?} despite the stop signal", stopped.verdict))
    }
}

/// The largest absolute violation of a bound, a row or a block.
fn violation(problem: &Relaxation, point: &[f64]) -> f64 {
    let outside = |lower: f64, value: f64, upper: f64| {
        if value.is_nan() { f64::INFINITY } else { (lower - value).max(value - upper) }
    };
    let bounds = (0..point.len()).map(|index| outside(problem.lower()[index], point[index], problem.upper()[index]));
    let rows = problem.rows().iter().map(|row| outside(row.lower(), row.activity(point), row.upper()));
    let (mut matrix, mut eigen) = (Matrix::default(), Eigen::new());
    let blocks = problem.blocks().iter().map(|block| {
        block.evaluate(point, &mut matrix);
        eigen.values_of(&matrix).map_or(f64::INFINITY, |values| -values[0])
    });
    bounds.chain(rows).chain(blocks).fold(0.0, f64::max)
}
