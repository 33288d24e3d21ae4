//! Solves within a solve: of an independent part, or of the side variables for one value of a block.

use std::num::NonZeroUsize;

use misdp_model::Model;
use misdp_model::lattice::common_step;
use misdp_model::tolerance::DEFAULT_GAP;
use misdp_tree::{Search, Settings, Task};

use crate::{EngineChoice, Outcome, SolveError};

/// The gap of an inner solve is this share of the outer one's, which it must leave room for.
const GAP_SHARE: f64 = 0.01;

pub(crate) type Dispatch = fn(&Search<'_>) -> Result<Outcome, SolveError>;

/// A task under what is left of the search's limits. An objective with a step is closed completely.
pub(crate) fn task<'a>(search: &Search<'_>, model: &'a Model, node_limit: Option<u64>) -> Task<'a> {
    let outer = search.options();
    let terms = model.objective().terms();
    let has_step = terms.iter().all(|term| model.domains()[term.0.index()].is_integer())
        && common_step(terms.iter().map(|term| term.1)).is_some();
    let gap = (!has_step).then(|| GAP_SHARE * outer.gap.map_or(DEFAULT_GAP, |gap| gap.min(DEFAULT_GAP)));
    // The low-rank engine cannot solve what has no sign block.
    let engine = if outer.engine == EngineChoice::LowRank { EngineChoice::Auto } else { outer.engine };
    Task::new(model, Settings { engine, gap, node_limit, time_limit: search.time_left(), ..outer.clone() })
}

pub(crate) fn solve(task: &Task<'_>, dispatch: Dispatch) -> Result<Outcome, SolveError> {
    dispatch(&Search::begin(task)?)
}

/// Solves for the side variables, on the thread that asks.
pub(crate) fn complete(
    search: &Search<'_>,
    model: &Model,
    node_limit: Option<u64>,
    dispatch: Dispatch,
) -> Option<Outcome> {
    let mut task = task(search, model, node_limit);
    task.options.threads = Some(NonZeroUsize::MIN);
    task.options.engine = EngineChoice::Auto;
    task.options.heuristics = true;
    solve(&task, dispatch).ok()
}
