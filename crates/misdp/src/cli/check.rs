//! `misdp check`.

use std::path::PathBuf;

use super::input::InputArguments;
use super::proof::ProofCheck;
use super::terminal::OutputArguments;
use super::{Exit, Result, memory};
use crate::io::{SolutionFile, Source};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("claim").required(true))]
pub(crate) struct Arguments {
    /// A file from `solve --solution` or `solve --json`, or a model's values as plain numbers
    #[arg(long, value_name = "FILE", group = "claim")]
    solution: Option<PathBuf>,
    /// A file from `solve --proof`, to be checked in exact arithmetic
    #[arg(long, value_name = "FILE", group = "claim")]
    proof: Option<PathBuf>,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    output: OutputArguments,
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let log = arguments.output.log();
    let task = arguments.input.load(&log)?;
    memory::refuse_if_too_large(task.model(), memory::installed())?;
    let mut accepted = false;
    if let Some(path) = &arguments.solution {
        let check = task.check(&SolutionFile::read(&Source::open(path)?)?);
        arguments.output.print(&check, || check.to_json())?;
        accepted = check.is_accepted();
    }
    if let Some(path) = &arguments.proof {
        let check = ProofCheck::new(&task, path, &log)?;
        arguments.output.print(&check, || check.to_json())?;
        accepted = check.is_accepted();
    }
    Ok(if accepted { Exit::Success } else { Exit::Rejected })
}
