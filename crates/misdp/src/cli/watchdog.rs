//! Makes the limits hold where no code looks at them.
//!
//! The search heeds its limits between steps, but reading, building, a first heuristic or one large factorisation do
//! not. A second thread watches the clock, the signals and the memory. If the work is late, that thread prints what has
//! been found so far and ends the process.
//!
//! A thread costs a tenth of a small solve, so there is one, and nothing waits for it. What it needs is therefore kept
//! until the process ends.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use super::interrupt::Signals;
use super::terminal::{self, OutputArguments};
use super::{Exit, Result, memory};
use crate::report::Report;
use crate::solver::{Event, Progress};
use crate::task::Task;
use crate::{Model, Outcome, Status};

/// Memory grows by a few megabytes in this time.
const PAUSE: Duration = Duration::from_millis(5);
/// The time that the work has to stop by itself. The rest of a second is for writing the result.
const GRACE: Duration = Duration::from_millis(600);
/// The work may exceed the memory limit by this share before it notices, or by `LEAST_SLACK` bytes.
const SLACK: f64 = 0.05;
const LEAST_SLACK: usize = 32 << 20;

/// What ends the command if the current work passes a limit.
type GiveUp = Box<dyn FnOnce(Status) -> Result<()> + Send>;

pub(super) struct Watchdog {
    started: Instant,
    time_limit: Option<Duration>,
    pub(super) memory_limit: Option<usize>,
    signals: Signals,
    give_up: Mutex<Option<GiveUp>>,
}

/// Keeps a value until the process ends.
pub(super) fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

impl Watchdog {
    pub(super) fn start(
        started: Instant,
        time_limit: Option<Duration>,
        memory_limit: Option<usize>,
        signals: Signals,
    ) -> &'static Self {
        let watchdog = keep(Self { started, time_limit, memory_limit, signals, give_up: Mutex::new(None) });
        // Where no thread can be had, the work goes on unwatched.
        _ = thread::Builder::new().spawn(|| watchdog.watch());
        watchdog
    }

    /// The flag that a signal sets.
    pub(super) fn interrupt(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.signals.flag)
    }

    /// Runs `load`. Out of time, the command ends with an empty result; out of memory, with an error.
    pub(super) fn loading<T>(
        &'static self,
        file: impl std::fmt::Display + Send + 'static,
        output: &'static OutputArguments,
        load: impl FnOnce() -> T,
    ) -> T {
        self.guard(load, move |status| {
            if let (Status::MemoryLimit, Some(limit)) = (status, self.memory_limit) {
                let limit = memory::megabytes(limit);
                return Err(format!(
                    "{file}: reading it and building its model take more than the memory limit of {limit:.0} MB"
                )
                .into());
            }
            let nothing = Task::from_model(Model::new());
            let report = self.report(&nothing, Findings::default().outcome(status, nothing.model()));
            output.print(&report, || report.to_json())
        })
    }

    /// Runs `search`, whose observer must feed `findings`. If it is late, `finish` gets a report of them.
    pub(super) fn searching<T>(
        &'static self,
        task: &'static Task,
        findings: &'static Findings,
        search: impl FnOnce() -> T,
        finish: impl FnOnce(Report) -> Result<()> + Send + 'static,
    ) -> T {
        self.guard(search, |status| finish(self.report(task, findings.outcome(status, task.model()))))
    }

    /// Runs `check`, which never looks at a limit. If it passes one, `reject` says so and the command ends.
    pub(super) fn checking<T>(
        &self,
        check: impl FnOnce() -> T,
        reject: impl FnOnce(Status) -> Result<()> + Send + 'static,
    ) -> T {
        self.guard(check, |status| reject(status).map(|()| process::exit(Exit::Rejected as i32)))
    }

    fn report(&self, task: &Task, outcome: Outcome) -> Report {
        let mut report = task.report(outcome);
        report.elapsed = self.started.elapsed();
        report
    }

    fn guard<T>(&self, work: impl FnOnce() -> T, give_up: impl FnOnce(Status) -> Result<()> + Send + 'static) -> T {
        *self.duty() = Some(Box::new(give_up));
        let result = work();
        // A watcher that gives up keeps the lock, so only one of the two threads ever prints a result.
        *self.duty() = None;
        result
    }

    fn duty(&self) -> MutexGuard<'_, Option<GiveUp>> {
        self.give_up.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self) {
        let mut interrupted_at = None;
        loop {
            thread::sleep(PAUSE);
            if self.signals.flag.load(Ordering::Relaxed) {
                self.signals.allow_second(interrupted_at.get_or_insert_with(Instant::now).elapsed());
            }
            let Some(status) = self.breach(interrupted_at) else { continue };
            let mut duty = self.duty();
            if let Some(give_up) = duty.take() {
                let result = give_up(status).inspect_err(|error| terminal::error(error));
                process::exit(if result.is_ok() { Exit::Success } else { Exit::BadInput } as i32);
            }
        }
    }

    fn breach(&self, interrupted_at: Option<Instant>) -> Option<Status> {
        if interrupted_at.is_some_and(|moment| moment.elapsed() > GRACE) {
            return Some(Status::Interrupted);
        }
        if self.time_limit.is_some_and(|limit| self.started.elapsed() > limit.saturating_add(GRACE)) {
            return Some(Status::TimeLimit);
        }
        let limit = self.memory_limit?;
        let slack = LEAST_SLACK.max((SLACK * limit as f64) as usize);
        if memory::resident()? > limit.saturating_add(slack) { Some(Status::MemoryLimit) } else { None }
    }
}

/// What a search has told its observer so far.
#[derive(Default)]
pub(super) struct Findings(Mutex<Latest>);

#[derive(Default, Clone)]
struct Latest {
    progress: Option<Progress>,
    solution: Option<Vec<f64>>,
}

impl Findings {
    pub(super) fn observe(&self, event: Event<'_>) {
        let mut latest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::Solution(point) => latest.solution = Some(point.to_vec()),
            Event::Incumbent(progress) | Event::Tick(progress) => latest.progress = Some(progress),
            _ => {}
        }
    }

    fn outcome(&self, status: Status, model: &Model) -> Outcome {
        let Latest { progress, solution } = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Outcome::abandoned(status, model, progress, solution)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problems::{Instance, MaxCut};
    use crate::{Options, Sense};

    #[test]
    fn the_findings_hold_the_best_solution_and_a_valid_bound() {
        let task = Task::from_instance(Instance::new("max-cut", MaxCut::random(30, 1).unwrap()), None).unwrap();
        let findings = Findings::default();
        let solver = task.solver(0).options(Options::default().threads(1)).observer(|event| findings.observe(event));
        let finished = task.report(solver.solve().unwrap());
        let abandoned = task.report(findings.outcome(Status::TimeLimit, task.model()));
        assert_eq!((finished.status(), task.model().sense()), (Status::Optimal, Sense::Maximize));
        assert_eq!((abandoned.status(), abandoned.objective()), (Status::TimeLimit, finished.objective()));
        assert!(abandoned.bound().is_none_or(|bound| Some(bound) >= finished.objective()));
        assert!(task.check(abandoned.answer().unwrap()).is_accepted());
    }
}
