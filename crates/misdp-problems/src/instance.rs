//! A problem of any type behind one face, whose solutions are JSON.

use std::fmt::Debug;
use std::sync::Arc;

use misdp_io::Notes;
use misdp_model::Sense;
use serde_json::Value;

use crate::built::answer;
use crate::{Answer, Built, Error, Formulation, Picture, Problem, Rejection};

/// An instance of any [`Problem`].
#[derive(Debug, Clone)]
pub struct Instance {
    pub(crate) name: &'static str,
    /// The formulations that the problem has in general; those that do not fit this instance explain why.
    pub(crate) listed: &'static [Formulation],
    pub(crate) file: Option<String>,
    pub(crate) notes: Notes,
    problem: Arc<dyn AnyProblem>,
}

impl Instance {
    /// Wraps a problem under a name such as `max-cut`.
    pub fn new(name: &'static str, problem: impl Problem) -> Self {
        Self { name, listed: &[], file: None, notes: Notes::default(), problem: Arc::new(problem) }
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

    /// What the reader passed over, merged or assumed, and the user may want to know.
    pub fn notes(&self) -> &[String] {
        &self.notes.warnings
    }

    /// How the reader understood the file where that was clear, such as the columns that it used.
    pub fn interpretation(&self) -> &[String] {
        &self.notes.log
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
        Arc::clone(&self.problem).any_formulate(formulation).map_err(|error| self.in_file(error))
    }

    /// Builds the default formulation with a partial sign block, if the problem has one that is much smaller.
    pub fn build_partial(&self) -> Result<Option<Built>, Error> {
        Arc::clone(&self.problem).any_formulate_partial().map_err(|error| self.in_file(error))
    }

    fn in_file(&self, error: Error) -> Error {
        match &self.file {
            Some(file) => misdp_io::Error::new(file, error).into(),
            None => error,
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

/// The object-safe part of [`Problem`].
trait AnyProblem: Debug + Send + Sync {
    fn any_describe(&self) -> String;
    fn any_sense(&self) -> Sense;
    fn any_formulations(&self) -> Vec<Formulation>;
    fn any_formulate(self: Arc<Self>, formulation: Formulation) -> Result<Built, Error>;
    fn any_formulate_partial(self: Arc<Self>) -> Result<Option<Built>, Error>;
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

    fn any_formulate(self: Arc<Self>, formulation: Formulation) -> Result<Built, Error> {
        Built::new(self, formulation)
    }

    fn any_formulate_partial(self: Arc<Self>) -> Result<Option<Built>, Error> {
        Built::partial(self)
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
