//! A solve that writes a proof: the checker's kernel presolves, and the usual search runs with a witness beside it.
//!
//! A search that cannot account for this model's constraints leaves it to the next, and the search over boxes takes any.
//! docs/proofs.md lists the steps that have no rule and are left out.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use misdp_boxes::WitnessedBoxes;
use misdp_packing::{Packer, WitnessedPacker};
use misdp_prover::{Provable, Proving, Reduced, Root, claim, scope};
use misdp_sign::{ProvedSigns, SignStrategy, WitnessedSigns};
use misdp_structure::Facts;
use misdp_tree::{Category, Recorder, Reformulation, Search, Settings, Task};

use crate::fast_path::{self, FastPath};
use crate::{EngineChoice, Event, Outcome, SolveError, Solver, footprint};

pub(crate) fn solve(search: &Search<'_>, recorder: &Arc<Recorder>) -> Result<Outcome, SolveError> {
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
    let timer = search.statistics().time(Category::Stage, "presolve");
    let mut root = Root::new(search)?;
    drop(timer);
    if scope::examine(search, &root)? && search.incumbent_cost() == f64::INFINITY {
        find_solution(search);
    }
    let outcome = Solve { search, recorder }.choose(&mut root)?;
    let _timer = search.statistics().time(Category::Stage, "proof");
    recorder.finish(search.model(), || claim::of(search, &root, &outcome))?;
    Ok(outcome)
}

#[derive(Clone, Copy)]
struct Solve<'a, 's> {
    search: &'a Search<'s>,
    recorder: &'a Arc<Recorder>,
}

impl Solve<'_, '_> {
    fn choose(self, root: &mut Root) -> Result<Outcome, SolveError> {
        let (search, facts) = (self.search, Facts::new(self.search.model()));
        let packer = match fast_path::choose(search, &facts) {
            Some(FastPath::Packing(packer, None)) => Some(*packer),
            Some(FastPath::Sign(signs, None)) => match self.search_signs(*signs, root) {
                Some(outcome) => return outcome,
                None => fast_path::allows(search, EngineChoice::Admm).then(|| Packer::new(&facts)).flatten(),
            },
            _ => None,
        };
        if let Some(packer) = packer.and_then(|packer| WitnessedPacker::new(packer, root)) {
            return self.run(packer, root, search.model());
        }
        root.use_rank_one(search, false);
        let reduced = Reduced::new(root, search.model())?;
        let boxes = WitnessedBoxes::new(search, &reduced, root)?;
        self.run(boxes, root, &reduced)
    }

    fn search_signs(self, signs: SignStrategy, root: &mut Root) -> Option<Result<Outcome, SolveError>> {
        root.use_rank_one(self.search, true);
        if !signs.is_free() {
            return Some(self.run(WitnessedSigns::new(signs, root)?, root, self.search.model()));
        }
        let strategy = ProvedSigns::new(signs, root, self.recorder)?;
        self.search.replace_step(root.costs().step());
        Some(self.search.run(&strategy))
    }

    fn run(self, strategy: impl Provable, root: &Root, model: &dyn Reformulation) -> Result<Outcome, SolveError> {
        self.search.replace_step(root.costs().step());
        let threads = self.search.threads_with_room(footprint::proof(self.search.model()));
        self.search.run_on(threads, &Proving { strategy, root, recorder: self.recorder }, model)
    }
}

/// Solves without a proof until there is a solution, whose cost bounds the variables that nothing else does.
fn find_solution(search: &Search<'_>) {
    let stop = Arc::new(AtomicBool::new(false));
    let options = Settings {
        threads: Some(std::num::NonZeroUsize::MIN),
        time_limit: search.time_left(),
        interrupt: Some(Arc::clone(&stop)),
        ..search.options().clone()
    };
    let mut solver = Solver(Task::new(search.model(), options)).observer(|event| {
        if search.should_stop() || matches!(event, Event::Incumbent(_)) {
            stop.store(true, Relaxed);
        }
    });
    if let Some(heuristic) = &search.task().heuristic {
        solver = solver.heuristic(heuristic);
    }
    if let Some(point) = solver.solve().ok().and_then(|outcome| outcome.solution().map(<[f64]>::to_vec)) {
        // It has passed the same checker already.
        let _ = search.offer(&point);
    }
}
