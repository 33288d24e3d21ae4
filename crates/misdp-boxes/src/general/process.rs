//! The work at one node.

use misdp_relax::{Request, Rigor, SafeBound, Verdict as Claim};

use super::branch::Choice;
use super::relax::{Relaxed, TIGHT};
use super::{BoxNode, General, Worker};
use misdp_presolve::{Bounds, Changed, Infeasible};
use misdp_tree::{Verdict, Visit};

/// A node is solved to this share of the distance from its parent's bound to the cutoff.
const GAP_SHARE: f64 = 0.1;
const ROOT_TOLERANCE: f64 = 1e-4;
/// A node is solved again at most this often after its box shrank.
const MOST_ROUNDS: usize = 20;

/// Records a validated bound, and what it does to the rigour of the solve.
pub(super) fn record(visit: &mut Visit<'_>, bound: f64, rigor: Rigor) {
    if bound > visit.bound() && rigor == Rigor::Numerical {
        visit.mark_numerical();
    }
    visit.raise_bound(bound);
}

impl General {
    pub(super) fn explore(&self, worker: &mut Worker, node: &BoxNode, visit: &mut Visit<'_>) -> Verdict<BoxNode> {
        let mut bounds = node.bounds(self.problem());
        let (mut warm_start, mut step) = (node.warm_start.clone(), node.step);
        // Branching hands its children propagated boxes.
        if warm_start.is_none() && self.propagator.propagate(&mut bounds, Changed::All).is_err() {
            return Verdict::Closed(f64::INFINITY);
        }
        let mut round = 0;
        loop {
            round += 1;
            if let Err(bound) = self.shrink(&mut bounds, None, visit) {
                step.inspect(|step| worker.history.learn(*step, bound.min(visit.cutoff())));
                return Verdict::Closed(bound);
            }
            if self.integers.iter().all(|&variable| bounds.is_fixed(variable)) {
                let verdict = self.close_leaf(worker, &bounds, warm_start.as_ref(), visit);
                step.inspect(|step| worker.history.learn(*step, visit.bound().min(visit.cutoff())));
                return verdict;
            }
            let mut relaxed = self.relax(worker, &bounds, warm_start.as_ref(), visit);
            if relaxed.bound == f64::NEG_INFINITY && relaxed.verdict != Claim::Stopped && self.seek_ray(visit) {
                continue;
            }
            record(visit, relaxed.bound, relaxed.rigor);
            step.take().inspect(|step| worker.history.learn(*step, relaxed.bound.min(visit.cutoff())));
            if visit.bound() < visit.cutoff() && !visit.should_stop() {
                self.seek_solutions(worker, &bounds, &relaxed, visit);
                self.sharpen(worker, &bounds, &mut relaxed, visit);
            }
            if visit.bound() >= visit.cutoff() {
                return Verdict::Closed(visit.bound());
            } else if visit.should_stop() {
                return Verdict::Stopped;
            }
            if let Err(bound) = self.shrink(&mut bounds, relaxed.certificate.as_ref(), visit) {
                return Verdict::Closed(bound);
            }
            match self.branch(worker, &mut bounds, &relaxed, round < MOST_ROUNDS, visit) {
                Choice::Decided(verdict) => return verdict,
                Choice::SolveAgain(start) => warm_start = start.or(relaxed.warm_start),
            }
        }
    }

    /// Solves the relaxation of a box, no more accurately than branching needs.
    pub(super) fn relax(
        &self,
        worker: &mut Worker,
        bounds: &Bounds,
        warm_start: Option<&misdp_relax::WarmStart>,
        visit: &Visit<'_>,
    ) -> Relaxed {
        let (known, cutoff) = (visit.bound(), visit.cutoff());
        let tolerance = match known.is_finite() {
            true => GAP_SHARE * (cutoff - known).min(0.2 * known.abs().max(1e-2)) / known.abs().max(1.0),
            false => ROOT_TOLERANCE,
        };
        self.load(worker, bounds);
        let stop = || visit.should_stop();

        let request = Request::new()
            .with_tolerance(tolerance.max(10.0 * TIGHT))
            .with_cutoff(cutoff)
            .with_warm_start(warm_start)
            .with_stop(&stop);
        let mut relaxed = worker.relaxer.solve(&worker.relaxation, &request);
        if !self.ladders.is_empty() && !relaxed.point.is_empty() && relaxed.bound < cutoff {
            self.ladders.concentrate(relaxed.concentrated.insert(relaxed.point.clone()), bounds);
        }
        if self.has_ray() && relaxed.bound < f64::INFINITY {
            (relaxed.bound, relaxed.certificate) = (f64::NEG_INFINITY, None);
        }
        relaxed
    }

