//! What every problem of the catalog provides.

use std::fmt::Debug;

use misdp_formulations::Lift;
use misdp_model::Sense;
use serde_json::Value;

use crate::{Error, Formulation, Picture, Rejection};

/// An instance of a discrete optimization problem, with its exact formulations.
pub trait Problem: Debug + Send + Sync + 'static {
    /// A candidate in the problem's own terms, with indices counted from 0.
    type Solution: Clone + Debug + Send + Sync + 'static;

    /// Whether [`improve`](Self::improve) is worth a solver's calls.
    const IMPROVES: bool = true;

    /// The instance's size in a few words.
    fn describe(&self) -> String;

    /// The direction of optimisation.
    fn sense(&self) -> Sense;

    /// The formulations that can express this instance; never empty. The first is the default.
    fn formulations(&self) -> Vec<Formulation>;

    /// Builds a model whose optimal value is the problem's, in the problem's own units.
    fn formulate(&self, formulation: Formulation) -> Result<Lift<Self::Solution>, Error>;

    /// The default formulation with a partial sign block, which has only the entries in use, if that is much smaller.
    /// It has the same optimum, but not the same continuous relaxation.
    fn formulate_partial(&self) -> Result<Option<Lift<Self::Solution>>, Error> {
        Ok(None)
    }

    /// A solution's objective value, computed from the data alone.
    fn evaluate(&self, solution: &Self::Solution) -> Result<f64, Rejection>;

    /// Visits every feasible solution, up to symmetry, and perhaps infeasible ones. It takes exponential time.
    fn for_each_candidate(&self, visit: &mut dyn FnMut(Self::Solution));

    /// A good candidate, found quickly by local search. It may be infeasible: [`evaluate`](Self::evaluate) decides.
    fn heuristic(&self, seed: u64) -> Option<Self::Solution>;

    /// Repairs and improves a candidate that was rounded from a relaxation, by a search much shorter than
    /// [`heuristic`](Self::heuristic). A candidate of the wrong shape gives `None`.
    fn improve(&self, candidate: Self::Solution, seed: u64) -> Option<Self::Solution>;

    /// A feasible solution as a JSON object, with the file's own names, or numbers counted from 1.
    fn write_solution(&self, solution: &Self::Solution) -> Result<Value, Rejection>;

    /// Reads what [`write_solution`](Self::write_solution) wrote. The result may be infeasible.
    fn read_solution(&self, json: &Value) -> Result<Self::Solution, Rejection>;

    /// What a drawing of a feasible solution needs.
    fn picture(&self, solution: &Self::Solution) -> Result<Picture, Rejection>;

    /// The optimal value and a solution, by trying every candidate; `None` if none is feasible. This is an oracle for
    /// tests on a dozen objects or so.
    fn enumerate(&self) -> Option<(f64, Self::Solution)> {
        let sign = self.sense().sign();
        let mut best: Option<(f64, Self::Solution)> = None;
        self.for_each_candidate(&mut |candidate| {
            if let Ok(value) = self.evaluate(&candidate)
                && best.as_ref().is_none_or(|(record, _)| sign * value < sign * record)
            {
                best = Some((value, candidate));
            }
        });
        best
    }
}
