//! What the proof claims: the outcome's bound, and its solution, made exactly feasible if that can be done.

use misdp_ipm::InteriorPoint;
use misdp_model::Model;
use misdp_proof::Dyadic;
use misdp_proof::internal::{Claim, Feasibility, Kernel, Number, judge};
use misdp_relax::{Block, Engine, Entry, Relaxation, Request, Row};

use crate::exact::{Root, float_below};
use misdp_tree::Search;
use misdp_tree::{Outcome, Status};

/// A repaired solution may cost this much more than the solver's, relatively.
const MOST_LOSS: f64 = 1e-5;

pub fn of(search: &Search<'_>, root: &Root, outcome: &Outcome) -> Claim {
    let bound = outcome.bound().map(|bound| search.model().sense().sign() * bound);
    let bound = bound.map(|bound| Number::from_f64(root.lattice.map_or(bound, |lattice| lattice.snapped(bound))));
    let solution = outcome.solution().and_then(|point| solution(search, point));
    if outcome.solution().is_some() && solution.is_none() {
        search.note("the solution does not pass the exact checker, so the proof holds only the bound");
    }
    Claim { infeasible: outcome.status() == Status::Infeasible, bound, solution }
}

fn solution(search: &Search<'_>, point: &[f64]) -> Option<(Vec<Number>, Number)> {
    let (model, cost) = (search.model(), search.cost(point));
    let kernel = Kernel::new(model).ok()?;
    let continuous = model.domains().iter().any(|domain| !domain.is_integer());
    // Values that are meant to be whole, or nearly so, come back from an engine with noise.
    let rounded = [0, -8, -20].into_iter().filter(|_| continuous).map(|exponent| on_grid(point, exponent));
    let inside = [1e-8, 1e-7, 1e-6].into_iter().filter(|_| continuous).filter_map(|by| inside(search, point, by));
    let candidates = rounded.chain([point.to_vec()]).chain(inside);
    let mut near = None;
    for candidate in candidates.filter(|candidate| search.cost(candidate) <= cost + MOST_LOSS * cost.abs().max(1.0)) {
        let numbers: Vec<Number> = candidate.iter().map(|&value| Number::from_f64(value)).collect();
        let exact: Vec<Dyadic> = numbers.iter().map(|&number| number.into()).collect();
        let found = (numbers, Number::from_f64(-float_below(&-&kernel.objective().value(&exact))));
        match judge(&kernel, &exact) {
            Ok(Feasibility::Exact) => return Some(found),
            Ok(Feasibility::Near) if near.is_none() || candidate == point => near = Some(found),
            _ => {}
        }
    }
    near
}

fn on_grid(point: &[f64], exponent: i32) -> Vec<f64> {
    let unit = 2f64.powi(exponent);
    point.iter().map(|value| (value / unit).round() * unit).collect()
}

/// The best point with the same integer values that clears each inequality and block by a relative `margin`.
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
        let room = (margin * row.activity(point).abs().max(1.0)).min(0.5 * (row.upper() - row.lower()));
        let terms = row.terms().iter().map(|&(var, factor)| (var.index(), factor));
        problem.add_row(Row::new(row.lower() + room, terms, row.upper() - room));
    }
    for lmi in model.lmis().iter().filter(|lmi| lmi.entries().any(|entry| entry.terms.iter().any(is_free))) {
        let entries = lmi.entries().flat_map(|entry| {
            let gives_way = entry.row == entry.column && entry.terms.iter().any(is_free);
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
