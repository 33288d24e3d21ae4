//! The entry point: a model, options and callbacks, and the calls that solve it.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use misdp_model::Model;

use crate::tree::Search;
use crate::{Event, Options, Outcome, SolveError, dispatch};

type Heuristic<'a> = dyn Fn(&[f64], u64) -> Option<Vec<f64>> + Send + Sync + 'a;
type Observer<'a> = dyn Fn(Event<'_>) + Send + Sync + 'a;

/// A solve that is being set up.
#[must_use]
pub struct Solver<'a> {
    pub(crate) model: &'a Model,
    pub(crate) options: Options,
    pub(crate) starts: Vec<Vec<f64>>,
    pub(crate) heuristic: Option<Box<Heuristic<'a>>>,
    pub(crate) observer: Option<Box<Observer<'a>>>,
    pub(crate) known_optimum: Option<Vec<f64>>,
    pub(crate) checkpoint: Option<(PathBuf, Duration)>,
    pub(crate) resume: Option<PathBuf>,
    pub(crate) proof: Option<std::sync::Arc<crate::proof::Recorder>>,
}

impl fmt::Debug for Solver<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solver").field("options", &self.options).finish_non_exhaustive()
    }
}

impl<'a> Solver<'a> {
    /// A solver for `model` with the default options.
    pub fn new(model: &'a Model) -> Self {
        let options = Options::default();
        Self {
            model,
            options,
            starts: Vec::new(),
            heuristic: None,
            observer: None,
            known_optimum: None,
            checkpoint: None,
            resume: None,
            proof: None,
        }
    }

    /// Sets the limits and choices.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Adds a start point. One that is not feasible is reported as [`Event::StartRefused`] and skipped.
    pub fn start(mut self, point: Vec<f64>) -> Self {
        self.starts.push(point);
        self
    }

    /// Sets a heuristic. It gets a point of a relaxation and a seed, and may return a solution, which is checked.
    pub fn heuristic(self, heuristic: impl Fn(&[f64], u64) -> Option<Vec<f64>> + Send + Sync + 'a) -> Self {
        Self { heuristic: Some(Box::new(heuristic)), ..self }
    }

    /// Sets the function that receives the solve's events.
    pub fn observer(self, observer: impl Fn(Event<'_>) + Send + Sync + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Debug mode: checks every cut, fixing and pruned node against a known optimal point, which the search does not
    /// otherwise see. A contradiction ends the solve with [`SolveError::Audit`].
    pub fn audit(self, known_optimum: Vec<f64>) -> Self {
        Self { known_optimum: Some(known_optimum), ..self }
    }

    /// Saves the search to `path` at the start, after each `interval`, and when it ends for any reason.
    ///
    /// Each checkpoint replaces the last in one step, so the process may be killed at any moment. If the first cannot be
    /// written, or `path` holds some other kind of file, the solve fails; a later failure is an [`Event::Warning`].
    pub fn checkpoint(self, path: impl Into<PathBuf>, interval: Duration) -> Self {
        Self { checkpoint: Some((path.into(), interval)), ..self }
    }

    /// Continues the search that [`checkpoint`](Self::checkpoint) saved, on any number of threads or ranks.
    ///
    /// The model and the engine must be the same. The limits, [`Outcome::nodes`] and [`Outcome::elapsed`] count this
    /// run alone. Neither this nor a checkpoint can be combined with a [`proof`](Self::proof).
    pub fn resume(self, path: impl Into<PathBuf>) -> Self {
        Self { resume: Some(path.into()), ..self }
    }

    /// Solves the model.
    pub fn solve(self) -> Result<Outcome, SolveError> {
        dispatch::solve(&Search::begin(&self)?)
    }

    /// Solves the continuous relaxation; its value is the outcome's [bound](Outcome::bound).
    pub fn relaxation(self) -> Result<Outcome, SolveError> {
        let relaxed = self.model.relaxed();
        let solver: Solver<'_> = self;
        Solver { model: &relaxed, starts: Vec::new(), heuristic: None, known_optimum: None, proof: None, ..solver }
            .solve()
    }

    /// Processes the root node alone; the outcome's [bound](Outcome::bound) is that of the relaxation with the root's
    /// cuts.
    pub fn root(mut self) -> Result<Outcome, SolveError> {
        self.options.node_limit = Some(1);
        self.solve()
    }
}
