//! The loop at one node: iterate, certify, fix by reduced costs, separate, until the node closes or stalls.

use misdp_admm::internal::{Certificate, Precision, Progress};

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
    Stalled,
    Stopped,
}

impl Packer<'_> {
    /// Leaves the node's best certificate in `best`, and its fixings in `domain`.
    pub(super) fn tighten(
        &self,
        relaxation: &mut Relaxation<'_>,
        domain: &mut Domain,
        best: &mut Certificate,
        worker: &mut Worker,
        visit: &mut Visit<'_>,
    ) -> Ending {
        let (order, is_root) = (relaxation.context.groups.len(), visit.depth() == 0);
        let steps = tune!("STEPS", 10.0) as usize;
        let (mut certificate, mut history) = (Certificate::default(), Vec::new());
        let mut rounding_at = 2;
        best.bound = f64::NEG_INFINITY;
        for round in 1.. {
            if relaxation.infeasible {
                return Ending::Closed(f64::INFINITY);
            }
            let progress = relaxation.admm.iterate(steps, tune!("SWEEPS", 1.0) as usize);
            worker.iterations += steps;
            relaxation.admm.certify(&mut certificate);
            if certificate.bound >= self.ceiling {
                return Ending::Closed(f64::INFINITY);
            }
            if certificate.bound > best.bound {
                best.clone_from(&certificate);
                visit.raise_bound(best.bound);
            }
            if tune!("LOG", 0.0) > 1.0 && round % tune!("EVERY", 1.0) as usize == 0 {
                eprintln!(
                    "  r{round} obj {:.3} bound {:.3} cut {:.3} res {:.2e} P {:.2} D {:.2} rho {:.3} rows {}",
                    progress.objective,
                    certificate.bound,
                    visit.cutoff(),
                    progress.residual,
                    progress.primal_norm,
                    progress.dual_norm,
                    relaxation.admm.penalty(),
                    relaxation.admm.row_count()
                );
            }
            if best.bound >= visit.cutoff() {
                return Ending::Closed(best.bound);
            }
            if visit.should_stop() {
                return Ending::Stopped;
            }
            let point = relaxation.point();
            if round == rounding_at && is_root {
                rounding_at *= 2;
                self.improve(Some((relaxation.context.groups, &point)), tune!("ROOTEFFORT", 2.0), visit);
                if best.bound >= visit.cutoff() {
                    return Ending::Closed(best.bound);
                }
            }
            let target = visit.cutoff().min(self.ceiling);
            let lost = fix(relaxation, &certificate, target, domain);
            if lost.is_some() {
                visit.discard(visit.cutoff());
            }
            if domain.is_empty()
                || lost.is_some() && domain.groups().len() as f64 <= tune!("SHRINK", 0.8) * order as f64
            {
                return Ending::Shrunk;
            }
            history.push(best.bound);
            let patience = if is_root { tune!("ROOTPAT", 4.0) } else { tune!("PAT", 2.0) };
            if has_stalled(&history, target, patience) {
                return Ending::Stalled;
            }
            adapt_penalty(relaxation, &progress);
            if round % tune!("SEPEVERY", 1.0) as usize == 0 {
                relaxation.drop_idle_rows();
                let mut room = (tune!("ADD", 3.0) * order as f64) as usize;
                for cut in separate(relaxation.context, &point) {
                    if room > 0 && relaxation.add(cut, 0.0) {
                        room -= 1;
                    }
                }
            }
            if tune!("DOUBLE", 0.0) > 0.0 && round == 1 {
                relaxation.admm.set_precision(Precision::Double);
            }
        }
        Ending::Stalled
    }
}

/// Whether the recent gain of the bound, kept up for `patience` times as long as the node has run, misses the target.
fn has_stalled(history: &[f64], target: f64, patience: f64) -> bool {
    let rounds = history.len();
    if rounds < tune!("MINR", 4.0) as usize {
        return false;
    }
    let window = (rounds / 3).max(tune!("WINDOW", 2.0) as usize).min(rounds - 1);
    let gain = (history[rounds - 1] - history[rounds - 1 - window]) / window as f64;
    gain.is_nan()
        || gain * patience * (rounds as f64).min(tune!("HORIZON", 1000.0)) < target - history[rounds - 1]
        || rounds >= 2000
}

/// Moves the penalty towards the ratio of the dual and primal norms.
fn adapt_penalty(relaxation: &mut Relaxation<'_>, progress: &Progress) {
    let (current, wanted) = (relaxation.admm.penalty(), tune!("RHO", 1.0) * progress.dual_norm / progress.primal_norm);
    if wanted > 0.0 && wanted.is_finite() {
        relaxation.admm.set_penalty(current * (wanted / current).clamp(0.25, 4.0).powf(tune!("ADAPT", 0.5)));
    }
}

/// Decides each variable whose other values would lift the bound to the target. Returns how many, if any.
fn fix(relaxation: &mut Relaxation<'_>, certificate: &Certificate, target: f64, domain: &mut Domain) -> Option<usize> {
    let (layout, leaders, mut count) = (relaxation.layout, &relaxation.context.groups.leaders, 0);
    let room = (target - certificate.bound) * (1.0 + 1e-12);
    room.is_finite().then_some(())?;
    for (variable, (&(first, second), &cost)) in layout.pairs.iter().zip(&certificate.reduced_costs).enumerate() {
        let (lower, upper) = relaxation.admm.bounds(variable);
        if cost.abs() >= room && lower < upper {
            domain.decide(leaders[first], leaders[second], cost < 0.0);
            relaxation.admm.set_bounds(variable, f64::from(cost < 0.0), f64::from(cost < 0.0));
            count += 1;
        }
    }
    if let Some(&cost) = certificate.reduced_costs.get(layout.pairs.len()) {
        let ((lower, upper), steps) = (relaxation.admm.bounds(layout.pairs.len()), (room / cost.abs()).ceil() - 1.0);
        if steps < upper - lower {
            let (lower, upper) = if cost > 0.0 { (lower, lower + steps) } else { (upper - steps, upper) };
            domain.limit_classes(lower as usize, upper as usize);
            relaxation.admm.set_bounds(layout.pairs.len(), lower, upper);
            count += 1;
        }
    }
    (count > 0).then_some(count)
}
