//! The choice between linear programs and the interior-point tree for a model without discrete matrix structure.

use super::Outer;
use crate::general::General;
use crate::tree::Search;
use crate::{EngineChoice, Outcome, SolveError};

/// Solves with the engine that the options name, or with the one that suits the model.
pub(crate) fn solve(search: &Search<'_>) -> Result<Outcome, SolveError> {
    let (general, options) = (General::new(search)?, search.options());
    if options.own_engine.is_some() || !matches!(options.engine, EngineChoice::Auto | EngineChoice::Lp) {
        return search.run(&general);
    }
    let outer = Outer::new(general);
    if options.engine == EngineChoice::Lp || !outer.connectivity.is_empty() {
        search.run(&outer)
    } else {
        search.run(&outer.general)
    }
}
