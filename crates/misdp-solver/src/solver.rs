//! The entry point: a model, options and callbacks, and the calls that solve it.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use misdp_model::Model;
use misdp_tree::{Recorder, Search, Settings, Task};

use crate::{Event, Options, Outcome, SolveError, dispatch};

/// A solve that is being set up.
#[must_use]
pub struct Solver<'a>(pub(crate) Task<'a>);

impl fmt::Debug for Solver<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solver").field("options", &self.0.options).finish_non_exhaustive()
    }
}

impl<'a> Solver<'a> {
    /// A solver for `model` with the default options.
    pub fn new(model: &'a Model) -> Self {
        Self(Task { completer: Some(dispatch::solve), ..Task::new(model, Settings::default()) })
    }

    /// Sets the limits and choices.
    pub fn options(self, options: Options) -> Self {
        Self(Task { options: options.into(), ..self.0 })
    }

    /// Adds a start point. One that is not feasible is reported as [`Event::StartRefused`] and skipped. One that is
    /// feasible only within the tolerance has its continuous variables solved for again.
    pub fn start(mut self, point: Vec<f64>) -> Self {
        self.0.starts.push(point);
        self
    }

    /// Sets a heuristic. It gets a point of a relaxation and a seed, and may return a solution, which is checked.
    pub fn heuristic(self, heuristic: impl Fn(&[f64], u64) -> Option<Vec<f64>> + Send + Sync + 'a) -> Self {
        Self(Task { heuristic: Some(Box::new(heuristic)), ..self.0 })
    }

    /// Sets the function that receives the solve's events.
    pub fn observer(self, observer: impl Fn(Event<'_>) + Send + Sync + 'a) -> Self {
        Self(Task { observer: Some(Box::new(observer)), ..self.0 })
    }

    /// Debug mode: checks every cut, fixing and pruned node against a known optimal point, which the search does not
    /// otherwise see. A contradiction ends the solve with [`SolveError::Audit`].
    pub fn audit(self, known_optimum: Vec<f64>) -> Self {
        Self(Task { known_optimum: Some(known_optimum), ..self.0 })
    }

    /// Saves the search to `path` at the start, after each `interval`, and when it ends for any reason.
    ///
    /// Each checkpoint replaces the last in one step, so the process may be killed at any moment. If the first cannot be
    /// written, or `path` holds some other kind of file, the solve fails; a later failure is an [`Event::Warning`].
    pub fn checkpoint(self, path: impl Into<PathBuf>, interval: Duration) -> Self {
        Self(Task { checkpoint: Some((path.into(), interval)), ..self.0 })
    }

    /// Continues the search that [`checkpoint`](Self::checkpoint) saved, on any number of threads or ranks.
    ///
    /// The model must be the same. The limits, [`Outcome::nodes`] and [`Outcome::elapsed`] count this
    /// run alone. A [`proof`](Self::proof) goes on from where the checkpoint's stopped.
    pub fn resume(self, path: impl Into<PathBuf>) -> Self {
        Self(Task { resume: Some(path.into()), ..self.0 })
    }

    /// Writes a proof of the outcome to this file, which the crate `misdp-proof` checks in exact arithmetic.
    ///
    /// A solve that stops at a limit proves the bound that it reached. The file appears whole, when the solve ends, or
    /// not at all. If a variable has no bounds, stated or derivable, or the model rests on rounded irrational numbers,
    /// the solve fails with [`SolveError::Proof`] before it searches.
    ///
    /// With a [`checkpoint`](Self::checkpoint), the proof's parts are kept in a file whose name is the checkpoint's
    /// with `.journal` added. Resuming with a proof needs that file.
    pub fn proof(self, path: impl Into<PathBuf>) -> Self {
        self.proof_with_options(path, Vec::new())
    }

    /// A proof that names the command's options that built the model.
    #[doc(hidden)]
    pub fn proof_with_options(self, path: impl Into<PathBuf>, options: Vec<String>) -> Self {
        Self(Task { proof: Some(Arc::new(Recorder::to_file(path.into(), options))), ..self.0 })
    }

    /// Solves the model.
    pub fn solve(self) -> Result<Outcome, SolveError> {
        self.conditioned(|task| dispatch::solve(&Search::begin(task)?))
    }

    /// Calls `solve` with the task as the search takes it: with small cones as blocks, and in good units.
    pub(crate) fn conditioned<T>(self, solve: impl FnOnce(&Task<'_>) -> T) -> T {
        let model = self.0.model_with_arrows();
        let task: Task<'_> = self.0;
        Task { model: &model, ..task }.in_good_units(solve)
    }

    /// Solves the continuous relaxation; its value is the outcome's [bound](Outcome::bound).
    pub fn relaxation(self) -> Result<Outcome, SolveError> {
        let relaxed = self.0.model.relaxed();
        let task: Task<'_> = self.0;
        Solver(Task { model: &relaxed, starts: Vec::new(), heuristic: None, known_optimum: None, proof: None, ..task })
            .solve()
    }

    /// Processes the root node alone; the outcome's [bound](Outcome::bound) is that of the relaxation with the root's
    /// cuts.
    pub fn root(mut self) -> Result<Outcome, SolveError> {
        self.0.options.node_limit = Some(1);
        self.solve()
    }
}
