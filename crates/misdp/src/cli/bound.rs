//! `misdp bound`.

use std::time::Instant;

use super::input::InputArguments;
use super::search::SearchArguments;
use super::terminal::OutputArguments;
use super::{Exit, Result, interrupt};
use crate::report::Report;
use crate::{Solver, Status};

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
    let log = arguments.output.log();
    let task = arguments.input.load(&log)?;
    log.note(task.describe());

    let options = arguments.search.options(task.model(), started)?.interrupt(interrupt::flag()?);
    let solver = Solver::new(task.model()).options(options).observer(|event| log.observe(event));
    let outcome = if arguments.cuts { solver.root() } else { solver.relaxation() };

    let mut report = Report::without_answer(&task, outcome?);
    report.elapsed = started.elapsed();
    if arguments.cuts {
        // The status is about the relaxation, which is done when the root is. An incumbent is not its value.
        report.objective = None;
        if report.status == Status::NodeLimit && report.outcome().nodes() > 0 {
            report.status = Status::Optimal;
        }
    }
    report.details.insert("relaxation".into(), if arguments.cuts { "root-cuts" } else { "continuous" }.into());
    arguments.output.print(&report, || report.to_json())?;
    Ok(Exit::Success)
}
