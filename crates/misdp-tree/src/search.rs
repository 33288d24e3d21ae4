//! What all threads of a solve share, whatever the strategy: the incumbent, the limits and the observer.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use misdp_model::{Checker, Model, Violation};

use crate::continuity::Continuity;
use crate::cutoff::{Precision, least_cost_within_bounds};
use crate::{BoundKind, Event, Outcome, Progress, Settings, SolveError, Statistics, Status, Task};

/// A float that threads read without a lock.
pub(crate) struct SharedCost(AtomicU64);

impl SharedCost {
    pub(crate) fn new(cost: f64) -> Self {
        Self(AtomicU64::new(cost.to_bits()))
    }

    pub(crate) fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    pub(crate) fn set(&self, cost: f64) {
        self.0.store(cost.to_bits(), Relaxed);
    }
}

/// A thread that panicked is reported when it is joined; until then the others only need to reach their end.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A solve in progress.
pub struct Search<'a> {
    task: &'a Task<'a>,
    began: Instant,
    /// For the caller's own model.
    checker: Checker<'a>,
    precision: Mutex<Precision>,
    incumbent: Mutex<Option<Vec<f64>>>,
    incumbent_cost: SharedCost,
    cutoff: SharedCost,
    numerical: AtomicBool,
    halt: OnceLock<Status>,
    audit_failure: OnceLock<String>,
    nodes: AtomicU64,
    open_nodes: AtomicU64,
    /// The least bound of all nodes, open or closed.
    pub(crate) least_bound: SharedCost,
    pub(crate) continuity: Continuity,
    statistics: Statistics,
}

impl<'a> Search<'a> {
    /// Validates the input, starts the clock, tries the start points and opens the checkpoints.
    pub fn begin(task: &'a Task<'a>) -> Result<Self, SolveError> {
        let began = Instant::now();
        task.model.validate()?;
        if let Some(gap) = task.options.gap.filter(|gap| !(0.0..f64::INFINITY).contains(gap)) {
            return Err(SolveError::Option(format!("the gap must be a finite number from 0 up, not {gap}")));
        }
        let search = Self {
            task,
            began,
            checker: Checker::new(task.origin.map_or(task.model, |origin| origin.model)),
            precision: Mutex::new(Precision::new(task.model, task.cost_units, task.options.gap)),
            incumbent: Mutex::new(None),
            incumbent_cost: SharedCost::new(f64::INFINITY),
            cutoff: SharedCost::new(f64::INFINITY),
            numerical: AtomicBool::new(false),
            halt: OnceLock::new(),
            audit_failure: OnceLock::new(),
            nodes: AtomicU64::new(0),
            open_nodes: AtomicU64::new(0),
            least_bound: SharedCost::new(f64::NEG_INFINITY),
            continuity: Continuity::default(),
            statistics: Statistics::default(),
        };
        if let Some(Err(violation)) = task.known_optimum.as_ref().map(|point| search.check(point)) {
            return Err(SolveError::Option(format!("the known optimum is not feasible: {violation}")));
        }
        for (index, point) in task.starts.iter().enumerate() {
            if let Err(violation) = search.adopt_start(point) {
                search.tell(Event::StartRefused { index, violation: &violation });
            }
        }
        search.open_checkpoints()?;
        Ok(search)
    }

    pub fn task(&self) -> &'a Task<'a> {
        self.task
    }

