//! Bounds that cones imply for the variables of big-M rows.
//!
//! Propagation sees little of a cone, so in `x <= Mz` it leaves an M that may be ten times what `x` can reach.
//! Maximising `x` over the relaxation finds the true one, and presolve then shrinks the coefficient.

use misdp_cuts::Domains;
use misdp_presolve::{Bounds, Presolved, Problem};
use misdp_relax::{Relaxation, Request, Rigor};
use misdp_sets::{Fan, Sets};
use misdp_tree::{Category, Search};

use crate::relaxer::Relaxer;
use crate::separate::LEAST_DEPTH;

/// At most this many variables are maximised, and none after this many in a row that gained nothing.
const MOST_VARIABLES: usize = 200;
const MOST_MISSES: usize = 4;
/// A bound gains something if it is below this share of the known one.
const WORTHWHILE: f64 = 0.7;
/// Each is solved to this tolerance, and again with further tangents until a round gains less than this share.
const TOLERANCE: f64 = 1e-4;
const LEAST_GAIN: f64 = 0.01;
const MOST_ROUNDS: usize = 10;

/// The variables that a row ties to one integer variable, each with the sign of the way in which the row limits it.
fn switched_variables(problem: &Problem) -> Vec<(usize, f64)> {
    let mut switched = Vec::new();
    for row in problem.relaxation.rows().iter().filter(|row| row.lower().is_finite() != row.upper().is_finite()) {
        let [first, second] = *row.terms() else { continue };
        if problem.integer[first.0] != problem.integer[second.0] {
            let (variable, value) = if problem.integer[first.0] { second } else { first };
            switched.push((variable, if row.upper().is_finite() { value.signum() } else { -value.signum() }));
        }
    }
    switched.sort_by(|left, right| left.0.cmp(&right.0).then(left.1.total_cmp(&right.1)));
    switched.dedup();
    switched
}

/// Narrows the bounds of `original`, from which `presolved` came, and tells whether any moved.
pub(crate) fn tighten(
    search: &Search<'_>,
    mut relaxer: Relaxer,
    presolved: &Presolved,
    sets: &Sets,
    root: &Bounds,
    original: &mut Relaxation,
) -> bool {
    let mut timer = search.statistics().time(Category::Reduction, "big-M by cones");
    let domains = Domains { lower: &root.lower, upper: &root.upper, integer: &presolved.problem.integer };
    let mut relaxation = presolved.problem.relaxation.clone();
    relaxation.set_all_bounds(&root.lower, &root.upper);
    relaxation.set_offset(0.0);
    (0..relaxation.variable_count()).for_each(|variable| relaxation.set_cost(variable, 0.0));

    let (mut moved, mut misses) = (0, 0);
    for (variable, sign) in switched_variables(&presolved.problem).into_iter().take(MOST_VARIABLES) {
        if misses == MOST_MISSES || search.should_stop() {
            break;
        }
        let mut trial = relaxation.clone();
        trial.set_cost(variable, -sign);
        let (least, rigor) = minimise(search, &mut relaxer, trial, sets, domains);
        let known = if sign > 0.0 { root.upper[variable] } else { -root.lower[variable] };
        if !(least.is_finite() && -least < WORTHWHILE * known) {
            misses += 1;
            continue;
        }
        if rigor == Rigor::Numerical {
            search.mark_numerical();
        }
        let (index, reach) = (presolved.original(variable), -least * presolved.unit(variable));
        let (lower, upper) = (original.lower()[index], original.upper()[index]);
        let (lower, upper) = if sign > 0.0 { (lower, upper.min(reach)) } else { (lower.max(-reach), upper) };
        original.set_bounds(index, lower, upper);
        (moved, misses) = (moved + 1, 0);
    }
    timer.yields(moved);
    moved > 0
}

/// A validated bound on the least cost within the cones.
fn minimise(
    search: &Search<'_>,
    relaxer: &mut Relaxer,
    mut problem: Relaxation,
    sets: &Sets,
    root: Domains<'_>,
) -> (f64, Rigor) {
    let stop = || search.should_stop();
    let (mut best, mut rigor, mut warm_start) = (f64::NEG_INFINITY, Rigor::Rigorous, None);
    for _ in 0..MOST_ROUNDS {
        let request = Request::new().with_tolerance(TOLERANCE).with_stop(&stop).with_warm_start(warm_start.as_ref());
        let relaxed = relaxer.attempt(&problem, &request);
        let gain = relaxed.bound - best;
        (best, rigor) = (best.max(relaxed.bound), rigor.max(relaxed.rigor));
        if !best.is_finite() || relaxed.point.is_empty() || gain <= LEAST_GAIN * best.abs() {
            break;
        }
        let mut tangents = Vec::new();
        sets.find_tangents(&relaxed.point, root, LEAST_DEPTH, Fan::Wide, &mut tangents);
        if tangents.is_empty() {
            break;
        }
        for cut in tangents {
            rigor = rigor.max(cut.rigor);
            problem.add_row(cut.row);
        }
        warm_start = relaxed.warm_start;
    }
    // A little room keeps the bound from cutting into the face on which it is attained.
    (best - TOLERANCE * best.abs().max(TOLERANCE), rigor)
}
