//! The engine that the options ask for.

use misdp_ipm::InteriorPoint;
use misdp_relax::EngineFactory;

use crate::{EngineChoice, Options, SolveError};

/// The caller's own engine if there is one, and otherwise the chosen one.
pub(crate) fn chosen(options: &Options) -> Result<EngineFactory, SolveError> {
    if let Some(own) = &options.own_engine {
        return Ok(own.clone());
    }
    let refuse = |reason: &str| Err(SolveError::Engine { engine: options.engine, reason: reason.into() });
    match options.engine {
        EngineChoice::Auto | EngineChoice::Ipm | EngineChoice::Lp => Ok(EngineFactory::new(InteriorPoint::new)),
        EngineChoice::Admm => Ok(EngineFactory::new(misdp_admm::AlternatingDirections::new)),
        #[cfg(feature = "scs")]
        EngineChoice::Scs => Ok(EngineFactory::new(misdp_scs::Scs::new)),
        #[cfg(feature = "clarabel")]
        EngineChoice::Clarabel => Ok(EngineFactory::new(misdp_clarabel::Clarabel::new)),
        EngineChoice::LowRank => refuse("the model has no sign block"),
        #[cfg(not(feature = "scs"))]
        EngineChoice::Scs => refuse("this build does not include it"),
        #[cfg(not(feature = "clarabel"))]
        EngineChoice::Clarabel => refuse("this build does not include it"),
    }
}
