//! The choice of a strategy for a model.

use std::cell::LazyCell;

use crate::packing::Packer;
use crate::sign::{ContinuousSign, SignStrategy};
use crate::tree::Search;
use crate::{EngineChoice, Outcome, SolveError};

/// Up to this many variables the interior-point engine solves a relaxation quickly, and more accurately.
const FEW_VARIABLES: usize = 400;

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
    if allows(EngineChoice::LowRank)
        && (options.engine == EngineChoice::LowRank || model.variable_count() > FEW_VARIABLES)
        && let Some(strategy) = ContinuousSign::detect(model)
    {
        return search.run(&strategy);
    }
    if let Some(packer) = &*packer {
        return search.run(packer);
    }
    crate::outer::solve(search)
}
