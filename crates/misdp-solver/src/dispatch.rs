//! The choice of a strategy for a model.

use std::cell::LazyCell;

use crate::{EngineChoice, Outcome, SolveError, footprint};
use misdp_boxes::{Boxes, version_1};
use misdp_packing::Packer;
use misdp_sign::{ContinuousSign, SignStrategy};
use misdp_tree::{Search, Strategy};

/// Up to this many variables the interior-point engine solves a relaxation quickly, and more accurately.
const FEW_VARIABLES: usize = 400;

/// Runs the most specific strategy that applies and that the chosen engine allows.
pub(crate) fn solve(search: &Search<'_>) -> Result<Outcome, SolveError> {
    if let Some(recorder) = &search.task().proof {
        return crate::proof::solve(search, recorder);
    }
    version_1::migrate(search)?;
    let (model, options) = (search.model(), search.options());
    let allows = |engine| options.own_engine.is_none() && [EngineChoice::Auto, engine].contains(&options.engine);
    let packer = LazyCell::new(|| {
        (allows(EngineChoice::Admm) && Packer::may_apply(model) && search.has_room(footprint::packing_detection(model)))
            .then(|| Packer::detect(model))?
    });
    if allows(EngineChoice::LowRank)
        && !(Packer::may_be_preferred(model) && packer.as_ref().is_some_and(Packer::is_preferred))
        && search.has_room(footprint::sign_detection(model))
    {
        if let Some(strategy) = SignStrategy::detect(model) {
            return run(search, &strategy, footprint::sign_search(model));
        }
        if (options.engine == EngineChoice::LowRank || model.variable_count() > FEW_VARIABLES)
            && let Some(strategy) = ContinuousSign::detect(model)
        {
            return run(search, &strategy, footprint::sign_search(model));
        }
    }
    match &*packer {
        Some(packer) => run(search, packer, footprint::packing_search(packer.points())),
        None => solve_without_structure(search),
    }
}

/// Branches on variables, with linear programs or with a semidefinite engine.
fn solve_without_structure(search: &Search<'_>) -> Result<Outcome, SolveError> {
    let model = search.model();
    if !search.has_room(footprint::presolve(model)) {
        return search.give_up();
    }
    let boxes = Boxes::new(search, model)?;
    run(search, &boxes, footprint::box_search(model, &boxes))
}

/// Searches if no limit has been met, on as many threads as have room for `bytes` each.
fn run(search: &Search<'_>, strategy: &impl Strategy, bytes: usize) -> Result<Outcome, SolveError> {
    if search.has_room(bytes) {
        search.run_on(search.threads_with_room(bytes), strategy, search.model())
    } else {
        search.give_up()
    }
}
