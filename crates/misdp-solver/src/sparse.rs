//! When a model is taken as a graph.

use misdp_model::Model;
use misdp_sparse::{Kernel, Reading, Reduced, SMALL_ORDER};
use misdp_tree::{Category, Reformulation, Search};

use crate::fast_path::{self, FastPath};
use crate::{EngineChoice, SolveError, footprint};

/// Fewer rows are quick to search as they are.
const FEWEST_ROWS: usize = 24;

/// The graph of a model that is a partial sign block.
pub(crate) fn read_rows(search: &Search<'_>, model: &Model) -> Option<Reading> {
    let is_allowed = fast_path::allows(search, EngineChoice::LowRank) || fast_path::allows(search, EngineChoice::Lp);
    let may_be_partial = model.lmis().is_empty()
        && model.rows().len() >= FEWEST_ROWS
        && model.domains().iter().any(|domain| domain.is_integer());
    if !(is_allowed && may_be_partial && search.is_below_memory_limit(footprint::copy(model) / 2)) {
        return None;
    }
    let _timer = search.statistics().time(Category::Stage, "detection");
    Reading::of_rows(model)
}

/// The graph of a large sign block without constraints.
pub(crate) fn read_block(path: &FastPath<'_>, model: &Model) -> Option<Reading> {
    match path {
        FastPath::Sign(core, None) if core.order() > SMALL_ORDER => Reading::of_block(model, core.free_signs()?),
        _ => None,
    }
}

pub(crate) fn kernel<'a>(
    search: &Search<'_>,
    base: &'a dyn Reformulation,
    reading: Reading,
) -> Result<Kernel<'a>, SolveError> {
    build(search, base, Reduced::new(reading, search))
}

/// The kernel of a full block, if that is much easier.
pub(crate) fn better_kernel<'a>(
    search: &Search<'_>,
    base: &'a dyn Reformulation,
    reading: Reading,
) -> Result<Option<Kernel<'a>>, SolveError> {
    let reduced = Reduced::new(reading, search);
    if reduced.is_hardly_easier() { Ok(None) } else { build(search, base, reduced).map(Some) }
}

fn build<'a>(search: &Search<'_>, base: &'a dyn Reformulation, reduced: Reduced) -> Result<Kernel<'a>, SolveError> {
    let kernel = Kernel::new(base, reduced)?;
    kernel.announce(search);
    Ok(kernel)
}
