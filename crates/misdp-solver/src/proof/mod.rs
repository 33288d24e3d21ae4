//! Searches that write a proof as they go.
//!
//! They work on the model's own variables, through the checker's kernel, so a reduction is made only if the format can
//! justify it. The ordinary presolve, symmetry handling and enumeration stay off.

mod certified;
mod claim;
mod exact;
mod recorder;
mod scope;
mod signs;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::sign::ProvedSigns;
use crate::tree::Search;
use crate::{EngineChoice, Event, Options, Outcome, SolveError, Solver, footprint};
use certified::Certified;
pub(crate) use exact::Root;
pub(crate) use recorder::Recorder;
pub(crate) use signs::{Place, SignWitness};

/// The ordinary search gets this many nodes to find a solution, and this share of the time.
const WARM_UP_NODES: u64 = 10;
const WARM_UP_SHARE: f64 = 0.25;

impl Solver<'_> {
    /// Writes a proof of the outcome to this file, which the crate `misdp-proof` checks in exact arithmetic.
    ///
    /// A solve that stops at a limit proves the bound that it reached. The file appears whole, when the solve ends, or
    /// not at all. If a variable has no bounds, stated or derivable, or the model rests on rounded irrational numbers,
    /// the solve fails with [`SolveError::Proof`] before it searches.
    pub fn proof(self, path: impl Into<PathBuf>) -> Self {
        Self { proof: Some(Arc::new(Recorder::to_file(path.into()))), ..self }
    }
}

pub(crate) fn solve(search: &Search<'_>, recorder: &Recorder) -> Result<Outcome, SolveError> {
    let needed = footprint::proof(search.model());
    if !search.is_below_memory_limit(needed) {
        return Err(SolveError::Proof(format!(
            "it needs about {} MB more, which is over the memory limit",
            needed >> 20
        )));
    }
    recorder.open()?;
    let root = Root::new(search)?;
    let needs_solution = scope::examine(search, &root)?;
    search.replace_step(root.lattice.map(|lattice| lattice.step));
    let options = search.options();
    let low_rank = options.own_engine.is_none() && matches!(options.engine, EngineChoice::Auto | EngineChoice::LowRank);
    let outcome = if low_rank && let Some(strategy) = ProvedSigns::detect(search, &root, recorder) {
        search.run(&strategy)?
    } else {
        let strategy = Certified::new(search, &root, recorder)?;
        if needs_solution || options.heuristics {
            warm_up(search, needs_solution);
        }
        search.run(&strategy)?
    };
    recorder.finish(|| claim::of(search, &root, &outcome))?;
    Ok(outcome)
}

/// Borrows the ordinary strategies' heuristics by running them for a few nodes; with `insist`, until there is a
/// solution. Nothing but that solution is kept.
fn warm_up(search: &Search<'_>, insist: bool) {
    let (stop, options) = (Arc::new(AtomicBool::new(false)), search.options());
    let patient = insist && search.incumbent_cost() == f64::INFINITY;
    let options = Options {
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
    let mut solver = Solver::new(search.model()).options(options).observer(|event| {
        if let Event::Tick(progress) | Event::Incumbent(progress) = event
            && (search.should_stop() || progress.objective.is_some() && progress.nodes >= WARM_UP_NODES)
        {
            stop.store(true, Relaxed);
        }
    });
    solver.starts.extend(search.incumbent());
    if let Some(heuristic) = &search.solver().heuristic {
        solver = solver.heuristic(heuristic);
    }
    if let Some(point) = solver.solve().ok().and_then(|outcome| outcome.solution) {
        // It has passed the same checker already.
        let _ = search.offer(&point);
    }
}
