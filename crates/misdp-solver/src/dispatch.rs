//! A solve from top to bottom: prepare the model, learn the facts about its blocks, and search.

use misdp_binary::Listed;
use misdp_boxes::Boxes;
use misdp_model::Model;
use misdp_prepare::Prepared;
use misdp_remainder::{Core, Extended, Remainder};
use misdp_sign::ContinuousSign;
use misdp_sparse::{Annealed, Cycles, Kernel, Reading};
use misdp_structure::Facts;
use misdp_tree::{Category, Reformulation, Search, Strategy};

use crate::fast_path::{self, FastPath};
use crate::parts::{self, Parts};
use crate::{EngineChoice, Outcome, SolveError, footprint, inner, sparse, version_1};

/// Up to this many variables the interior-point engine solves a relaxation quickly, and more accurately.
const FEW_VARIABLES: usize = 400;
/// The log tells what the first blocks of at least this order are.
const LARGE_BLOCK: usize = 8;
const MOST_BLOCKS_TOLD: usize = 10;

pub(crate) fn solve(search: &Search<'_>) -> Result<Outcome, SolveError> {
    if let Some(recorder) = &search.task().proof {
        return crate::proof::solve(search, recorder);
    }
    version_1::migrate(search)?;
    // Presolve would take longer over a partial block's rows than the search may.
    if let Some(reading) = sparse::read_rows(search, search.model()) {
        return solve_kernel(search, &sparse::kernel(search, search.model(), reading)?);
    }
    let mut prepared = Prepared::new(search.model());
    presolve(search, &mut prepared);
    if !prepared.model().memberships().is_empty() {
        return solve_with_memberships(search, prepared);
    }
    if let Some(reading) = sparse::read_rows(search, prepared.model()) {
        return solve_kernel(search, &sparse::kernel(search, &prepared, reading)?);
    }
    if !prepared.model().domains().iter().any(|domain| domain.is_integer()) {
        return solve_continuous(search, &prepared);
    }
    if parts::solve_all_but_largest(search, &mut prepared, solve)? == Parts::Final {
        return search.give_up();
    }

    let facts = Facts::new(prepared.model());
    if fast_path::is_allowed(search)
        && let Some((mut lifted, least_cost)) = prepared.lifted(|| facts.sign_blocks())
    {
        presolve(search, &mut lifted);
        let facts = Facts::new(lifted.model());
        if let Some(path) = fast_path::choose(search, &facts) {
            search.note("a convex quadratic in binary variables is lifted to their products");
            search.raise_root_bound(least_cost);
            return take(search, path, &lifted, facts);
        }
    }
    let path = fast_path::choose(search, &facts);
    if let Some(reading) = path.as_ref().and_then(|path| sparse::read_block(path, prepared.model()))
        && let Some(kernel) = sparse::better_kernel(search, &prepared, reading)?
    {
        drop((path, facts));
        return solve_kernel(search, &kernel);
    }
    take_or_search_boxes(search, path, &prepared, facts)
}

/// Solves what the reductions have left of a graph. Its blocks are independent parts.
fn solve_kernel(search: &Search<'_>, kernel: &Kernel<'_>) -> Result<Outcome, SolveError> {
    let mut prepared = Prepared::new(kernel);
    if parts::solve_all_but_largest(search, &mut prepared, solve_block)? == Parts::Final {
        return search.give_up();
    }
    if let Some(cycles) = Cycles::new(prepared.model(), search.options()) {
        return run(search, &cycles, &prepared, cycles.bytes());
    }
    let facts = Facts::new(prepared.model());
    take_or_search_boxes(search, fast_path::choose(search, &facts), &prepared, facts)
}

/// Solves one block of a kernel, which stays a graph however few rows it has.
fn solve_block(search: &Search<'_>) -> Result<Outcome, SolveError> {
    match Reading::of_rows(search.model()) {
        Some(reading) => solve_kernel(search, &sparse::kernel(search, search.model(), reading)?),
        None => solve(search),
    }
}

fn take_or_search_boxes(
    search: &Search<'_>,
    path: Option<FastPath<'_>>,
    prepared: &Prepared<'_>,
    facts: Facts<'_>,
) -> Result<Outcome, SolveError> {
    match path {
        Some(path) => take(search, path, prepared, facts),
        None => {
            tell(search, prepared, &facts);
            search_boxes(search, prepared, facts)
        }
    }
}

/// Only the search over boxes enforces memberships.
fn solve_with_memberships(search: &Search<'_>, mut prepared: Prepared<'_>) -> Result<Outcome, SolveError> {
    if parts::solve_all_but_largest(search, &mut prepared, solve)? == Parts::Final {
        return search.give_up();
    }
    search_boxes(search, &prepared, Facts::new(prepared.model()))
}

