//! The limits and choices that `solve` and `bound` share.

use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::interrupt::Signals;
use super::watchdog::Watchdog;
use super::{Result, memory};
use crate::log::Log;
use crate::{EngineChoice, Model, Options};

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub(crate) struct SearchArguments {
    /// What solves the relaxations
    #[arg(long, default_value = "auto", value_parser = engine_parser())]
    engine: EngineChoice,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<u16>,
    /// Seeds the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
    /// Stop after this many seconds, reading included
    #[arg(long, value_name = "S", value_parser = non_negative, allow_negative_numbers = true)]
    pub(crate) time_limit: Option<f64>,
    /// Stop after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Stop before using more memory: megabytes, or a size such as 2G [default: 80% of what Linux allows]
    #[arg(long, value_name = "SIZE", value_parser = memory::parse)]
    memory_limit: Option<usize>,
    /// The relative gap that counts as optimal [default: 0 if the objective moves in steps, else 1e-5]
    #[arg(long, value_name = "G", value_parser = non_negative, allow_negative_numbers = true)]
    gap: Option<f64>,
}

impl SearchArguments {
    /// A limit too long for a duration is no limit.
    fn time_limit(&self) -> Option<Duration> {
        self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
    }

    pub(crate) fn memory_limit(&self) -> Option<usize> {
        memory::limit(self.memory_limit)
    }

    /// From here on, Ctrl-C ends the command with a result.
    pub(super) fn watchdog(&self, started: Instant, log: &Log<'_>) -> Result<&'static Watchdog> {
        let memory_limit = self.memory_limit();
        if let Some(limit) = memory_limit.filter(|&limit| self.memory_limit.is_some_and(|wanted| wanted != limit)) {
            let megabytes = memory::megabytes(limit);
            log.warning(format_args!("--memory-limit is more than the system allows; the limit is {megabytes:.0} MB"));
        }
        Ok(Watchdog::start(started, self.time_limit(), memory_limit, Signals::register()?))
    }

    /// Whether the engine makes good use of a partial sign block. The others would see only its linear rows.
    pub(crate) fn takes_partial_blocks(&self) -> bool {
        matches!(self.engine, EngineChoice::Auto | EngineChoice::LowRank | EngineChoice::Lp)
    }

    /// The solver's options for a search that starts now.
    pub(crate) fn options(&self, model: &Model, started: Instant) -> Result<Options> {
        memory::refuse_if_too_large(model, memory::installed())?;
        let mut options =
            Options::default().engine(self.engine).threads(self.threads.map_or(0, usize::from)).seed(self.seed);
        if let Some(limit) = self.time_limit() {
            options = options.time_limit(limit.saturating_sub(started.elapsed()));
        }
        if let Some(limit) = self.node_limit {
            options = options.node_limit(limit);
        }
        if let Some(limit) = self.memory_limit() {
            options = options.memory_limit(limit);
        }
        if let Some(gap) = self.gap {
            options = options.gap(gap);
        }
        Ok(options)
    }
}

fn engine_parser() -> impl TypedValueParser<Value = EngineChoice> {
    PossibleValuesParser::new(EngineChoice::ALL.iter().map(|engine| engine.name()))
        .map(|name| EngineChoice::ALL.iter().copied().find(|engine| engine.name() == name).unwrap_or_default())
}

pub(super) fn non_negative(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|value| *value >= 0.0).ok_or("expected a number that is not negative")
}
