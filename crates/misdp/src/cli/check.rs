//! `misdp check`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::given::{self, Given};
use super::input::{Block, InputArguments};
use super::interrupt::Signals;
use super::proof::{self, FORMULATION, ProofCheck};
use super::search::non_negative;
use super::terminal::OutputArguments;
use super::watchdog::Watchdog;
use super::{Exit, Result, memory};
use crate::io::{SolutionFile, Source};
use crate::log::Log;
use crate::task::Task;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("claim").required(true))]
pub(crate) struct Arguments {
    /// A file from `solve --solution` or `solve --json`, or a model's values as plain numbers
    #[arg(long, value_name = "FILE", group = "claim")]
    solution: Option<PathBuf>,
    /// A file from `solve --proof`, to be checked in exact arithmetic
    #[arg(long, value_name = "FILE", group = "claim")]
    proof: Option<PathBuf>,
    /// Give up on the proof after this many seconds
    #[arg(long, value_name = "S", value_parser = non_negative, allow_negative_numbers = true)]
    #[arg(conflicts_with = "solution")]
    time_limit: Option<f64>,
    /// Give up on the proof at this much memory: megabytes, or a size such as 2G [default: 80% of what Linux allows]
    #[arg(long, value_name = "SIZE", value_parser = memory::parse, conflicts_with = "solution")]
    memory_limit: Option<usize>,
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    output: OutputArguments,
}

pub(crate) fn run(arguments: &'static Arguments, started: Instant) -> Result {
    let log = arguments.output.log();
    let mut accepted = false;
    if let Some(path) = &arguments.solution {
        let task = arguments.load(&arguments.input, &log)?;
        let check = task.check(&SolutionFile::read(&Source::open(path)?)?);
        arguments.output.print(&check, || check.to_json())?;
        accepted = check.is_accepted();
    }
    if let Some(path) = &arguments.proof {
        let time_limit = arguments.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let memory_limit = memory::limit(arguments.memory_limit);
        let watchdog = Watchdog::start(started, time_limit, memory_limit, Signals::default());
        let print = move |check: &ProofCheck| arguments.output.print(check, || check.to_json());
        let give_up = move |limit| print(&ProofCheck::abandoned(limit, started));
        let check = watchdog.checking(|| arguments.check_proof(path, &log), give_up)?;
        print(&check)?;
        accepted = check.is_accepted();
    }
    Ok(if accepted { Exit::Success } else { Exit::Rejected })
}

impl Arguments {
    fn load(&self, input: &InputArguments, log: &Log<'_>) -> Result<Task> {
        let block = if self.proof.is_some() { Block::Full } else { Block::PartialIfSparse };
        let task = input.load_within(block, memory::limit(self.memory_limit), log)?;
        memory::refuse_if_too_large(task.model(), memory::installed())?;
        Ok(task)
    }

    /// A user who names the problem means that one, so the proof may then add only its formulation.
    fn check_proof(&self, path: &Path, log: &Log<'_>) -> Result<ProofCheck> {
        let mut proof = proof::Input::open(path)?;
        let mut options = self.given.0.clone();
        let is_formulation = |word: &String| word.starts_with(FORMULATION);
        let stored = proof.subject().options().iter().cloned();
        if options.is_empty() {
            options.extend(stored);
        } else if !options.iter().any(is_formulation) {
            options.extend(stored.filter(is_formulation));
        }
        let task = self.load(&given::parse(&self.input.file, &options)?, log)?;
        Ok(ProofCheck::of(&task, &mut proof, log)?.with_options(options))
    }
}
