//! A problem of any type behind one face, whose solutions are JSON.

use std::fmt::{self, Debug};
use std::sync::Arc;

use misdp_formulations::Lift;
use misdp_model::{Model, Sense};
use serde_json::Value;

use crate::{Error, Formulation, Picture, Problem, Rejection};

/// A feasible solution and its value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The objective value, computed from the instance's data and not from a model.
    pub objective: f64,
    /// The solution, with the file's own numbering or names.
    pub solution: Value,
}

/// An instance of any [`Problem`].
#[derive(Debug, Clone)]
pub struct Instance {
    pub(crate) name: &'static str,
    /// The formulations that the problem has in general; those that do not fit this instance explain why.
    pub(crate) listed: &'static [Formulation],
    pub(crate) file: Option<String>,
    pub(crate) notes: Vec<String>,
    problem: Arc<dyn AnyProblem>,
}

impl Instance {
    /// Wraps a problem under a name such as `max-cut`.
    pub fn new(name: &'static str, problem: impl Problem) -> Self {
        Self { name, listed: &[], file: None, notes: Vec::new(), problem: Arc::new(problem) }
    }

    /// For the catalog, which then gives the instance its entry's name.
    pub(crate) fn unnamed(problem: impl Problem) -> Self {
        Self::new("", problem)
    }

    /// The problem's name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The instance's size in a few words.
    pub fn describe(&self) -> String {
        self.problem.any_describe()
    }

    /// What the reader passed over or merged, and the user may want to know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The direction of optimisation.
    pub fn sense(&self) -> Sense {
        self.problem.any_sense()
    }

    /// The formulations that can express this instance. The first is the default.
    pub fn formulations(&self) -> Vec<Formulation> {
        self.problem.any_formulations()
    }

    /// Builds the formulation of this name, or the default.
    pub fn build(&self, formulation: Option<&str>) -> Result<Built, Error> {
        let mut known = self.formulations();
        let others: Vec<_> = self.listed.iter().filter(|listed| !known.contains(listed)).collect();
        known.extend(others);
        let wanted = |known: &&Formulation| formulation.is_none_or(|name| name.eq_ignore_ascii_case(known.name()));
        let Some(&formulation) = known.iter().find(wanted) else {
            let names: Vec<_> = known.iter().map(|known| known.name()).collect();
            return Err(Error::unknown_name(&format!("{} formulation", self.name), formulation.unwrap_or(""), &names));
        };
        match (Arc::clone(&self.problem).any_formulate(formulation), &self.file) {
            (Ok(lift), _) => Ok(Built { formulation, lift }),
            (Err(error), Some(file)) => Err(misdp_io::Error::new(file, error).into()),
            (Err(error), None) => Err(error),
        }
    }

    /// The objective value of a solution, if it is feasible. No model is built.
    pub fn evaluate(&self, solution: &Value) -> Result<f64, Rejection> {
        self.problem.any_evaluate(solution)
    }

    /// What a drawing of a feasible solution needs.
    pub fn picture(&self, solution: &Value) -> Result<Picture, Rejection> {
        self.problem.any_picture(solution)
    }

    /// Visits every feasible solution, up to symmetry. It takes exponential time.
    pub fn for_each_solution(&self, mut visit: impl FnMut(Answer)) {
        self.problem.any_solutions(&mut visit);
    }
}

/// One formulation of an [`Instance`]: the model, and what a solver and its caller need beside it.
pub struct Built {
    formulation: Formulation,
    lift: Box<dyn AnyLift>,
}

impl Built {
    /// Which formulation this is.
    pub fn formulation(&self) -> Formulation {
        self.formulation
    }

    /// The model. Its objective is in the problem's own sense and units.
    pub fn model(&self) -> &Model {
        self.lift.model()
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

/// The object-safe part of [`Problem`].
trait AnyProblem: Debug + Send + Sync {
    fn any_describe(&self) -> String;
    fn any_sense(&self) -> Sense;
    fn any_formulations(&self) -> Vec<Formulation>;
    fn any_formulate(self: Arc<Self>, formulation: Formulation) -> Result<Box<dyn AnyLift>, Error>;
    fn any_evaluate(&self, solution: &Value) -> Result<f64, Rejection>;
    fn any_picture(&self, solution: &Value) -> Result<Picture, Rejection>;
    fn any_solutions(&self, visit: &mut dyn FnMut(Answer));
}

impl<P: Problem> AnyProblem for P {
    fn any_describe(&self) -> String {
        self.describe()
    }

    fn any_sense(&self) -> Sense {
        self.sense()
    }

    fn any_formulations(&self) -> Vec<Formulation> {
        self.formulations()
    }

    fn any_formulate(self: Arc<Self>, formulation: Formulation) -> Result<Box<dyn AnyLift>, Error> {
        Ok(Box::new(Formulated { lift: self.formulate(formulation)?, problem: self }))
    }

    fn any_evaluate(&self, solution: &Value) -> Result<f64, Rejection> {
        self.evaluate(&self.read_solution(solution)?)
    }

    fn any_picture(&self, solution: &Value) -> Result<Picture, Rejection> {
        self.picture(&self.read_solution(solution)?)
    }

    fn any_solutions(&self, visit: &mut dyn FnMut(Answer)) {
        self.for_each_candidate(&mut |candidate| answer(self, &candidate).map_or((), &mut *visit));
    }
}

fn answer<P: Problem>(problem: &P, solution: &P::Solution) -> Result<Answer, Rejection> {
    // Adding zero turns -0 into 0.
    Ok(Answer { objective: problem.evaluate(solution)? + 0.0, solution: problem.write_solution(solution)? })
}

trait AnyLift: Send + Sync {
    fn model(&self) -> &Model;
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
