//! All that a caller asks of one solve, as plain data.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use misdp_model::Model;
use misdp_relax::EngineFactory;

use crate::{CostUnits, EngineChoice, Event, Origin, Outcome, Recorder, Search, SolveError};

type Completer = fn(&Search<'_>) -> Result<Outcome, SolveError>;
type Heuristic<'a> = dyn Fn(&[f64], u64) -> Option<Vec<f64>> + Send + Sync + 'a;
type Observer<'a> = dyn Fn(Event<'_>) + Send + Sync + 'a;

/// What the builder `Solver` has collected.
pub struct Task<'a> {
    pub model: &'a Model,
    pub options: Settings,
    pub starts: Vec<Vec<f64>>,
    pub heuristic: Option<Box<Heuristic<'a>>>,
    pub observer: Option<Box<Observer<'a>>>,
    pub known_optimum: Option<Vec<f64>>,
    pub checkpoint: Option<(PathBuf, Duration)>,
    pub resume: Option<PathBuf>,
    pub proof: Option<Arc<Recorder>>,
    /// The caller's model, if `model` is a conditioned form of it.
    pub origin: Option<Origin<'a>>,
    /// What a cost of `model` is to the caller.
    pub cost_units: CostUnits,
    /// Solves for the continuous part of a start. Without it, starts are taken as they are.
    pub completer: Option<Completer>,
}

impl<'a> Task<'a> {
    pub fn new(model: &'a Model, options: Settings) -> Self {
        Self {
            model,
            options,
            starts: Vec::new(),
            heuristic: None,
            observer: None,
            known_optimum: None,
            checkpoint: None,
            resume: None,
            proof: None,
            origin: None,
            cost_units: CostUnits::default(),
            completer: None,
        }
    }
}

/// What the builder `Options` has collected.
#[derive(Debug, Clone)]
pub struct Settings {
    pub engine: EngineChoice,
    pub own_engine: Option<EngineFactory>,
    pub threads: Option<NonZeroUsize>,
    pub seed: u64,
    pub time_limit: Option<Duration>,
    pub node_limit: Option<u64>,
    pub memory_limit: Option<usize>,
    pub gap: Option<f64>,
    pub heuristics: bool,
    pub enumeration: bool,
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: EngineChoice::Auto,
            own_engine: None,
            threads: None,
            seed: 0,
            time_limit: None,
            node_limit: None,
            memory_limit: None,
            gap: None,
            heuristics: true,
            enumeration: true,
            interrupt: None,
        }
    }
}

impl Settings {
    pub fn thread_count(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}
