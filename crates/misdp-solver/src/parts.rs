//! Independent parts, solved apart so that their trees add up instead of multiplying.
//!
//! All but the largest are solved first and then held at their solutions. The largest gets the search itself, with its
//! checkpoints and its ranks.

use misdp_model::tolerance::{DEFAULT_GAP, ROUNDING};
use misdp_prepare::{Part, Prepared, independent_parts};
use misdp_tree::{Category, Reformulation, Search};

use crate::inner::{self, Dispatch};
use crate::{BoundKind, Outcome, SolveError, Status, footprint};

/// If a part needs more nodes than this, every part gets as many first, so that there is a solution and a bound.
const FIRST_NODES: u64 = 50;
/// Only a part with at least one in this many variables starts from the incumbent.
const MOST_STARTED: usize = 50;
/// A part is held at its solution only if its gap is this much smaller than the search's.
const LARGEST_DOUBT: f64 = 0.1 * DEFAULT_GAP;

#[derive(PartialEq, Eq)]
pub(crate) enum Parts {
    /// What is left in the prepared model has to be searched.
    Searchable,
    /// A part has no solution, or a limit was met. The search has the best that is known.
    Final,
}

pub(crate) fn solve_all_but_largest(
    search: &Search<'_>,
    prepared: &mut Prepared<'_>,
    dispatch: Dispatch,
) -> Result<Parts, SolveError> {
    if !search.is_below_memory_limit(footprint::copy(prepared.model())) {
        return Ok(Parts::Searchable);
    }
    let parts = independent_parts(prepared.model());
    let Some(largest) = parts.len().checked_sub(1) else { return Ok(Parts::Searchable) };
    let _timer = search.statistics().time(Category::Stage, "independent parts");
    search.note(&format!("{} independent parts are solved apart", parts.len()));
    let mut solver = PartSolver { search, prepared, parts: &parts, outcomes: vec![None; parts.len()], dispatch };

    let node_limit = search.options().node_limit;
    let first_nodes = node_limit.map_or(FIRST_NODES, |limit| limit.min(FIRST_NODES));
    for part in 0..largest {
        if solver.solve(part, Some(first_nodes))? == Status::Infeasible {
            return Ok(solver.refute());
        }
    }
    let open: Vec<usize> = (0..largest).filter(|&part| solver.is_open(part)).collect();
    if !open.is_empty() {
        let further = open.iter().map(|&part| (part, node_limit)).filter(|_| node_limit != Some(first_nodes));
        for (part, node_limit) in [(largest, Some(first_nodes))].into_iter().chain(further) {
            if solver.solve(part, node_limit)? == Status::Infeasible {
                return Ok(solver.refute());
            }
            solver.publish();
        }
        if open.iter().any(|&part| solver.is_open(part)) {
            return Ok(Parts::Final);
        }
    }

    // A part that ended unbounded or undecided stays in the model.
    let outcomes = solver.outcomes;
    let settled = parts[..largest].iter().zip(&outcomes).filter_map(|(part, outcome)| {
        let outcome = outcome.as_ref()?;
        let doubt = (outcome.objective()? - outcome.bound()?).abs();
        let is_close = outcome.gap()? <= LARGEST_DOUBT;
        is_close.then_some((part, outcome.solution()?, doubt))
    });
    let doubt = settled.clone().map(|part| part.2).sum();
    prepared.settle(settled.map(|part| (part.0, part.1)), doubt);
    Ok(Parts::Searchable)
}

struct PartSolver<'a> {
    search: &'a Search<'a>,
    prepared: &'a Prepared<'a>,
    parts: &'a [Part],
    /// The latest of each part.
    outcomes: Vec<Option<Outcome>>,
    dispatch: Dispatch,
}

impl PartSolver<'_> {
    fn solve(&mut self, index: usize, node_limit: Option<u64>) -> Result<Status, SolveError> {
        let (search, part) = (self.search, &self.parts[index]);
        let restrict = |original: &[f64]| part.restrict(&self.prepared.restrict(original));
        let mut task = inner::task(search, &part.model, node_limit);
        task.starts.extend(self.outcomes[index].as_ref().and_then(Outcome::solution).map(<[f64]>::to_vec));
        // Restricting costs the whole model, which many tiny parts must not each pay.
        if part.model.variable_count() * MOST_STARTED > self.prepared.model().variable_count() {
            task.starts.extend(search.incumbent().as_deref().map(restrict));
        }
        let outcome = inner::solve(&task, self.dispatch)?;
        if outcome.bound_kind() == BoundKind::Numerical {
            search.mark_numerical();
        }
        search.absorb(&outcome);
        Ok(self.outcomes[index].insert(outcome).status())
    }

    /// Whether a limit ended its last solve.
    fn is_open(&self, part: usize) -> bool {
        let limits = [Status::NodeLimit, Status::TimeLimit, Status::MemoryLimit, Status::Interrupted];
        self.outcomes[part].as_ref().is_none_or(|outcome| limits.contains(&outcome.status()))
    }

    fn refute(&self) -> Parts {
        self.search.raise_root_bound(f64::INFINITY);
        Parts::Final
    }

    /// Gives the search the sum of the parts' solutions and of their bounds.
    fn publish(&self) {
        let model = self.prepared.model();
        let outcomes = || self.outcomes.iter().map(Option::as_ref);
        if let Some(solutions) = outcomes().map(|outcome| outcome?.solution()).collect::<Option<Vec<_>>>() {
            let mut point = vec![0.0; model.variable_count()];
            self.parts.iter().zip(solutions).for_each(|(part, solution)| part.insert(solution, &mut point));
            _ = self.search.offer(&self.prepared.expand(&point));
        }
        if let Some(mut terms) = outcomes().map(|outcome| outcome?.bound()).collect::<Option<Vec<f64>>>() {
            terms.push(model.objective().constant());
            let error = ROUNDING * terms.iter().map(|term| term.abs()).sum::<f64>();
            self.search.raise_root_bound(model.sense().sign() * terms.iter().sum::<f64>() - error);
        }
    }
}
