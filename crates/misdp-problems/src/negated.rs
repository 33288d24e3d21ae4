//! A problem in the opposite sense: the largest value of f is minus the least value of -f.

use misdp_formulations::Lift;
use misdp_model::Sense;
use serde_json::Value;

use crate::{Error, Formulation, Picture, Problem, Rejection};

/// A problem whose objective is linear in data that may have any sign.
pub(crate) trait Negatable: Problem {
    /// The same problem, in the same sense, for minus the objective.
    fn negated(self) -> Self;
}

/// Negating the data, and not just the sense, keeps every formulation exact and every heuristic on course.
#[derive(Debug)]
pub(crate) struct Opposite<P>(P);

impl<P: Negatable> Opposite<P> {
    pub(crate) fn of(problem: P) -> Self {
        Self(problem.negated())
    }
}

impl<P: Problem> Problem for Opposite<P> {
    type Solution = P::Solution;

    const IMPROVES: bool = P::IMPROVES;

    fn describe(&self) -> String {
        format!("{}, {}", self.0.describe(), if self.sense() == Sense::Maximize { "maximised" } else { "minimised" })
    }

    fn sense(&self) -> Sense {
        if self.0.sense() == Sense::Maximize { Sense::Minimize } else { Sense::Maximize }
    }

    fn formulations(&self) -> Vec<Formulation> {
        self.0.formulations()
    }

    fn formulate(&self, formulation: Formulation) -> Result<Lift<Self::Solution>, Error> {
        let (mut model, encode, decode) = self.0.formulate(formulation)?.into_parts();
        model.optimize(self.sense(), -1.0 * model.objective().clone())?;
        Ok(Lift::new(model, encode, decode))
    }

    fn evaluate(&self, solution: &Self::Solution) -> Result<f64, Rejection> {
        Ok(0.0 - self.0.evaluate(solution)?)
    }

    fn for_each_candidate(&self, visit: &mut dyn FnMut(Self::Solution)) {
        self.0.for_each_candidate(visit);
    }

    fn heuristic(&self, seed: u64) -> Option<Self::Solution> {
        self.0.heuristic(seed)
    }

    fn improve(&self, candidate: Self::Solution, seed: u64) -> Option<Self::Solution> {
        self.0.improve(candidate, seed)
    }

    fn write_solution(&self, solution: &Self::Solution) -> Result<Value, Rejection> {
        self.0.write_solution(solution)
    }

    fn read_solution(&self, json: &Value) -> Result<Self::Solution, Rejection> {
        self.0.read_solution(json)
    }

    fn picture(&self, solution: &Self::Solution) -> Result<Picture, Rejection> {
        let mut picture = self.0.picture(solution)?;
        if let Picture::Graph { edges, .. } = &mut picture {
            edges.iter_mut().for_each(|edge| edge.2 = -edge.2);
        }
        Ok(picture)
    }
}
