//! `misdp bound`.

use std::process::ExitCode;
use std::time::Instant;

use misdp::{Solver, Status};

use crate::Result;
use crate::input::InputArguments;
use crate::log::Log;
use crate::report::{OutputArguments, Report};
use crate::search::SearchArguments;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Strengthen the relaxation with the cuts of the root node
    #[arg(long)]
    cuts: bool,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    output: OutputArguments,
}

pub(crate) fn run(arguments: &Arguments, started: Instant) -> Result {
    let task = arguments.input.load()?;
    let log = Log::new(arguments.output.quiet);
    log.note(task.describe());

    let options = arguments.search.options(task.model(), started)?;
    let solver = Solver::new(task.model()).options(options).observer(|event| log.observe(event));
    let outcome = if arguments.cuts { solver.root() } else { solver.relaxation() };
    log.finish();

    let mut report = Report::new(&task, &outcome?, started);
    if arguments.cuts {
        // The status is about the relaxation, which is done when the root is. An incumbent is not its value.
        report.objective = None;
        if report.status == Status::NodeLimit && report.nodes > 0 {
            report.status = Status::Optimal;
        }
    }
    report.details.insert("relaxation".into(), if arguments.cuts { "root-cuts" } else { "continuous" }.into());
    report.print(&arguments.output)?;
    Ok(ExitCode::SUCCESS)
}
