//! The command inside another program, such as the Python package.
//!
//! The host names its options as flags, so it has every option of the command with the same checks. Nothing here prints
//! or touches signals.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use clap::Parser;
use serde_json::Value;

use super::matrix::{analyze, count};
use super::proof::ProofCheck;
use super::{Result, memory, solve};
use crate::io::SolutionFile;
use crate::ndarray::Array2;
use crate::solver::Progress;
use crate::{Log, Report, Task};

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Flags {
    #[command(flatten)]
    arguments: solve::Arguments,
}

/// One `misdp solve`, step by step. Its time limit runs from its making.
pub struct Call {
    arguments: solve::Arguments,
    /// What a plot calls the vertices, cities or items.
    names: Option<Vec<String>>,
    started: Instant,
}

impl Call {
    /// Takes what follows `misdp solve`. With `text` as the content, the file is only a name for messages.
    pub fn new(flags: Vec<OsString>, text: Option<String>, names: Option<Vec<String>>) -> Result<Self> {
        let mut arguments = Flags::try_parse_from(flags).map_err(|error| without_usage(&error))?.arguments;
        arguments.input.text = text;
        arguments.check_outputs()?;
        Ok(Self { arguments, names, started: Instant::now() })
    }

    /// Reads the input and builds its model.
    pub fn load(&self, log: &Log<'_>) -> Result<Task> {
        let task = self.arguments.load(log)?;
        memory::refuse_if_too_large(task.model(), memory::installed())?;
        Ok(task)
    }

    /// Solves until `interrupt` is set, and writes the output files. One that cannot be written is a warning.
    pub fn solve(
        &self,
        task: &Task,
        start: Option<&SolutionFile>,
        log: &Log<'_>,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Report> {
        let front = self.arguments.cluster.join()?.ok_or("only the first rank has a result")?;
        let solver = self.arguments.solver(task, start, log)?;
        let report = self.arguments.search(task, solver, front, interrupt, self.started)?;
        if let Err(error) = self.arguments.write_outputs(task, &report, self.names.as_deref(), log) {
            log.warning(error);
        }
        Ok(report)
    }

    /// What `--plot` writes.
    pub fn plot(&self, task: &Task, report: &Report, history: &[Progress]) -> String {
        task.plot_with_names(&solve::title(&self.arguments.input.file), report, history, self.names.as_deref())
    }
}

/// The cause and any suggestion, without the advice that fits only a shell.
fn without_usage(error: &clap::Error) -> String {
    let text = error.to_string();
    let mut lines = text.trim_start_matches("error: ").lines().map(str::trim);
    let cause = lines.next().unwrap_or_default();
    let details = lines.take_while(|line| !line.starts_with("Usage") && !line.starts_with("For more"));
    let details = details.filter(|line| !line.is_empty() && !line.starts_with("tip: to pass"));
    [cause].into_iter().chain(details).collect::<Vec<_>>().join(" ")
}

/// What `misdp check --proof --json` prints.
pub fn check_proof(task: &Task, path: &Path, log: &Log<'_>) -> Result<Value> {
    Ok(ProofCheck::new(task, path, log)?.to_json())
}

/// What `misdp matrix analyze --json` prints.
pub fn analyze_matrix(entries: &Array2<i8>) -> Result<Value> {
    Ok(analyze::Analysis::new(entries, None)?.json())
}

/// What `misdp matrix count` prints.
pub fn count_matrices(entries: &str, order: usize, rank: usize) -> Result<String> {
    count::digits(count::alphabet(entries)?, order, rank)
}
