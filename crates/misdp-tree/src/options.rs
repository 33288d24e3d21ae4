//! Limits and choices for a solve.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use misdp_relax::EngineFactory;

use crate::{EngineChoice, Settings};

/// Limits and choices for a solve. The default uses all cores and sets no limit.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options(Settings);

impl From<Options> for Settings {
    fn from(options: Options) -> Self {
        options.0
    }
}

impl Options {
    /// Chooses the engine.
    pub fn engine(self, engine: EngineChoice) -> Self {
        Self(Settings { engine, ..self.0 })
    }

    /// Solves every relaxation with engines of the caller's own, whatever the model's structure.
    pub fn own_engine(self, engines: EngineFactory) -> Self {
        Self(Settings { own_engine: Some(engines), ..self.0 })
    }

    /// Searches on this many threads; 0 means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self(Settings { threads: NonZeroUsize::new(threads), ..self.0 })
    }

    /// Seeds the random choices. One thread with one seed gives the same search each time on one kind of processor.
    pub fn seed(self, seed: u64) -> Self {
        Self(Settings { seed, ..self.0 })
    }

    /// Stops after this much wall time. On a model with millions of coefficients, the last step may take seconds.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self(Settings { time_limit: Some(limit), ..self.0 })
    }

    /// Stops after this many nodes.
    pub fn node_limit(self, limit: u64) -> Self {
        Self(Settings { node_limit: Some(limit), ..self.0 })
    }

    /// Keeps the whole process under about this many bytes: first by dropping warm starts, then by stopping.
    ///
    /// A stage that is estimated not to fit is not begun. Only on Linux is the process's memory known; elsewhere the
    /// limit applies to each estimate, and to the open nodes.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self(Settings { memory_limit: Some(bytes), ..self.0 })
    }

    /// Accepts a solution within `gap * max(1, |objective|)` of the bound as optimal.
    ///
    /// Without this, an objective that only takes multiples of some step is closed completely, and any other to 1e-5
    /// of the part of its value that is not constant, in whatever units.
    pub fn gap(self, gap: f64) -> Self {
        Self(Settings { gap: Some(gap), ..self.0 })
    }

    /// Switches rounding, local search, diving and the heuristic callback on (the default) or off.
    pub fn heuristics(self, heuristics: bool) -> Self {
        Self(Settings { heuristics, ..self.0 })
    }

    /// Switches the enumeration of nodes with a handful of free variables on (the default) or off.
    pub fn enumeration(self, enumeration: bool) -> Self {
        Self(Settings { enumeration, ..self.0 })
    }

    /// Stops soon after `flag` is set, from a signal handler or another thread.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self(Settings { interrupt: Some(flag), ..self.0 })
    }
}
