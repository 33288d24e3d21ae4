//! The choice of a strategy for a model.

use crate::tree::Search;
use crate::{Outcome, SolveError};

/// Runs the most specific strategy that applies and that the chosen engine allows.
pub(crate) fn solve(search: &Search<'_>) -> Result<Outcome, SolveError> {
    crate::outer::solve(search)
}
