//! Limits and choices for a solve.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use misdp_relax::EngineFactory;

/// What solves the relaxations.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EngineChoice {
    /// Whichever suits the model's structure.
    #[default]
    Auto,
    /// The low-rank engine, for models with a sign block.
    LowRank,
    /// The alternating direction method of multipliers.
    Admm,
    /// The interior-point method.
    Ipm,
    /// Linear programs that approximate the blocks from outside.
    Lp,
    /// SCS, with the feature `scs`.
    Scs,
    /// Clarabel, with the feature `clarabel`.
    Clarabel,
}

impl EngineChoice {
    /// Every choice, whether or not its feature is enabled.
    pub const ALL: &[Self] = &[Self::Auto, Self::LowRank, Self::Admm, Self::Ipm, Self::Lp, Self::Scs, Self::Clarabel];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::LowRank => "low-rank",
            Self::Admm => "admm",
            Self::Ipm => "ipm",
            Self::Lp => "lp",
            Self::Scs => "scs",
            Self::Clarabel => "clarabel",
        }
    }
}

impl fmt::Display for EngineChoice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

/// Limits and choices for a solve. The default uses all cores and sets no limit.
#[derive(Debug, Clone)]
#[must_use]
pub struct Options {
    pub(crate) engine: EngineChoice,
    pub(crate) own_engine: Option<EngineFactory>,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) seed: u64,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) node_limit: Option<u64>,
    pub(crate) memory_limit: Option<usize>,
    pub(crate) gap: Option<f64>,
    pub(crate) heuristics: bool,
    pub(crate) enumeration: bool,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Options {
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

impl Options {
    /// Chooses the engine.
    pub fn engine(self, engine: EngineChoice) -> Self {
        Self { engine, ..self }
    }

    /// Solves every relaxation with engines of the caller's own, whatever the model's structure.
    pub fn own_engine(self, engines: EngineFactory) -> Self {
        Self { own_engine: Some(engines), ..self }
    }

    /// Searches on this many threads; 0 means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Seeds the random choices. One thread with one seed gives the same search each time on one kind of processor.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Stops after this much wall time. On a model with millions of coefficients, the last step may take seconds.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops after this many nodes.
    pub fn node_limit(self, limit: u64) -> Self {
        Self { node_limit: Some(limit), ..self }
    }

    /// Keeps the whole process under about this many bytes: first by dropping warm starts, then by stopping.
    ///
    /// A stage that is estimated not to fit is not begun. Only on Linux is the process's memory known; elsewhere the
    /// limit applies to each estimate, and to the open nodes.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Accepts a solution within `gap * max(1, |objective|)` of the bound as optimal.
    ///
    /// Without this, an objective that only takes multiples of some step is closed completely, and any other to 1e-5.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap: Some(gap), ..self }
    }

    /// Switches rounding, local search, diving and the heuristic callback on (the default) or off.
    pub fn heuristics(self, heuristics: bool) -> Self {
        Self { heuristics, ..self }
    }

    /// Switches the enumeration of nodes with a handful of free variables on (the default) or off.
    pub fn enumeration(self, enumeration: bool) -> Self {
        Self { enumeration, ..self }
    }

    /// Stops soon after `flag` is set, from a signal handler or another thread.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}
