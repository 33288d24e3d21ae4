//! The choice of a strategy for a model.

use crate::general::General;
use crate::tree::Search;
use crate::{Outcome, SolveError};

/// Runs the most specific strategy that applies and that the chosen engine allows.
pub(crate) fn solve(search: &Search<'_>) -> Result<Outcome, SolveError> {
    if search.options().engine == crate::EngineChoice::Lp {
        return search.run(&crate::outer::Outer::new(General::new(search)?));
    }
    search.run(&General::new(search)?)
}
