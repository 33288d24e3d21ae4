//! The choice of a search that writes a proof.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use misdp_boxes::engines;
use misdp_prover::{Certified, Root, claim, scope};
use misdp_sign::ProvedSigns;
use misdp_tree::{Recorder, Search, Settings, Task};

use crate::{EngineChoice, Event, Outcome, SolveError, Solver, footprint};

/// The ordinary search gets this many nodes to find a solution, and this share of the time.
const WARM_UP_NODES: u64 = 10;
const WARM_UP_SHARE: f64 = 0.25;

pub(crate) fn solve(search: &Search<'_>, recorder: &Recorder) -> Result<Outcome, SolveError> {
    if let Some(membership) = search.model().memberships().first() {
        return Err(SolveError::Proof(format!("the model's {} has no proof rule", membership.set())));
    }
    let needed = footprint::proof(search.model());
    if !search.is_below_memory_limit(needed) {
        return Err(SolveError::Proof(format!(
            "it needs about {} MB more, which is over the memory limit",
            needed >> 20
        )));
    }
    let root = Root::new(search)?;
    let needs_solution = scope::examine(search, &root)?;
    search.replace_step(root.costs.step());
    let options = search.options();
    let low_rank = options.own_engine.is_none() && matches!(options.engine, EngineChoice::Auto | EngineChoice::LowRank);
    let outcome = if low_rank && let Some(strategy) = ProvedSigns::detect(search, &root, recorder) {
        search.run(&strategy)?
    } else {
        let strategy = Certified::new(search, &root, recorder, &engines::chosen)?;
        if needs_solution || options.heuristics {
            warm_up(search, needs_solution);
        }
        search.run(&strategy)?
    };
    recorder.finish(search.model(), || claim::of(search, &root, &outcome))?;
    Ok(outcome)
}

/// Borrows the ordinary strategies' heuristics by running them for a few nodes; with `insist`, until there is a
/// solution. Nothing but that solution is kept.
fn warm_up(search: &Search<'_>, insist: bool) {
    let (stop, options) = (Arc::new(AtomicBool::new(false)), search.options());
    let patient = insist && search.incumbent_cost() == f64::INFINITY;
    let options = Settings {
        threads: Some(std::num::NonZeroUsize::MIN),
        node_limit: if patient {
            options.node_limit
        } else {
            Some(WARM_UP_NODES.min(options.node_limit.unwrap_or(u64::MAX)))
        },
        time_limit: options.time_limit.map(|limit| if patient { limit } else { limit.mul_f64(WARM_UP_SHARE) }),
        interrupt: Some(Arc::clone(&stop)),
        ..options.clone()
    };
    let mut solver = Solver(Task::new(search.model(), options)).observer(|event| {
        if let Event::Tick(progress) | Event::Incumbent(progress) = event
            && (search.should_stop() || progress.objective.is_some() && progress.nodes >= WARM_UP_NODES)
        {
            stop.store(true, Relaxed);
        }
    });
    solver.0.starts.extend(search.incumbent());
    if let Some(heuristic) = &search.task().heuristic {
        solver = solver.heuristic(heuristic);
    }
    if let Some(point) = solver.solve().ok().and_then(|outcome| outcome.solution().map(<[f64]>::to_vec)) {
        // It has passed the same checker already.
        let _ = search.offer(&point);
    }
}
