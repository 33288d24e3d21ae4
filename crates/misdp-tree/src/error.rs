//! Why a solve could not give an outcome.

use misdp_model::ModelError;

use crate::EngineChoice;

/// Bad input. Infeasibility, unboundedness and limits are not errors but a [`Status`](crate::Status).
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The model is malformed.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// An option has a value that makes no sense.
    #[error("{0}")]
    Option(String),
    /// The chosen engine is not built in, or cannot solve this model.
    #[error("the {engine} engine cannot be used: {reason}")]
    #[non_exhaustive]
    Engine {
        /// The engine that was asked for.
        engine: EngineChoice,
        /// Why it cannot be used.
        reason: String,
    },
    /// A checkpoint cannot be resumed, or the first one cannot be written.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    Checkpoint {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// A proof was asked for, but the model is out of scope or the file cannot be written.
    #[error("no proof can be made: {0}")]
    Proof(String),
    /// Under `Solver::audit`, a step of the search contradicted the known optimum.
    #[error("the audit failed: {0}")]
    Audit(String),
}

impl SolveError {
    #[doc(hidden)]
    pub fn engine(engine: EngineChoice, reason: &str) -> Self {
        Self::Engine { engine, reason: reason.into() }
    }
}
