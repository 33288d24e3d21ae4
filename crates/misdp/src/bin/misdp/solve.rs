//! `misdp solve`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use misdp::Solver;
use misdp::io::{SolutionFile, Source, write_file};

use crate::cluster::ClusterArguments;
use crate::input::InputArguments;
use crate::log::Log;
use crate::report::{OutputArguments, Report};
use crate::search::SearchArguments;
use crate::task::Task;
use crate::{Result, outputs, plot, terminal};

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
    let paths = [&arguments.solution, &arguments.proof, &arguments.plot].into_iter().flatten();
    paths.clone().try_for_each(|path| outputs::check_writable(path, &arguments.input.file))?;
    outputs::check_distinct(paths.chain(&arguments.cluster.checkpoint))?;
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
