//! A formulation of a problem of any type, whose solutions are JSON.

use std::fmt::{self, Debug};
use std::sync::Arc;

use misdp_formulations::Lift;
use misdp_model::Model;
use serde_json::Value;

use crate::{Error, Formulation, Problem, Rejection};

/// A feasible solution and its value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The objective value, computed from the instance's data and not from a model.
    pub objective: f64,
    /// The solution, with the file's own numbering or names.
    pub solution: Value,
}

/// One formulation of an [`Instance`](crate::Instance): the model, and what a solver and its caller need beside it.
pub struct Built {
    formulation: Formulation,
    is_partial: bool,
    lift: Box<dyn AnyLift>,
}

impl Built {
    pub(crate) fn new<P: Problem>(problem: Arc<P>, formulation: Formulation) -> Result<Self, Error> {
        let lift = Box::new(Formulated { lift: problem.formulate(formulation)?, problem });
        Ok(Self { formulation, is_partial: false, lift })
    }

    pub(crate) fn partial<P: Problem>(problem: Arc<P>) -> Result<Option<Self>, Error> {
        let Some(lift) = problem.formulate_partial()? else { return Ok(None) };
        let formulation = problem.formulations()[0];
        Ok(Some(Self { formulation, is_partial: true, lift: Box::new(Formulated { lift, problem }) }))
    }

    /// Whether its sign block has only the entries in use.
    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// Which formulation this is.
    pub fn formulation(&self) -> Formulation {
        self.formulation
    }

    /// The model. Its objective is in the problem's own sense and units.
    pub fn model(&self) -> &Model {
        self.lift.model()
    }

    /// This formulation as release 0.1.0 built it, if that differs. Its proofs and checkpoints refer to that model.
    pub fn version_1(&self) -> Option<Self> {
        Some(Self { formulation: self.formulation, is_partial: self.is_partial, lift: self.lift.version_1()? })
    }

    /// A feasible point of the model from the problem's heuristic, if that finds one.
    pub fn start(&self, seed: u64) -> Option<Vec<f64>> {
        self.lift.start(seed)
    }

    /// Whether [`improve`](Self::improve) is worth a solver's calls. It is not where the solver rounds as well.
    pub fn has_improver(&self) -> bool {
        self.lift.improves()
    }

    /// Rounds a relaxation's values to a solution, improves it by a short search, and lifts it into the model.
    pub fn improve(&self, relaxed: &[f64], seed: u64) -> Option<Vec<f64>> {
        self.lift.improve(relaxed, seed)
    }

    /// The solution that a feasible point of the model stands for.
    pub fn decode(&self, values: &[f64]) -> Result<Answer, Rejection> {
        self.lift.decode(values)
    }

    /// The point of the model that stands for a feasible solution.
    pub fn encode(&self, solution: &Value) -> Result<Vec<f64>, Rejection> {
        self.lift.encode(solution)
    }
}

impl Debug for Built {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Built").field("formulation", &self.formulation).finish_non_exhaustive()
    }
}

pub(crate) fn answer<P: Problem>(problem: &P, solution: &P::Solution) -> Result<Answer, Rejection> {
    // Adding zero turns -0 into 0.
    Ok(Answer { objective: problem.evaluate(solution)? + 0.0, solution: problem.write_solution(solution)? })
}

trait AnyLift: Send + Sync {
    fn model(&self) -> &Model;
    fn version_1(&self) -> Option<Box<dyn AnyLift>>;
    fn start(&self, seed: u64) -> Option<Vec<f64>>;
    fn improves(&self) -> bool;
    fn improve(&self, relaxed: &[f64], seed: u64) -> Option<Vec<f64>>;
    fn decode(&self, values: &[f64]) -> Result<Answer, Rejection>;
    fn encode(&self, solution: &Value) -> Result<Vec<f64>, Rejection>;
}

struct Formulated<P: Problem> {
    problem: Arc<P>,
    lift: Lift<P::Solution>,
}

impl<P: Problem> Formulated<P> {
    fn lift_feasible(&self, solution: &P::Solution) -> Result<Vec<f64>, Rejection> {
        self.problem.evaluate(solution)?;
        self.lift.encode(solution).ok_or_else(|| Rejection::new("the solution does not fit the model"))
    }
}

impl<P: Problem> AnyLift for Formulated<P> {
    fn model(&self) -> &Model {
        self.lift.model()
    }

    fn version_1(&self) -> Option<Box<dyn AnyLift>> {
        Some(Box::new(Self { problem: Arc::clone(&self.problem), lift: self.lift.version_1()? }))
    }

    fn start(&self, seed: u64) -> Option<Vec<f64>> {
        self.lift_feasible(&self.problem.heuristic(seed)?).ok()
    }

    fn improves(&self) -> bool {
        P::IMPROVES
    }

    fn improve(&self, relaxed: &[f64], seed: u64) -> Option<Vec<f64>> {
        self.lift_feasible(&self.problem.improve(self.lift.decode(relaxed)?, seed)?).ok()
    }

    fn decode(&self, values: &[f64]) -> Result<Answer, Rejection> {
        let solution = self.lift.decode(values).ok_or_else(|| Rejection::new("the point does not fit the model"))?;
        answer(&*self.problem, &solution)
    }

    fn encode(&self, solution: &Value) -> Result<Vec<f64>, Rejection> {
        self.lift_feasible(&self.problem.read_solution(solution)?)
    }
}
