//! `misdp solve`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::cluster::{ClusterArguments, Front};
use super::given::Given;
use super::input::{Block, InputArguments};
use super::proof::FORMULATION;
use super::search::SearchArguments;
use super::terminal::OutputArguments;
use super::watchdog::{Findings, keep};
use super::{Exit, Result, outputs};
use crate::Solver;
use crate::io::{SolutionFile, Source, write_file};
use crate::log::Log;
use crate::report::Report;
use crate::task::Task;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    pub(super) input: InputArguments,
    #[command(flatten)]
    search: SearchArguments,
    /// Start from the solution in this file; a bad one is reported and skipped
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    start: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArguments,
    /// Report the time and the counts of each stage, engine, family of cuts and heuristic
    #[arg(long, help_heading = "Output")]
    statistics: bool,
    /// Write the best solution to this file, as JSON
    #[arg(long, value_name = "OUT", help_heading = "Output")]
    solution: Option<PathBuf>,
    /// Write a proof of the result to this file, for `misdp check --proof`
    #[arg(long, value_name = "OUT", help_heading = "Output")]
    proof: Option<PathBuf>,
    /// Draw the solution, and the bound and incumbent over time
    #[arg(long, value_name = "OUT.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    pub(super) cluster: ClusterArguments,
}

pub(crate) fn run(arguments: &'static Arguments, started: Instant) -> Result {
    let Some(front) = arguments.cluster.join()? else { return Ok(Exit::Success) };
    arguments.check_outputs()?;
    let log = keep(arguments.output.log());
    let watchdog = arguments.search.watchdog(started, log)?;
    let task = keep(watchdog.loading(arguments.input.file.display(), &arguments.output, || arguments.load(log))?);
    let findings = keep(Findings::default());
    let search = || {
        let solver = arguments.solver(task, None, log)?.observer(|event| {
            findings.observe(event);
            log.observe(event);
        });
        arguments.search(task, solver, front, watchdog.interrupt(), started)
    };
    let finish = move |report: Report| {
        // A file that cannot be written does not cost the result.
        let written = arguments.write_outputs(task, &report, None, log);
        arguments.output.print(&report, || report.to_json())?;
        written
    };
    let needs_orderly_end = arguments.cluster.needs_orderly_end() || arguments.proof.is_some();
    finish(if needs_orderly_end { search() } else { watchdog.searching(task, findings, search, finish) }?)?;
    Ok(Exit::Success)
}

impl Arguments {
    /// Reads the input and builds its model.
    pub(super) fn load(&self, log: &Log<'_>) -> Result<Task> {
        let task = self.input.load_within(self.block(), self.search.memory_limit(), log)?;
        Ok(self.cluster.task_to_resume(task, log))
    }

    fn block(&self) -> Block {
        // A checkpoint knows which of the two it is about.
        let may_be_partial = self.search.takes_partial_blocks() || self.cluster.resume.is_some();
        if may_be_partial && self.proof.is_none() { Block::PartialIfSparse } else { Block::Full }
    }

    pub(super) fn check_outputs(&self) -> Result<()> {
        let paths = [&self.solution, &self.proof, &self.plot].into_iter().flatten();
        paths.clone().try_for_each(|path| outputs::check_writable(path, &self.input.file))?;
        outputs::check_distinct(paths.chain(&self.cluster.checkpoint))
    }

    /// Gives the solver the log, the user's start point, the problem's own heuristics and the proof's file.
    pub(super) fn solver<'a>(
        &self,
        task: &'a Task,
        start: Option<&SolutionFile>,
        log: &'a Log<'_>,
    ) -> Result<Solver<'a>> {
        log.note(task.describe());
        let stored = self.start.as_ref().map(|path| SolutionFile::read(&Source::open(path)?)).transpose()?;
        let mut solver = Solver::new(task.model());
        if let Some(start) = start.or(stored.as_ref()) {
            let name = self.start.as_deref().unwrap_or(Path::new("start")).display();
            match start_point(task, start) {
                Ok(point) => solver = solver.start(point),
                Err(cause) => log.warning(format_args!("{name}: the start point is refused: {cause}")),
            }
        }
        if let Some(path) = &self.proof {
            solver = solver.proof_with_options(path, self.model_options(task));
        }
        Ok(task.with_heuristics(solver, self.search.seed).observer(|event| log.observe(event)))
    }

    /// The input options, with the formulation even where it is the default, which a later release may change.
    fn model_options(&self, task: &Task) -> Vec<String> {
        let mut words = self.given.0.clone();
        if let Some(formulation) = task.details().get("formulation").and_then(|name| name.as_str()) {
            words.retain(|word| !word.starts_with(FORMULATION));
            words.push(format!("{FORMULATION}{formulation}"));
        }
        words
    }

    /// Runs the search within its limits.
    pub(super) fn search(
        &self,
        task: &Task,
        solver: Solver<'_>,
        front: Front<'_>,
        interrupt: Arc<AtomicBool>,
        started: Instant,
    ) -> Result<Report> {
        let options = self.search.options(task.model(), started)?.interrupt(interrupt);
        let (outcome, traffic) = front.solve(solver.options(options))?;
        let mut report = task.report(outcome);
        report.elapsed = started.elapsed();
        report.details.extend(traffic);
        report.shows_statistics = self.statistics;
        Ok(report)
    }

    /// Writes the solution and the plot, in which `names` replace the objects' numbers.
    pub(super) fn write_outputs(
        &self,
        task: &Task,
        report: &Report,
        names: Option<&[String]>,
        log: &Log<'_>,
    ) -> Result<()> {
        let mut written = Ok(());
        match (&self.solution, report.answer()) {
            (Some(path), Some(answer)) => written = write_file(path, |out| answer.write(out)),
            (Some(path), None) => log.warning(format_args!("{} is not written: there is no solution", path.display())),
            (None, _) => {}
        }
        if let Some(path) = &self.plot {
            let drawing = task.plot_with_names(&title(&self.input.file), report, &log.history(), names);
            written = written.and(write_file(path, |out| out.write_all(drawing.as_bytes())));
        }
        Ok(written?)
    }
}

/// The input's name in the plot.
pub(super) fn title(file: &Path) -> String {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    if name == "-" { "standard input".into() } else { name.into() }
}

/// A stored solution as a feasible point of the model, or why it is none.
fn start_point(task: &Task, stored: &SolutionFile) -> std::result::Result<Vec<f64>, String> {
    let point = task.encode(stored)?;
    task.model().check(&point).map_err(|violation| violation.to_string())?;
    Ok(point)
}