    pub fn model(&self) -> &'a Model {
        self.task.model
    }

    pub fn options(&self) -> &'a Settings {
        &self.task.options
    }

    /// The cost of a point of the model.
    pub fn cost(&self, point: &[f64]) -> f64 {
        self.model().sense().sign() * self.model().objective().value(point)
    }

    /// A validated bound from this value up closes a node. Infinite until there is an incumbent.
    pub fn cutoff(&self) -> f64 {
        self.cutoff.get()
    }

    /// Infinite until there is an incumbent.
    pub fn incumbent_cost(&self) -> f64 {
        self.incumbent_cost.get()
    }

    pub fn incumbent(&self) -> Option<Vec<f64>> {
        lock(&self.incumbent).clone()
    }

    /// The cutoff that an incumbent of this cost would have.
    pub(crate) fn cutoff_for(&self, cost: f64) -> f64 {
        lock(&self.precision).cutoff(cost)
    }

    /// Takes note of a node that no solve could bring further than `bound`. If it missed only the last digits, the
    /// reported bound will too, and other nodes need not do better.
    pub(crate) fn concede(&self, bound: f64) {
        let _incumbent = lock(&self.incumbent);
        let mut precision = lock(&self.precision);
        if bound >= precision.fallback_cutoff(self.incumbent_cost()) {
            precision.has_conceded = true;
            self.cutoff.set(precision.cutoff(self.incumbent_cost()));
        }
    }

    /// Whether a checkpoint that claims an incumbent of this cost closed nodes which must be searched again.
    pub(crate) fn reopens(&self, closed_bound: f64, claimed: f64) -> bool {
        lock(&self.precision).reopens(closed_bound, claimed, self.incumbent_cost())
    }

    fn in_callers_units<'p>(&self, point: &'p [f64]) -> Cow<'p, [f64]> {
        self.task.origin.map_or(point.into(), |origin| origin.conditioned.to_original(point).into())
    }

    /// The cost of a point that passes the checker on the caller's model.
    pub(crate) fn check(&self, point: &[f64]) -> Result<f64, Violation> {
        let value = self.checker.check(&self.in_callers_units(point))?;
        if self.task.origin.is_some() {
            return Ok(self.cost(&self.model().rounded(point)));
        }
        Ok(self.model().sense().sign() * value)
    }

    pub(crate) fn needs_tolerance(&self, point: &[f64]) -> bool {
        self.checker.needs_tolerance(&self.in_callers_units(point))
    }

    /// Checks a point on the original model and keeps it if it is the best so far, which the result tells.
    pub fn offer(&self, point: &[f64]) -> Result<bool, Violation> {
        let cost = self.check(point)?;
        let mut incumbent = lock(&self.incumbent);
        let better = cost < self.incumbent_cost();
        if better {
            *incumbent = Some(self.model().rounded(point));
            self.incumbent_cost.set(cost);
            self.cutoff.set(lock(&self.precision).cutoff(cost));
            self.tell(Event::Solution(&self.in_callers_units(point)));
            self.tell(Event::Incumbent(self.progress()));
        }
        Ok(better)
    }

    /// Records that some step does not account for all rounding errors or residuals.
    pub fn mark_numerical(&self) {
        self.numerical.store(true, Relaxed);
    }

    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Sends a line to the log.
    pub fn note(&self, line: &str) {
        self.tell(Event::Note(line));
    }

    /// Whether the solve is over. Cheap enough for every iteration of an engine, and for presolve's loops.
    pub fn should_stop(&self) -> bool {
        let options = self.options();
        if options.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            self.halt(Status::Interrupted);
        } else if options.time_limit.is_some_and(|limit| self.began.elapsed() >= limit) {
            self.halt(Status::TimeLimit);
        }
        self.halt.get().is_some()
    }

    /// What is left of the time limit.
    pub fn time_left(&self) -> Option<std::time::Duration> {
        self.options().time_limit.map(|limit| limit.saturating_sub(self.began.elapsed()))
    }

    /// In debug mode, the known optimum.
    pub fn known_optimum(&self) -> Option<&'a [f64]> {
        self.task.known_optimum.as_deref()
    }

    /// In debug mode, ends the solve because this step contradicts the known optimum.
    pub fn fail_audit(&self, step: String) {
        self.audit_failure.get_or_init(|| step);
        self.halt(Status::Undecided);
    }

    /// Ends the solve; the first cause wins.
    pub(crate) fn halt(&self, cause: Status) {
        self.halt.get_or_init(|| cause);
    }

    /// Why the solve is over, if it is.
    pub(crate) fn stop_cause(&self) -> Option<Status> {
        self.should_stop().then(|| self.halt.get().copied()).flatten()
    }

    pub(crate) fn is_numerical(&self) -> bool {
        self.numerical.load(Relaxed)
    }

    pub(crate) fn audit_failure(&self) -> Option<&String> {
        self.audit_failure.get()
    }

    /// Records the totals of the whole tree.
    pub(crate) fn publish(&self, nodes: u64, open_nodes: u64, least_bound: f64) {
        self.nodes.store(nodes, Relaxed);
        self.open_nodes.store(open_nodes, Relaxed);
        self.least_bound.set(least_bound);
    }

    /// Replaces the objective's step by one that a proof can justify, or by none.
    pub fn replace_step(&self, step: Option<f64>) {
        let _incumbent = lock(&self.incumbent);
        let mut precision = lock(&self.precision);
        precision.step = step;
        self.cutoff.set(precision.cutoff(self.incumbent_cost()));
    }

    pub(crate) fn set_step(&self, step: f64) {
        let known = lock(&self.precision).step;
        self.replace_step(Some(known.map_or(step, |known| known.max(step))));
    }

    pub(crate) fn tell(&self, event: Event<'_>) {
        if let Some(observer) = &self.task.observer {
            observer(event);
        }
    }

    pub(crate) fn began(&self) -> Instant {
        self.began
    }

    pub(crate) fn progress(&self) -> Progress {
        let (sign, units) = (self.model().sense().sign(), self.task.cost_units);
        let in_own_sense = |cost: f64| cost.is_finite().then(|| sign * units.to_original(cost) + 0.0);
        Progress {
            elapsed: self.began.elapsed(),
            nodes: self.nodes.load(Relaxed),
            open_nodes: self.open_nodes.load(Relaxed),
            objective: in_own_sense(self.incumbent_cost()),
            bound: in_own_sense(lock(&self.precision).tightened(self.least_bound.get(), self.incumbent_cost())),
        }
    }

    /// The outcome once no thread is working. `trouble` is the reason of the unsettled node with the least bound.
    pub(crate) fn conclude(&self, trouble: Option<String>) -> Result<Outcome, SolveError> {
        if let Some(step) = self.audit_failure.get() {
            return Err(SolveError::Audit(step.clone()));
        }
        // A proof claims the outcome's bound, and has no step for this one.
        if self.task.proof.is_none() && self.least_bound.get() == f64::NEG_INFINITY {
            self.least_bound.set(least_cost_within_bounds(self.model()));
        }
        let mut progress = self.progress();
        let solution = self.incumbent().map(|point| self.in_callers_units(&point).into_owned());
        let is_finished = progress.open_nodes == 0 && self.halt.get().is_none();
        let fallback = lock(&self.precision).fallback_cutoff(self.incumbent_cost());
        let cutoff = if is_finished { fallback } else { self.cutoff() };
        let status = match self.halt.get() {
            Some(Status::Unbounded) => Status::Unbounded,
            _ if self.least_bound.get() >= cutoff && solution.is_some() => Status::Optimal,
            _ if self.least_bound.get() == f64::INFINITY => Status::Infeasible,
            Some(&limit) => limit,
            None if progress.open_nodes > 0 => Status::NodeLimit,
            None => Status::Undecided,
        };
        if status == Status::Unbounded {
            (progress.objective, progress.bound) = (None, None);
        }
        let reason = (status == Status::Undecided)
            .then(|| trouble.unwrap_or_else(|| "a node's bound could not be brought within the gap".into()));
        let bound_kind = if self.numerical.load(Relaxed) { BoundKind::Numerical } else { BoundKind::Rigorous };
        Ok(Outcome { status, progress, bound_kind, solution, reason, statistics: self.statistics.activities() })
    }
}
