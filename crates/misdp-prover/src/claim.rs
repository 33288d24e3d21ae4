//! What the proof claims: the outcome's bound, and its solution, made exactly feasible if that can be done.

use misdp_ipm::InteriorPoint;
use misdp_model::Model;
use misdp_proof::Dyadic;
use misdp_proof::internal::{Claim, Feasibility, Fractions, Kernel, Number, Point, Reading, judge};
use misdp_relax::{Block, Engine, Entry, Relaxation, Request, Row};

use crate::exact::{Root, float_below};
use crate::rational::onto_tight_constraints;
use misdp_tree::Search;
use misdp_tree::{Outcome, Status};

/// A repaired solution may cost this much more than the solver's, relatively.
const MOST_LOSS: f64 = 1e-5;
/// A rounded solution that costs only this much more, relatively, is preferred to the solver's.
const NO_LOSS: f64 = 1e-9;
/// The exponents of the grids to which a solution is rounded.
const GRIDS: [i32; 3] = [0, -8, -20];
/// The shares by which a solution is moved into its blocks.
const MARGINS: [f64; 3] = [1e-8, 1e-7, 1e-6];
/// A solution's cost is rounded up to a multiple of 2^-COST_PLACES.
const COST_PLACES: i64 = 128;
/// A diagonal entry below this share of its block's largest is taken to be forced to zero.
const VANISHING: f64 = 1e-9;

/// A solution as a claim holds it.
#[derive(Default)]
struct Stated {
    solution: Option<(Vec<Number>, Number)>,
    fractions: Option<Fractions>,
}

pub fn of(search: &Search<'_>, root: &Root, outcome: &Outcome) -> Claim {
    let bound = outcome.bound().map(|bound| root.costs().claim(search.model().sense().sign() * bound));
    let Stated { solution, fractions } = outcome.solution().and_then(|point| state(search, point)).unwrap_or_default();
    if outcome.solution().is_some() && solution.is_none() {
        search.note("the solution does not pass the exact checker, so the proof holds only the bound");
    }
    Claim { infeasible: outcome.status() == Status::Infeasible, bound, solution, fractions }
}

/// The first exactly feasible point among some that are near this one, or else the point if it is nearly feasible.
fn state(search: &Search<'_>, point: &[f64]) -> Option<Stated> {
    let (model, cost) = (search.model(), search.cost(point));
    let kernel = Kernel::new(model, Reading::Decimal).ok()?;
    let as_it_is = judged(&kernel, point, false);
    if model.domains().iter().all(|domain| domain.is_integer()) {
        return as_it_is.map(|found| found.0);
    }
    // Values that are meant to be whole, or nearly so, come back from an engine with noise.
    let rounded = GRIDS.into_iter().map(|exponent| on_grid(point, exponent));
    let (lossless, costlier): (Vec<_>, Vec<_>) =
        rounded.partition(|rounded| search.cost(rounded) <= cost + NO_LOSS * cost.abs().max(1.0));
    let inside = MARGINS.into_iter().filter_map(|margin| inside(search, point, margin));
    let candidates = lossless.into_iter().chain([point.to_vec()]).chain(costlier).chain(inside);
    let most = cost + MOST_LOSS * cost.abs().max(1.0);
    for candidate in candidates.filter(|candidate| search.cost(candidate) <= most) {
        // Solving equations would carry a point that rounding has spoilt to wherever they lead.
        let may_move = model.check(&candidate).is_ok();
        for is_moved in [false, true].into_iter().filter(|&is_moved| may_move || !is_moved) {
            if let Some((stated, Feasibility::Exact)) = judged(&kernel, &candidate, is_moved) {
                return Some(stated);
            }
        }
    }
    as_it_is.map(|found| found.0)
}

/// The point, moved onto its tight constraints if that is asked for. `None` unless it is at least nearly feasible.
fn judged(kernel: &Kernel, point: &[f64], is_moved: bool) -> Option<(Stated, Feasibility)> {
    let numbers: Vec<Number> = point.iter().map(|&value| Number::from_f64(value)).collect();
    let values = || numbers.iter().map(|&number| number.into()).collect::<Vec<Dyadic>>();
    let fractions = if is_moved { Some(onto_tight_constraints(kernel, &values())?) } else { None };
    let exact = Point::new(&numbers, fractions.as_ref()).ok()?;
    let feasibility = judge(kernel, &exact).ok()?;
    let gain = (-&exact.numerator_of(kernel.objective())).shifted(COST_PLACES).floor_div(exact.denominator());
    let cost = Number::from_f64(-float_below(&gain.shifted(-COST_PLACES)));
    Some((Stated { solution: Some((numbers, cost)), fractions }, feasibility))
}

fn on_grid(point: &[f64], exponent: i32) -> Vec<f64> {
    let unit = 2f64.powi(exponent);
    point.iter().map(|value| (value / unit).round() * unit).collect()
}

/// The best point with the same integer values that clears each block by a relative `margin`.
fn inside(search: &Search<'_>, point: &[f64], margin: f64) -> Option<Vec<f64>> {
    let model: &Model = search.model();
    let is_free = |term: &misdp_model::Term| !model.domains()[term.0.index()].is_integer();
    let mut problem = Relaxation::new();
    for (domain, &value) in model.domains().iter().zip(point) {
        let (lower, upper) = if domain.is_integer() { (value, value) } else { (domain.lower(), domain.upper()) };
        problem.add_variable(0.0, lower, upper);
    }
    model
        .objective()
        .terms()
        .iter()
        .for_each(|&(var, cost)| problem.set_cost(var.index(), model.sense().sign() * cost));
    for row in model.rows().iter().filter(|row| row.terms().iter().any(is_free)) {
        let terms = row.terms().iter().map(|&(var, factor)| (var.index(), factor));
        problem.add_row(Row::new(row.lower(), terms, row.upper()));
    }
    for lmi in model.lmis().iter().filter(|lmi| lmi.entries().any(|entry| entry.terms.iter().any(is_free))) {
        let largest = (0..lmi.order()).map(|row| lmi.entry(row, row).value(point)).fold(1.0, f64::max);
        let entries = lmi.entries().flat_map(|entry| {
            let is_loose = entry.terms.iter().any(is_free) && entry.value(point) > VANISHING * largest;
            let gives_way = entry.row == entry.column && is_loose;
            let room = if gives_way { margin * entry.value(point).max(1.0) } else { 0.0 };
            let terms = entry.terms.iter().map(|&(var, factor)| (Some(var.index()), factor));
            let parts = terms.chain([(None, entry.constant - room)]);
            parts.map(move |(variable, value)| (variable, Entry::new(entry.row, entry.column, value)))
        });
        problem.add_block(Block::new(lmi.order(), entries));
    }
    let stop = || search.should_stop();
    let answer = InteriorPoint::new().solve(&problem, &Request::new().with_tolerance(1e-9).with_stop(&stop));
    model.check(&answer.point).is_ok().then(|| on_grid(&answer.point, -44))
}
