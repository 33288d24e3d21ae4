//! Unbounded models.
//!
//! If `d` is integer where the model is, improves the objective and satisfies the constraints with their constants
//! removed, then `x + k d` is a solution for every solution `x` and every natural `k`. Finding `d` is itself a
//! mixed-integer problem, whose solution the checker verifies like any other.

use misdp_model::{Domain, Expr, Model, ModelError, Set, Term};
use misdp_tree::{Search, Settings, Task, Visit};

use crate::boxes::Boxes;
use crate::tuning::Bounder;

const MOST_NODES: u64 = 300;
/// No direction is taken to violate its constraints by less than this share.
const LEAST_VIOLATION: f64 = 1e-13;
/// A direction of integer variables may violate them by this share, and any other by this share of its squared gain.
const MOST_DISCRETE_VIOLATION: f64 = 1e-12;
const MOST_VIOLATION_PER_GAIN: f64 = 1e-3;

impl Boxes {
    /// Looks for an improving ray, once for the whole search. Tells whether this call found one.
    pub(crate) fn seek_ray(&self, visit: &Visit<'_>) -> bool {
        let mut is_found = false;
        self.ray.get_or_init(|| {
            is_found = has_convincing_ray(visit) == Some(true);
            is_found
        });
        if is_found && visit.model().domains().iter().any(|domain| !domain.is_integer()) {
            visit.mark_numerical();
        }
        is_found
    }
}

/// `None` if no direction was found at all.
fn has_convincing_ray(visit: &Visit<'_>) -> Option<bool> {
    let (model, given) = (visit.model(), visit.options());
    if model.objective().terms().is_empty() {
        return None;
    }
    let options = Settings {
        engine: given.engine,
        own_engine: given.own_engine.clone(),
        interrupt: given.interrupt.clone(),
        time_limit: visit.time_left(),
        threads: Some(std::num::NonZeroUsize::MIN),
        node_limit: Some(MOST_NODES),
        ..Settings::default()
    };
    let rays = recession(model).ok()?;
    let task = Task::new(&rays, options);
    let search = Search::begin(&task).ok()?;
    let outcome = search.run(&Boxes::bounded_by(&search, search.model(), Some(Bounder::Conic)).ok()?).ok()?;
    Some(is_convincing(model, &rays, outcome.solution()?))
}

/// Whether a direction that passed the checker gains far more than its violations could explain. A violation of `e`
/// in a block can buy a gain of `sqrt(e)`.
fn is_convincing(model: &Model, rays: &Model, direction: &[f64]) -> bool {
    let largest =
        |values: &mut dyn Iterator<Item = f64>| values.fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
    let relative = |amount: f64, terms: &[Term]| {
        amount / largest(&mut terms.iter().map(|term| term.1)) / largest(&mut direction.iter().copied())
    };
    let (objective, report) = (model.objective(), rays.report(direction));
    let moved: Vec<Term> = objective.terms().iter().copied().filter(|term| direction[term.0.index()] != 0.0).collect();
    let gain = relative(Expr::new(moved.iter().copied(), 0.0).value(direction).abs(), &moved);
    let rows = rays.rows().iter().map(|row| {
        let activity = row.activity(direction);
        relative((row.lower() - activity).max(activity - row.upper()).max(0.0), row.terms())
    });
    let outside = report.membership.map(|(index, amount)| {
        let terms: Vec<Term> = rays.memberships()[index].members().iter().flat_map(Expr::terms).copied().collect();
        relative(amount, &terms)
    });
    let violation = rows.chain(report.eigenvalue.map(|worst| worst.1)).chain(outside).fold(LEAST_VIOLATION, f64::max);
    let discrete = model.domains().iter().zip(direction).all(|(domain, &value)| domain.is_integer() || value == 0.0);
    violation <= if discrete { MOST_DISCRETE_VIOLATION } else { MOST_VIOLATION_PER_GAIN * gain * gain }
}

/// The model whose solutions are the improving rays.
fn recession(model: &Model) -> Result<Model, ModelError> {
    let cone = |side: f64| if side.is_finite() { 0.0 } else { side };
    let domain = |domain: &Domain| match domain.is_integer() {
        true => Domain::integer(cone(domain.lower()), cone(domain.upper())),
        false => Domain::real(cone(domain.lower()), cone(domain.upper())),
    };
    let linear = |terms: &[Term]| Expr::new(terms.iter().copied(), 0.0);
    let mut rays = Model::new();
    rays.variables("direction", model.domains().iter().map(domain));
    for row in model.rows() {
        rays.constrain(linear(row.terms()).between(cone(row.lower()), cone(row.upper())))?;
    }
    for lmi in model.lmis() {
        rays.psd_entries(lmi.order(), lmi.entries().map(|entry| (entry.row, entry.column, linear(entry.terms))))?;
    }
    for membership in model.memberships() {
        let members: Vec<Expr> = membership.members().iter().map(|member| linear(member.terms())).collect();
        match membership.set() {
            Set::Cone(cone) => rays.cone(cone.clone(), members)?,
            // These sets are not convex. A direction is safe if it leaves the switch alone, or the whole matrix.
            Set::Indicator => {
                rays.constrain(members[0].equals(0.0))?;
                rays.constrain(members[1].at_least(0.0))?;
            }
            _ => members.iter().try_for_each(|member| rays.constrain(member.equals(0.0)))?,
        }
    }
    let terms = model.objective().terms();
    let least = terms.iter().map(|term| term.1.abs()).fold(f64::INFINITY, f64::min);
    rays.constrain((linear(terms) * model.sense().sign()).at_most(-0.5 * least))?;
    Ok(rays)
}
