//! Debug mode: each verdict is held against a known optimum.

use crate::{Strategy, Verdict, Visit};

/// The relative amount by which a bound may pass the cost of a solution that is feasible to a tolerance.
const AUDIT_SLACK: f64 = misdp_model::tolerance::FEASIBILITY;

/// Checks that the verdict keeps the known optimum and claims no bound above its cost.
pub(crate) fn audit<S: Strategy>(strategy: &S, verdict: &Verdict<S::Node>, visit: &Visit<'_>) {
    let Some(point) = visit.optimum_to_keep() else { return };
    let cost = visit.cost(point);
    let claimed = match verdict {
        Verdict::Closed(bound) => Some(*bound),
        Verdict::Branched(children) => {
            let holders = children.iter().filter(|child| strategy.contains(&child.node, point));
            holders.map(|child| child.bound).reduce(f64::min)
        }
        Verdict::Stopped | Verdict::Unsettled(_) => Some(visit.bound),
        Verdict::Unbounded => Some(f64::INFINITY),
    };
    let depth = visit.depth;
    match claimed.map(|bound| bound.max(visit.bound)) {
        Some(bound) if bound <= cost + AUDIT_SLACK * cost.abs().max(1.0) => {}
        Some(bound) => visit.fail_audit(format!("at depth {depth}, a bound of {bound} on a cost of {cost}")),
        None => visit.fail_audit(format!("at depth {depth}, no child holds the known optimum")),
    }
}
