//! `misdp solve`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use misdp::Solver;
use misdp::io::{SolutionFile, Source, write_file};

use crate::input::InputArguments;
use crate::log::Log;
use crate::report::{OutputArguments, Report};
use crate::search::SearchArguments;
use crate::task::Task;
use crate::{Result, terminal};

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
}

pub(crate) fn run(arguments: &Arguments, started: Instant) -> Result {
    let task = arguments.input.load()?;
    let log = Log::new(arguments.output.quiet);
    log.note(task.describe_model());

    let mut solver = Solver::new(task.model()).observer(|event| log.observe(event));
    if let Some(path) = &arguments.start
        && let Some(point) = start_point(&task, path)?
    {
        solver = solver.start(point);
    }
    let outcome = solver.options(arguments.search.options(task.model(), started)?).solve();
    log.finish();
    let outcome = outcome?;

    let mut report = Report::new(&outcome, started);
    let answer = outcome.solution().map(|point| task.decode(point));
    report.solution = answer.as_ref().map(|answer| answer.solution().clone());
    if let (Some(path), Some(answer)) = (&arguments.solution, &answer) {
        write_file(path, |out| answer.write(out))?;
    }
    report.print(&arguments.output)?;
    Ok(ExitCode::SUCCESS)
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
