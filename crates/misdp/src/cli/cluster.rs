//! Long searches: `--checkpoint`, `--resume` and `--mpi`.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Map, Value};

use super::Result;
use crate::log::Log;
use crate::{Options, Outcome, Solver, Task};

#[derive(clap::Args)]
#[command(next_help_heading = "Long searches")]
pub(crate) struct ClusterArguments {
    /// Save the search to this file at intervals and when it stops, Ctrl-C and SIGTERM included
    #[arg(long, value_name = "FILE")]
    pub(crate) checkpoint: Option<PathBuf>,
    /// The seconds between checkpoints
    #[arg(long, value_name = "S", default_value = "60", value_parser = interval, requires = "checkpoint")]
    #[arg(allow_negative_numbers = true)]
    checkpoint_interval: Duration,
    /// Continue the search saved in this file, on any number of threads or ranks
    #[arg(long, value_name = "FILE")]
    pub(crate) resume: Option<PathBuf>,
    /// Share the search among the ranks that mpirun or srun started (needs the feature mpi)
    #[arg(long)]
    mpi: bool,
}

fn interval(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds =
        text.parse().ok().filter(|seconds| *seconds >= 0.0).ok_or("expected a number that is not negative")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// The process that reads the file and prints: rank 0, or the only one.
pub(crate) struct Front<'a> {
    arguments: &'a ClusterArguments,
    leader: Option<ranks::Leader>,
}

impl ClusterArguments {
    /// The task that the checkpoint to resume was written for: this one, that with the full block, or its form in
    /// release 0.1.0.
    pub(crate) fn task_to_resume(&self, task: Task, log: &Log<'_>) -> Task {
        let Some(path) = &self.resume else { return task };
        // A solver compares the checkpoint with its model before it looks at the clock.
        let at_once = Options::default().threads(1).time_limit(Duration::ZERO);
        let fits = |task: &Task| Solver::new(task.model()).resume(path).options(at_once.clone()).solve().is_ok();
        if task.is_partial() && !fits(&task) {
            return task.in_full().filter(fits).unwrap_or(task);
        }
        let Some(earlier) = task.version_1().filter(fits) else { return task };
        log.warning("the checkpoint is about the model of release 0.1.0, which rounded the constraints' decimals");
        earlier
    }

    /// Whether the search must end by itself, because other ranks wait for it or it has a checkpoint to write.
    pub(crate) fn needs_orderly_end(&self) -> bool {
        self.mpi || self.checkpoint.is_some()
    }

    /// On any rank but 0, does that rank's whole work and returns `None`.
    pub(crate) fn join(&self) -> Result<Option<Front<'_>>> {
        let front = |leader| Front { arguments: self, leader };
        Ok(if self.mpi { ranks::join()?.map(Some).map(front) } else { Some(front(None)) })
    }
}

impl Front<'_> {
    /// Solves, and returns the fields that the report gains.
    pub(crate) fn solve(self, mut solver: Solver<'_>) -> Result<(Outcome, Map<String, Value>)> {
        if let Some(path) = &self.arguments.checkpoint {
            solver = solver.checkpoint(path, self.arguments.checkpoint_interval);
        }
        if let Some(path) = &self.arguments.resume {
            solver = solver.resume(path);
        }
        match self.leader {
            Some(leader) => ranks::solve(leader, solver),
            None => Ok((solver.solve()?, Map::new())),
        }
    }
}

#[cfg(feature = "mpi")]
mod ranks {
    use crate::cli::interrupt::Signals;
    use crate::cli::watchdog::Watchdog;
    pub(super) use crate::mpi::Leader;
    use crate::mpi::Role;

    use super::{Map, Outcome, Result, Solver, Value};

    pub(super) fn join() -> Result<Option<Leader>> {
        match crate::mpi::join()? {
            Role::Leader(leader) => Ok(Some(leader)),
            Role::Follower(follower) => {
                let watchdog = Watchdog::start(std::time::Instant::now(), None, None, Signals::register()?);
                follower.interrupt(watchdog.interrupt()).serve();
                Ok(None)
            }
        }
    }

    pub(super) fn solve(leader: Leader, solver: Solver<'_>) -> Result<(Outcome, Map<String, Value>)> {
        let (outcome, traffic) = leader.solve(solver)?;
        let seconds = |time: std::time::Duration| Value::from(time.as_micros() as f64 / 1e6);
        let fields = [
            ("ranks", traffic.ranks.into()),
            ("threads", traffic.threads.into()),
            ("search_seconds", seconds(outcome.elapsed())),
            ("idle_seconds", seconds(traffic.idle)),
            ("messages", traffic.messages.into()),
            ("bytes", traffic.bytes.into()),
            ("transfers", traffic.transfers.into()),
            ("moved_nodes", traffic.moved_nodes.into()),
            ("moved_bytes", traffic.moved_bytes.into()),
        ];
        Ok((outcome, fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()))
    }
}

#[cfg(not(feature = "mpi"))]
mod ranks {
    use super::{Map, Outcome, Result, Solver, Value};

    pub(super) enum Leader {}

    pub(super) fn join() -> Result<Option<Leader>> {
        Err("--mpi needs a build with the feature mpi: cargo install misdp --features mpi".into())
    }

    pub(super) fn solve(leader: Leader, _: Solver<'_>) -> Result<(Outcome, Map<String, Value>)> {
        match leader {}
    }
}
