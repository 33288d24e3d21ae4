//! The choice of a strategy for a model.

use std::cell::LazyCell;

use crate::packing::Packer;
use crate::sign::SignStrategy;
use crate::tree::Search;
use crate::{EngineChoice, Outcome, SolveError};

/// Runs the most specific strategy that applies and that the chosen engine allows.
pub(crate) fn solve(search: &Search<'_>) -> Result<Outcome, SolveError> {
    if let Some(recorder) = &search.solver().proof {
        return crate::proof::solve(search, recorder);
    }
    let (model, options) = (search.model(), search.options());
    let allows = |engine| options.own_engine.is_none() && [EngineChoice::Auto, engine].contains(&options.engine);
    let packer = LazyCell::new(|| allows(EngineChoice::Admm).then(|| Packer::detect(model)).flatten());
    if allows(EngineChoice::LowRank)
        && !(Packer::may_be_preferred(model) && packer.as_ref().is_some_and(Packer::is_preferred))
        && let Some(strategy) = SignStrategy::detect(model)
    {
        return search.run(&strategy);
    }
    if let Some(packer) = &*packer {
        return search.run(packer);
    }
    crate::outer::solve(search)
}
