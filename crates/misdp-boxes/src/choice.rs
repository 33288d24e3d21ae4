//! The choice between linear programs and the conic engine, where the options leave it open.

use misdp_presolve::Problem;

use crate::families::Families;
use crate::ladders::{Ladders, Likeness};
use crate::tuning::Bounder;

/// With this many variables for each entry of the blocks' triangles, a model counts as mostly linear.
const VARIABLES_PER_ENTRY: usize = 4;
/// Ladders decide the choice only with more integer variables than this for each continuous one.
const INTEGERS_PER_CONTINUOUS: usize = 6;

/// Linear programs bound less tightly than the interior-point engine, and their nodes are not much cheaper unless
/// the variables outnumber the blocks' entries. Otherwise they win only where their cuts can be rounded.
pub(crate) fn preferred(problem: &Problem, families: &Families) -> Bounder {
    let ladders = Ladders::find(problem, Likeness::Similar);
    let entries: usize = problem.relaxation.blocks().iter().map(|block| block.order() * (block.order() + 1) / 2).sum();
    let is_mostly_linear = ladders.variable_count() >= VARIABLES_PER_ENTRY * entries;

    let continuous = problem.integer.iter().filter(|&&is_integer| !is_integer).count();
    let integers = ladders.variable_count() - continuous;
    let rungs: usize = ladders.all().iter().map(|ladder| ladder.rungs.len()).sum();
    // Cuts approach many continuous variables slowly, as in the matrix lifting of an assignment.
    let is_mostly_ladders = 2 * rungs > integers && integers > INTEGERS_PER_CONTINUOUS * continuous;

    let pays = !families.subsets.is_empty() || is_mostly_linear || is_mostly_ladders;
    if pays && integers > 0 { Bounder::Linear } else { Bounder::Conic }
}
