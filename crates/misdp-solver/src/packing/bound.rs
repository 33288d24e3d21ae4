//! The loop at one node: iterate, certify, fix by reduced costs, separate, until the node closes or stalls.

use misdp_admm::internal::{Certificate, Progress};

use super::choices::{Choices, sharpen};
use super::domain::Domain;
use super::relaxation::Relaxation;
use super::separate::separate;
use super::{Packer, Worker, tune};
use crate::tree::Visit;

pub(super) enum Ending {
    /// No solution left in the node costs less.
    Closed(f64),
    /// So much was fixed that a smaller relaxation is worth building.
    Shrunk,
    /// With, for each group, a bound on the solutions in which it is present.
    Stalled(Vec<f64>),
    Stopped,
}

/// What a round of steps has shown.
#[derive(Clone, Copy)]
struct Record {
    /// The best bound so far.
    bound: f64,
    /// The Lagrangian at the current point. It nears the relaxation's value long before the bound does.
    estimate: f64,
}

impl Packer<'_> {
    /// Raises the node's bound, and records fixings in `domain`.
    pub(super) fn tighten(
        &self,
        relaxation: &mut Relaxation<'_>,
        domain: &mut Domain,
        worker: &mut Worker,
        visit: &mut Visit<'_>,
    ) -> Ending {
        let (groups, is_root) = (relaxation.context.groups, visit.depth() == 0);
        let partitions = if tune!("GLB", 1.0) > 0.0 { Choices::find(relaxation.context) } else { Vec::new() };
        let steps = tune!("STEPS", 10.0) as usize;
        let (mut certificate, mut history) = (Certificate::default(), Vec::new());
        let (mut bound, mut if_present) = (f64::NEG_INFINITY, vec![f64::NEG_INFINITY; groups.len()]);
        let (mut separation_due, mut pause) = (1, 1);
        relaxation.admm.set_averaging(tune!("AVG", 5.0) as usize);
        for round in 1_usize.. {
            if relaxation.infeasible {
                return Ending::Closed(f64::INFINITY);
            }
            let progress = relaxation.admm.iterate(steps, tune!("SWEEPS", 2.0) as usize);
            worker.iterations += steps;
            worker.work += steps as f64 * (groups.len() as f64 + 10.0).powi(3);
            relaxation.admm.certify(&mut certificate);
            bound = bound.max(sharpen(&partitions, relaxation, &certificate, &mut if_present));
            if bound >= self.ceiling {
                return Ending::Closed(f64::INFINITY);
            }
            visit.raise_bound(bound);
            let estimate = lagrangian(relaxation, &certificate).max(bound);
            if tune!("LOG", 0.0) > 1.0 && round % tune!("EVERY", 1.0) as usize == 0 {
                eprintln!(
                    "  r{round} obj {:.3} est {estimate:.3} cert {:.3} bound {bound:.3} cut {:.3} res {:.2e} D/P {:.2} dD/dP {:.2} rho {:.3} rows {} live {}",
                    progress.objective,
                    certificate.bound,
                    visit.cutoff(),
                    progress.residual,
                    progress.dual_norm / progress.primal_norm,
                    progress.dual_change / progress.primal_change,
                    relaxation.admm.penalty(),
                    relaxation.admm.row_count(),
                    domain.groups().len()
                );
            }
            if bound >= visit.cutoff() {
                return Ending::Closed(bound);
            }
            if visit.should_stop() {
                return Ending::Stopped;
            }
            let point = relaxation.point();
            if is_root && round > 1 && round.is_power_of_two() {
                self.improve(Some((groups, &point)), tune!("ROOTEFFORT", 1.0), visit);
                if bound >= visit.cutoff() {
                    return Ending::Closed(bound);
                }
            }
            let target = visit.cutoff().min(self.ceiling);
            if fix(relaxation, &certificate, &if_present, target, domain) {
                visit.discard(visit.cutoff());
                if domain.is_empty() || domain.groups().len() as f64 <= tune!("SHRINK", 0.8) * groups.len() as f64 {
                    return Ending::Shrunk;
                }
            }
            history.push(Record { bound, estimate });
            let thorough = is_root && visit.options().node_limit == Some(1);
            if has_stalled(&history, target, groups.len(), thorough) {
                break;
            }
            adapt_penalty(relaxation, &progress);
            if round == separation_due {
                relaxation.drop_idle_rows();
                let most = (tune!("ADD", 5.0) * groups.len() as f64) as usize;
                let added = separate(relaxation.context, &point)
                    .into_iter()
                    .filter(|cut| relaxation.add(cut.clone(), 0.0))
                    .take(most)
                    .count();
                pause = if added == 0 { 2 * pause } else { 1 };
                separation_due += pause;
            }
        }
        Ending::Stalled(if_present)
    }
}

