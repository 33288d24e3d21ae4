//! The loop at one node: iterate, certify, fix by reduced costs, separate, until the node closes or stalls.

use misdp_admm::internal::{Certificate, Precision};
use misdp_model::tolerance::SUMMATION_ERROR;

use crate::choices::{Choices, sharpen};
use crate::domain::Domain;
use crate::proof::Scribe;
use crate::relaxation::Relaxation;
use crate::schedule::{Record, has_stalled, needs_double_precision, next_penalty};
use crate::separate::separate;
use crate::stay::Stay;
use misdp_tree::{Category, Visit};

/// The steps of a round, and how many of the last ones its certificate averages.
const STEPS: usize = 10;
const AVERAGED_STEPS: usize = 5;
/// The passes over the rows in a step.
const SWEEPS: usize = 2;
/// The effort of the local search between the root's rounds.
const ROOT_EFFORT: f64 = 1.0;
const NEW_CUTS_PER_GROUP: usize = 5;
/// The relaxation is rebuilt once fixing has cut its order to this share.
const SHRUNK: f64 = 0.8;

pub(crate) enum Ending {
    /// No solution left in the node costs less.
    Closed(f64),
    /// So much was fixed that a smaller relaxation is worth building.
    Shrunk,
    /// With, for each group, a bound on the solutions in which it is present.
    Stalled(Vec<f64>),
    Stopped,
}

impl Stay<'_> {
    /// Raises the node's bound, and records fixings in `domain`.
    pub(crate) fn tighten(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        domain: &mut Domain,
        mut scribe: Option<&mut Scribe<'_>>,
        visit: &mut Visit<'_>,
    ) -> Ending {
        let (groups, is_root) = (relaxation.context.groups, visit.depth() == 0);
        let partitions = if scribe.is_some() { Vec::new() } else { Choices::find(relaxation.context) };
        let (mut certificate, mut history) = (Certificate::default(), Vec::new());
        let (mut bound, mut if_present) = (f64::NEG_INFINITY, vec![f64::NEG_INFINITY; groups.len()]);
        let (mut separation_due, mut pause, mut precision) = (1, 1, Precision::Single);
        relaxation.admm.set_averaging(AVERAGED_STEPS);
        for round in 1_usize.. {
            if let Some(cut) = relaxation.infeasible.take()
                && scribe.as_mut().is_none_or(|scribe| scribe.refutes(relaxation.context, &cut))
            {
                return Ending::Closed(f64::INFINITY);
            }
            let mut timer = visit.time(Category::Engine, "admm");
            timer.yields(STEPS);
            let Some(progress) = relaxation.admm.iterate_until(STEPS, SWEEPS, &|| visit.should_stop()) else {
                return Ending::Stopped;
            };
            drop(timer);
            self.earn(STEPS, groups.len(), visit);
            let timer = visit.time(Category::Stage, "confirming bounds");
            relaxation.admm.certify(&mut certificate);
            bound = bound.max(sharpen(&partitions, relaxation, &certificate, &mut if_present));
            drop(timer);
            if scribe.is_none() {
                if bound >= self.ceiling {
                    return Ending::Closed(f64::INFINITY);
                }
                visit.raise_bound(bound);
            }
            if is_root && round > 1 && round.is_power_of_two() && bound < visit.cutoff() {
                self.improve(Some(relaxation), ROOT_EFFORT, visit);
            }
            let (estimate, target) = (lagrangian(relaxation, &certificate), visit.cutoff().min(self.ceiling));
            if let Some(scribe) = &mut scribe {
                if let Some(ending) = scribe.take(relaxation, &certificate, target, visit) {
                    return ending;
                }
            } else if bound >= visit.cutoff() {
                return Ending::Closed(bound);
            } else if fix(relaxation, &certificate, &if_present, target, domain) {
                visit.discard(visit.cutoff());
                if domain.is_empty() || domain.groups().len() as f64 <= SHRUNK * groups.len() as f64 {
                    return Ending::Shrunk;
                }
            }
            history.push(Record::new(bound, estimate, &progress));
            if precision == Precision::Single && needs_double_precision(&progress, target - bound) {
                precision = Precision::Double;
                relaxation.admm.set_precision(precision);
                certificate = Certificate::default();
            } else if has_stalled(&history, target, groups.len(), is_root && visit.options().node_limit == Some(1)) {
                break;
            }
            relaxation.admm.set_penalty(next_penalty(relaxation.admm.penalty(), &progress));
            if round == separation_due {
                relaxation.drop_idle_rows();
                pause = if add_cuts(relaxation, visit) { 1 } else { 2 * pause };
                separation_due += pause;
            }
        }
        if let Some(scribe) = scribe {
            scribe.settle(relaxation, &certificate, visit);
        }
        Ending::Stalled(if_present)
    }
}

/// Adds the deepest violated cuts, and tells whether there was one.
fn add_cuts(relaxation: &mut Relaxation<'_>, visit: &Visit<'_>) -> bool {
    let _timer = visit.time(Category::Stage, "separation");
    let most = NEW_CUTS_PER_GROUP * relaxation.context.groups.len();
    let mut families = Vec::new();
    for cut in separate(relaxation.context, &relaxation.point()) {
        let family = cut.family();
        if families.len() < most && relaxation.add(cut, 0.0) {
            families.push(family);
        }
    }
    families.sort_unstable();
    for same in families.chunk_by(|one, other| one == other) {
        visit.statistics().count(Category::Cuts, same[0], same.len());
    }
    !families.is_empty()
}

fn lagrangian(relaxation: &Relaxation<'_>, certificate: &Certificate) -> f64 {
    let parts =
        certificate.reduced_costs.iter().zip(relaxation.admm.point()).enumerate().map(|(variable, (&cost, value))| {
            let (lower, upper) = relaxation.admm.bounds(variable);
            cost * (value - if cost > 0.0 { lower } else { upper })
        });
    certificate.bound + parts.sum::<f64>()
}

/// Decides each variable whose other values would lift the bound to the target, and tells whether there was one.
fn fix(
    relaxation: &mut Relaxation<'_>,
    certificate: &Certificate,
    if_present: &[f64],
    target: f64,
    domain: &mut Domain,
) -> bool {
    let (layout, leaders, mut any) = (relaxation.layout, &relaxation.context.groups.leaders, false);
    let room = (target - certificate.bound) * (1.0 + SUMMATION_ERROR);
    for (variable, (&(first, second), &cost)) in layout.pairs.iter().zip(&certificate.reduced_costs).enumerate() {
        let is_out = if_present[first] >= target || if_present[second] >= target;
        if (is_out || cost.abs() >= room) && relaxation.admm.bounds(variable) == (0.0, 1.0) {
            let value = !is_out && cost < 0.0;
            domain.decide(leaders[first], leaders[second], value);
            relaxation.admm.set_bounds(variable, f64::from(value), f64::from(value));
            any = true;
        }
    }
    if let Some(&cost) = certificate.reduced_costs[..layout.side_variables.start].get(layout.pairs.len()) {
        let ((lower, upper), steps) = (relaxation.admm.bounds(layout.pairs.len()), (room / cost.abs()).ceil() - 1.0);
        if steps < upper - lower {
            let (lower, upper) = if cost > 0.0 { (lower, lower + steps) } else { (upper - steps, upper) };
            domain.limit_classes(lower as usize, upper as usize);
            relaxation.admm.set_bounds(layout.pairs.len(), lower, upper);
            any = true;
        }
    }
    any
}