fn presolve(search: &Search<'_>, prepared: &mut Prepared<'_>) {
    let _timer = search.statistics().time(Category::Stage, "presolve");
    if search.has_room(footprint::pattern_search(prepared.model())) {
        prepared.reduce(search, |model| search.is_below_memory_limit(footprint::copy(model)));
    }
}

/// Tells the log what is left of the model, and what each large block is or why it is nothing special.
fn tell(search: &Search<'_>, prepared: &Prepared<'_>, facts: &Facts<'_>) {
    if search.task().observer.is_none() || search.should_stop() {
        return;
    }
    let size = |model: &Model| (model.variable_count(), model.rows().len(), model.lmis().len());
    let (before, after) = (size(search.model()), size(prepared.model()));
    if before != after {
        let (variables, rows, blocks) = after;
        search.note(&format!("simplified to variables: {variables}, rows: {rows}, blocks: {blocks}"));
    }
    let large = prepared.model().lmis().iter().enumerate().filter(|(_, lmi)| lmi.order() >= LARGE_BLOCK);
    for (block, _) in large.take(MOST_BLOCKS_TOLD).filter(|_| fast_path::is_allowed(search)) {
        if let Some(origin) = prepared.origin(block) {
            search.note(&format!("block {origin} {}", facts.verdict(block)));
        }
    }
}

fn take(
    search: &Search<'_>,
    path: FastPath<'_>,
    prepared: &Prepared<'_>,
    facts: Facts<'_>,
) -> Result<Outcome, SolveError> {
    tell(search, prepared, &facts);
    drop(facts);
    let reading = sparse::read_block(&path, prepared.model());
    match path {
        FastPath::Sign(core, remainder) => {
            let bytes = footprint::sign_search(core.order());
            match reading {
                Some(reading) => run(search, &Annealed::new(*core, reading), prepared, bytes),
                None => run_core(search, *core, remainder, prepared, bytes),
            }
        }
        FastPath::Packing(core, remainder) => {
            let bytes = footprint::packing_search(core.points());
            run_core(search, *core, remainder, prepared, bytes)
        }
    }
}

fn run_core(
    search: &Search<'_>,
    core: impl Core,
    remainder: Option<Box<Remainder>>,
    prepared: &Prepared<'_>,
    bytes: usize,
) -> Result<Outcome, SolveError> {
    let complete = |search: &Search<'_>, model: &Model, node_limit| inner::complete(search, model, node_limit, solve);
    match remainder {
        Some(remainder) => run(search, &Extended::new(core, *remainder, complete), prepared, bytes),
        None => run(search, &Listed::new(core, prepared.model(), search), prepared, bytes),
    }
}

fn solve_continuous(search: &Search<'_>, prepared: &Prepared<'_>) -> Result<Outcome, SolveError> {
    let model = prepared.model();
    let is_worthwhile = search.options().engine == EngineChoice::LowRank || model.variable_count() > FEW_VARIABLES;
    if is_worthwhile
        && fast_path::allows(search, EngineChoice::LowRank)
        && search.has_room(footprint::sign_detection(model))
        && let Some(strategy) = ContinuousSign::detect(model)
    {
        return run(search, &strategy, prepared, footprint::sign_search(model.lmis()[0].order()));
    }
    search_boxes(search, prepared, Facts::new(model))
}

/// Branches on variables, with linear programs or with a semidefinite engine.
fn search_boxes(search: &Search<'_>, prepared: &Prepared<'_>, facts: Facts<'_>) -> Result<Outcome, SolveError> {
    let model = prepared.model();
    if !search.has_room(footprint::presolve(model).max(footprint::checking(search.model()))) {
        return search.give_up();
    }
    if fast_path::lacks_sign_block(search) {
        return Err(SolveError::engine(EngineChoice::LowRank, "the model has no sign block"));
    }
    let mut boxes = Boxes::new(search, model)?;
    if search.is_below_memory_limit(footprint::sign_detection(model) + footprint::packing_detection(model)) {
        boxes.learn(search, &facts);
    }
    drop(facts);
    run(search, &boxes, prepared, footprint::box_search(model, &boxes))
}

/// Searches if no limit has been met, on as many threads as have room for `bytes` each.
fn run(
    search: &Search<'_>,
    strategy: &impl Strategy,
    prepared: &Prepared<'_>,
    bytes: usize,
) -> Result<Outcome, SolveError> {
    if !search.has_room(bytes) {
        return search.give_up();
    }
    search.run_on(search.threads_with_room(bytes), strategy, prepared)
}