    /// Solves again, accurately, if a new incumbent put the cutoff between the node's bound and its point's cost.
    fn sharpen(&self, worker: &mut Worker, bounds: &Bounds, relaxed: &mut Relaxed, visit: &mut Visit<'_>) {
        let undecided = visit.bound()..self.problem().relaxation.objective_at(&relaxed.point);
        if relaxed.verdict == Claim::Optimal && !self.has_ray() && undecided.contains(&visit.cutoff()) {
            let again = self.relax(worker, bounds, relaxed.warm_start.as_ref(), visit);
            relaxed.absorb(again);
            record(visit, relaxed.bound, relaxed.rigor);
        }
    }

    /// Drops the integer values that the objective, or a bound's reduced costs, put above the cutoff; then propagates.
    /// If nothing is left, fails with a bound for the box.
    fn shrink(&self, bounds: &mut Bounds, certificate: Option<&SafeBound>, visit: &mut Visit<'_>) -> Result<(), f64> {
        let (cutoff, least) = (visit.cutoff(), self.propagator.least_cost(bounds));
        visit.raise_bound(least);
        if visit.bound() >= cutoff {
            return Err(visit.bound());
        }
        let mut changed = Vec::new();
        if let Some(certificate) = certificate.filter(|certificate| certificate.value() < cutoff && cutoff.is_finite())
        {
            let room = (cutoff - certificate.value()) * (1.0 + 1e-9);
            for &variable in &self.integers {
                // The slopes refer to the bounds of the solve, which these still are.
                let (slope, lower, upper) =
                    (certificate.slopes()[variable], bounds.lower[variable], bounds.upper[variable]);
                let steps = (room / slope.abs()).floor();
                if steps < upper - lower && steps < 1e9 {
                    *(if slope > 0.0 { &mut bounds.upper[variable] } else { &mut bounds.lower[variable] }) =
                        if slope > 0.0 { lower + steps } else { upper - steps };
                    changed.push(variable);
                }
            }
            if !changed.is_empty() && certificate.rigor() == Rigor::Numerical {
                visit.mark_numerical();
            }
        }
        self.propagator.apply_cutoff(bounds, cutoff, &mut changed).map_err(|Infeasible| cutoff)?;
        if !changed.is_empty() {
            visit.discard(cutoff);
            self.propagator.propagate(bounds, Changed::Variables(&changed)).map_err(|Infeasible| cutoff)?;
        }
        if visit.optimum_to_keep().is_some_and(|optimum| !self.holds(bounds, optimum)) {
            visit.fail_audit(format!("at depth {}, a fixing cut off the known optimum", visit.depth()));
        }
        Ok(())
    }

    fn close_leaf(
        &self,
        worker: &mut Worker,
        bounds: &Bounds,
        warm_start: Option<&misdp_relax::WarmStart>,
        visit: &mut Visit<'_>,
    ) -> Verdict<BoxNode> {
        let mut completion = self.complete(worker, bounds, warm_start, true, visit);
        let unbounded = completion.bound.max(visit.bound()) == f64::NEG_INFINITY;
        // Multipliers that are far off can make a ray look like a weak bound.
        let is_open = completion.bound.max(visit.bound()) < visit.cutoff();
        if is_open && !visit.should_stop() && self.seek_ray(visit) {
            completion = self.complete(worker, bounds, None, true, visit);
        }
        record(visit, completion.bound, completion.rigor);
        if visit.bound() >= visit.cutoff() {
            Verdict::Closed(visit.bound())
        } else if visit.should_stop() {
            Verdict::Stopped
        } else if unbounded {
            Verdict::Unsettled("the continuous problem has no bound, and no improving ray was found".into())
        } else {
            Verdict::Unsettled(
                "the continuous problem could be neither solved within the gap nor shown to be infeasible".into(),
            )
        }
    }
}
