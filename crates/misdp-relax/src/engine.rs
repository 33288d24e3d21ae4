//! What a search asks of an engine, and what it gets back.

use std::fmt;
use std::sync::Arc;

use misdp_linalg::Matrix;
use serde::{Deserialize, Serialize};

use crate::Relaxation;

/// A tenth of the checker's, so that a solved point passes it.
const DEFAULT_TOLERANCE: f64 = 1e-7;

/// A solver of continuous relaxations. Each thread of a search has its own.
///
/// Successive problems usually differ only in their bounds and last rows; see [`Block::shares_data_with`](crate::Block::shares_data_with).
pub trait Engine: Send {
    /// A short name for the log.
    fn name(&self) -> &str;

    /// Solves `problem` as far as it can. Trouble is reported as [`Verdict::Failed`], not by a panic.
    fn solve(&mut self, problem: &Relaxation, request: &Request<'_>) -> Answer;
}

/// Makes one [`Engine`] for each thread of a search.
#[derive(Clone)]
pub struct EngineFactory(Arc<dyn Fn() -> Box<dyn Engine> + Send + Sync>);

impl EngineFactory {
    /// A factory that calls `make`.
    pub fn new<E: Engine + 'static>(make: impl Fn() -> E + Send + Sync + 'static) -> Self {
        Self(Arc::new(move || Box::new(make())))
    }

    /// A new engine.
    pub fn create(&self) -> Box<dyn Engine> {
        (self.0)()
    }
}

impl fmt::Debug for EngineFactory {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("EngineFactory").finish_non_exhaustive()
    }
}

/// How far to solve. An engine may ignore the cutoff and the warm start.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    tolerance: f64,
    cutoff: f64,
    warm_start: Option<&'a WarmStart>,
    stop: Option<&'a dyn Fn() -> bool>,
}

impl Default for Request<'_> {
    fn default() -> Self {
        Self { tolerance: DEFAULT_TOLERANCE, cutoff: f64::INFINITY, warm_start: None, stop: None }
    }
}

impl<'a> Request<'a> {
    /// A cold solve to a tolerance of `1e-7`, with no cutoff and no stop signal.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the [`tolerance`](Self::tolerance).
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the [`cutoff`](Self::cutoff).
    pub fn with_cutoff(self, cutoff: f64) -> Self {
        Self { cutoff, ..self }
    }

    /// Sets the [`warm_start`](Self::warm_start).
    pub fn with_warm_start(self, warm_start: Option<&'a WarmStart>) -> Self {
        Self { warm_start, ..self }
    }

    /// Sets the signal behind [`should_stop`](Self::should_stop).
    pub fn with_stop(self, stop: &'a dyn Fn() -> bool) -> Self {
        Self { stop: Some(stop), ..self }
    }

    /// The wanted relative accuracy of the constraints and of the objective, the latter relative to `max(1, |objective|)`.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Multipliers that prove a bound above this value, the objective's constant included, are all the caller needs.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// What an earlier solve left. Its problem may have had other bounds, and more or fewer rows.
    pub fn warm_start(&self) -> Option<&'a WarmStart> {
        self.warm_start
    }

    /// Whether a limit was reached. Cheap enough to ask at every iteration.
    pub fn should_stop(&self) -> bool {
        self.stop.is_some_and(|stop| stop())
    }
}

impl fmt::Debug for Request<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Request");
        fields.field("tolerance", &self.tolerance).field("cutoff", &self.cutoff).finish_non_exhaustive()
    }
}

/// A dual point. At an optimum, `c_j = sum_i rows[i] a_ij + sum_k <blocks[k], A_kj>` for each variable strictly
/// between its bounds. The bounds need no multipliers: the leftover of that equation is charged to them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Multipliers {
    /// One for each row: positive on its lower side, negative on its upper side.
    pub rows: Vec<f64>,
    /// One nearly positive semidefinite matrix for each block. Only its lower triangle is read.
    pub blocks: Vec<Matrix>,
}

impl Multipliers {
    /// Multipliers of the rows and of the blocks.
    pub fn new(rows: Vec<f64>, blocks: Vec<Matrix>) -> Self {
        Self { rows, blocks }
    }

    /// Zeros in the shape that `problem` needs.
    pub fn zeros(problem: &Relaxation) -> Self {
        let blocks = problem.blocks().iter().map(|block| Matrix::zeros(block.order(), block.order())).collect();
        Self { rows: vec![0.0; problem.rows().len()], blocks }
    }

    /// Whether these have the shape that `problem` needs.
    pub fn fit(&self, problem: &Relaxation) -> bool {
        let orders = problem.blocks().iter().map(|block| (block.order(), block.order()));
        self.rows.len() == problem.rows().len()
            && self.blocks.iter().map(|matrix| (matrix.rows(), matrix.columns())).eq(orders)
    }
}

/// An engine's state in a layout of its own choice. Nodes carry it, across threads and processes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct WarmStart(Arc<[f64]>);

impl WarmStart {
    /// Wraps an engine's state.
    pub fn new(values: Vec<f64>) -> Self {
        Self(values.into())
    }

    /// The state. An engine must check that it has the length that it expects.
    pub fn values(&self) -> &[f64] {
        &self.0
    }
}

/// Why an engine stopped. It is a claim, to be checked with the [`Validator`](crate::Validator).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The point and the multipliers are optimal to the tolerance.
    Optimal,
    /// The multipliers prove a bound above the cutoff.
    Cutoff,
    /// The multipliers are a ray: with the objective set to zero, they prove a positive bound.
    Infeasible,
    /// The point is a direction that improves the objective and along which all constraints stay satisfied.
    Unbounded,
    /// The stop signal was raised. The point and the multipliers, if any, are the last iterate.
    Stopped,
    /// The tolerance was not reached. The point and the multipliers, if any, are the best that was found.
    Failed,
}

/// The result of one solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// What the engine claims.
    pub verdict: Verdict,
    /// A value for each variable, or nothing.
    pub point: Vec<f64>,
    /// The dual point or ray.
    pub multipliers: Option<Multipliers>,
    /// State from which a similar problem can start.
    pub warm_start: Option<WarmStart>,
    /// The number of iterations, for statistics.
    pub iterations: usize,
}

impl Answer {
    /// A verdict with no point and no multipliers.
    pub fn new(verdict: Verdict) -> Self {
        Self { verdict, point: Vec::new(), multipliers: None, warm_start: None, iterations: 0 }
    }

    /// Sets the point.
    pub fn with_point(self, point: Vec<f64>) -> Self {
        Self { point, ..self }
    }

    /// Sets the multipliers.
    pub fn with_multipliers(self, multipliers: Multipliers) -> Self {
        Self { multipliers: Some(multipliers), ..self }
    }

    /// Sets the warm start.
    pub fn with_warm_start(self, warm_start: WarmStart) -> Self {
        Self { warm_start: Some(warm_start), ..self }
    }

    /// Sets the number of iterations.
    pub fn with_iterations(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }
}
