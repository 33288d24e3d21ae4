//! `misdp bound`.

use std::time::Instant;

use super::input::{Block, InputArguments};
use super::search::SearchArguments;
use super::terminal::OutputArguments;
use super::watchdog::{Findings, keep};
use super::{Exit, Result};
use crate::report::Report;
use crate::solver::Event;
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

pub(crate) fn run(arguments: &'static Arguments, started: Instant) -> Result {
    let log = arguments.output.log();
    let watchdog = arguments.search.watchdog(started, &log)?;
    let load = || arguments.input.load_within(Block::Full, watchdog.memory_limit, &log);
    let task = keep(watchdog.loading(arguments.input.file.display(), &arguments.output, load)?);
    log.note(task.describe());

    let options = arguments.search.options(task.model(), started)?.interrupt(watchdog.interrupt());
    let findings = keep(Findings::default());
    let solver = Solver::new(task.model()).options(options).observer(|event| {
        // A point of the relaxation is no solution.
        if !matches!(event, Event::Solution(_)) {
            findings.observe(event);
        }
        log.observe(event);
    });
    let search = || if arguments.cuts { solver.root() } else { solver.relaxation() };
    let outcome = watchdog.searching(task, findings, search, |report| arguments.print(report))?;
    let mut report = Report::without_answer(task, outcome);
    report.elapsed = started.elapsed();
    arguments.print(report)?;
    Ok(Exit::Success)
}

impl Arguments {
    fn print(&self, mut report: Report) -> Result<()> {
        if self.cuts {
            // The status is about the relaxation, which is done when the root is. An incumbent is not its value.
            report.objective = None;
            if report.status == Status::NodeLimit && report.outcome().nodes() > 0 {
                report.status = Status::Optimal;
            }
        }
        report.details.insert("relaxation".into(), if self.cuts { "root-cuts" } else { "continuous" }.into());
        self.output.print(&report, || report.to_json())
    }
}
