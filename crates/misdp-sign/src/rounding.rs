//! Solutions from a relaxation: random hyperplanes (Goemans and Williamson), each improved by tabu search.

use misdp_lowrank::internal::{Engine, Problem, Tabu};

use crate::node::Subproblem;
use misdp_remainder::Effort;
use misdp_tree::{Category, Visit};

/// Each flip of the search costs the order for each row, and rarely leads to a solution if there are more.
const MOST_ROWS: usize = 100;

#[derive(Default)]
pub(crate) struct Rounding {
    tabu: Tabu,
}

impl Rounding {
    pub(crate) fn suits(problem: &Problem) -> bool {
        problem.forms.len() + problem.rows.len() <= MOST_ROWS || !problem.side_variables.is_empty()
    }

    pub(crate) fn run(&mut self, engine: &dyn Engine, node: &Subproblem<'_>, runs: usize, visit: &mut Visit<'_>) {
        if !(visit.options().heuristics && Self::suits(&node.problem)) {
            return;
        }
        let mut timer = visit.time(Category::Heuristic, "hyperplanes and tabu");
        let problem = &node.problem;
        // A flip costs the order and a node about its cube, so this keeps the search at a few percent of the time.
        let flips = (3 * problem.order).max(problem.order.min(1000).pow(2) / 40);
        self.tabu.load(problem);
        for _ in 0..runs {
            let start = engine.project(visit.random);
            let Some(signs) = self.tabu.run(&start, flips, visit.random) else { continue };
            // The checker costs more than a search, so it is spared solutions that only tie with the incumbent.
            let tie = problem.error.min(0.5 * (visit.incumbent_cost() - visit.cutoff()));
            let cost = problem.value(&signs) + problem.least_side_cost(&signs);
            if cost + tie < visit.incumbent_cost() && problem.admits(&signs) {
                timer.yields(node.offer(&signs, Effort::Quick, visit).into());
            }
        }
    }
}
