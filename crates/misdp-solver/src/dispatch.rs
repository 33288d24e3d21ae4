//! The choice of a strategy for a model.

use crate::sign::SignStrategy;
use crate::tree::Search;
use crate::{EngineChoice, Outcome, SolveError};

/// Runs the most specific strategy that applies and that the chosen engine allows.
pub(crate) fn solve(search: &Search<'_>) -> Result<Outcome, SolveError> {
    if matches!(search.options().engine, EngineChoice::Auto | EngineChoice::LowRank)
        && search.options().own_engine.is_none()
        && let Some(strategy) = SignStrategy::detect(search.model())
    {
        return search.run(&strategy);
    }
    crate::outer::solve(search)
}
