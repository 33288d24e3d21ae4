//! `misdp solve`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use misdp::Solver;
use misdp::io::{AtomicFile, Error, SolutionFile, Source, write_file};

use crate::cluster::ClusterArguments;
use crate::input::InputArguments;
use crate::log::Log;
use crate::report::{OutputArguments, Report};
use crate::search::SearchArguments;
use crate::task::Task;
use crate::{Result, plot, terminal};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    search: SearchArguments,
    /// Start from the solution in this file; a bad one is reported and skipped
    #[arg(long, value_name = "FILE", help_heading = "Search")]
    start: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArguments,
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
    cluster: ClusterArguments,
}

pub(crate) fn run(arguments: &Arguments, started: Instant) -> Result {
    let Some(front) = arguments.cluster.join()? else { return Ok(ExitCode::SUCCESS) };
    for path in [&arguments.solution, &arguments.proof, &arguments.plot].into_iter().flatten() {
        check_writable(path, &arguments.input.file)?;
    }
    let task = arguments.input.load()?;
    let log = Log::new(arguments.output.quiet);
    log.note(task.describe());

    let mut solver = with_heuristics(Solver::new(task.model()), &task, arguments)?.observer(|event| log.observe(event));
    if let Some(path) = &arguments.proof {
        solver = solver.proof(path);
    }
    let outcome = front.solve(solver.options(arguments.search.options(task.model(), started)?));
    let history = log.finish();
    let (outcome, traffic) = outcome?;

    let mut report = Report::new(&task, &outcome, started);
    report.details.extend(traffic);
    let answer = outcome.solution().and_then(|point| report.adopt(task.decode(point), task.model().sense()));
    // A file that cannot be written does not cost the result.
    let mut written = Ok(());
    match (&arguments.solution, &answer) {
        (Some(path), Some(answer)) => written = write_file(path, |out| answer.write(out)),
        (Some(path), None) => {
            terminal::warning(format_args!("{} is not written: there is no solution", path.display()))
        }
        (None, _) => {}
    }
    if let Some(path) = &arguments.plot {
        let drawing = plot::draw(&arguments.input.file, &task, &outcome, &report, &history);
        written = written.and(write_file(path, |out| out.write_all(drawing.as_bytes())));
    }
    report.print(&arguments.output)?;
    written?;
    Ok(ExitCode::SUCCESS)
}

/// Fails before a long search on what would fail after it.
pub(crate) fn check_writable(path: &Path, input: &Path) -> Result<()> {
    if path == Path::new("-") {
        return Err("standard output carries the result; name a file instead of -".into());
    }
    if fs::canonicalize(path).is_ok_and(|path| fs::canonicalize(input).is_ok_and(|input| input == path)) {
        return Err(Error::new(path.display(), "is the input, and will not be overwritten").into());
    }
    // Opening and closing a named pipe would end it.
    let is_special = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
    if !is_special {
        AtomicFile::create(path)?;
    }
    Ok(())
}

/// Gives the solver the user's start point and the problem's own heuristics.
fn with_heuristics<'a>(mut solver: Solver<'a>, task: &'a Task, arguments: &Arguments) -> Result<Solver<'a>> {
    if let Some(path) = &arguments.start
        && let Some(point) = start_point(task, path)?
    {
        solver = solver.start(point);
    }
    if let Task::Problem(_, built) = task {
        if let Some(point) = built.start(arguments.search.seed) {
            solver = solver.start(point);
        }
        if built.has_improver() {
            solver = solver.heuristic(|relaxed, seed| built.improve(relaxed, seed));
        }
    }
    Ok(solver)
}

/// The point in a `--start` file. A file that cannot be read is an error; a point that is not feasible is a warning.
fn start_point(task: &Task, path: &Path) -> Result<Option<Vec<f64>>> {
    let stored = SolutionFile::read(&Source::open(path)?)?;
    let feasible =
        |point: Vec<f64>| task.model().check(&point).map(|_| point).map_err(|violation| violation.to_string());
    let refuse =
        |cause: &String| terminal::warning(format_args!("{}: the start point is refused: {cause}", path.display()));
    Ok(task.encode(&stored).and_then(feasible).inspect_err(refuse).ok())
}