fn lagrangian(relaxation: &Relaxation<'_>, certificate: &Certificate) -> f64 {
    let parts =
        certificate.reduced_costs.iter().zip(relaxation.admm.point()).enumerate().map(|(variable, (&cost, value))| {
            let (lower, upper) = relaxation.admm.bounds(variable);
            cost * (value - if cost > 0.0 { lower } else { upper })
        });
    certificate.bound + parts.sum::<f64>()
}

/// A node stalls once its relaxation is seen to fall short of the target, or its bound has all but stopped rising.
fn has_stalled(history: &[Record], target: f64, order: usize, thorough: bool) -> bool {
    let rounds = history.len();
    if rounds < tune!("MINR", 3.0) as usize {
        return false;
    }
    let window = (rounds / 3).max(tune!("WINDOW", 1.0) as usize).min(rounds - 1);
    let (then, now) = (history[rounds - 1 - window], history[rounds - 1]);
    // The gain if the recent rate were kept up for as long again as the node has run.
    let outlook = |then: f64, now: f64| (now - then).max(0.0) * rounds as f64 / window as f64;
    if thorough {
        return rounds >= 40 && outlook(then.bound, now.bound) <= 1e-4 * now.bound.abs().max(1.0) || rounds >= 1000;
    }
    let gap = target - now.bound;
    let falls_short = now.estimate + tune!("PAT", 1.0) * outlook(then.estimate, now.estimate) < target;
    let is_settled = now.estimate - now.bound < tune!("THETA", 0.5) * gap;
    let is_stuck = rounds >= 6 + order / 8 && tune!("PATB", 3.0) * outlook(then.bound, now.bound) < gap;
    (falls_short && is_settled) || is_stuck || !gap.is_finite() || rounds >= 1000
}

/// Moves the penalty towards the ratio of the dual and primal iterates, and of their last changes.
fn adapt_penalty(relaxation: &mut Relaxation<'_>, progress: &Progress) {
    let (sizes, changes) = (progress.dual_norm / progress.primal_norm, progress.dual_change / progress.primal_change);
    let mix = tune!("MIX", 0.0);
    let (current, wanted) = (relaxation.admm.penalty(), tune!("RHO", 1.5) * sizes * (changes / sizes).powf(mix));
    if wanted > 0.0 && wanted.is_finite() {
        relaxation.admm.set_penalty(current * (wanted / current).clamp(0.25, 4.0).powf(tune!("ADAPT", 0.5)));
    }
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
    let room = (target - certificate.bound) * (1.0 + 1e-12);
    for (variable, (&(first, second), &cost)) in layout.pairs.iter().zip(&certificate.reduced_costs).enumerate() {
        let is_out = if_present[first] >= target || if_present[second] >= target;
        if (is_out || cost.abs() >= room) && relaxation.admm.bounds(variable) == (0.0, 1.0) {
            let value = !is_out && cost < 0.0;
            domain.decide(leaders[first], leaders[second], value);
            relaxation.admm.set_bounds(variable, f64::from(value), f64::from(value));
            any = true;
        }
    }
    if let Some(&cost) = certificate.reduced_costs.get(layout.pairs.len()) {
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
