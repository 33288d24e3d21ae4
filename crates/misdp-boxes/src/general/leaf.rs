//! Boxes in which every integer variable is fixed.

use misdp_relax::{Relaxation, Request, Rigor, WarmStart};

use super::relax::TIGHT;
use super::{General, Worker};
use misdp_presolve::{Bounds, Presolved, Problem};
use misdp_tree::{Refusal, Visit};

/// A validated bound on the cost of a box.
#[derive(Debug, Clone, Copy)]
pub struct Completion {
    pub bound: f64,
    pub rigor: Rigor,
}

impl Completion {
    fn raise(&mut self, bound: f64, rigor: Rigor) {
        if bound > self.bound {
            *self = Self { bound, rigor };
        }
    }
}

impl General {
    /// Optimises the continuous variables of a propagated box whose integer variables are all fixed, and offers the
    /// result. With `persist`, tries everything to reach the cutoff; without, it gives up after one solve.
    pub fn complete(
        &self,
        worker: &mut Worker,
        bounds: &Bounds,
        warm_start: Option<&WarmStart>,
        persist: bool,
        visit: &Visit<'_>,
    ) -> Completion {
        let mut completion = Completion { bound: self.propagator.least_cost(bounds), rigor: Rigor::Rigorous };
        let settled = |completion: Completion| completion.bound >= visit.cutoff() || visit.should_stop();
        // Returns whether the checker refused the point whatever its continuous part.
        let refuted = |point: &[f64]| visit.offer(&self.presolved.postsolve(point)) == Err(Refusal::Final);
        let infeasible = Completion { bound: f64::INFINITY, rigor: Rigor::Rigorous };
        let determined = bounds.lower == bounds.upper;
        if !settled(completion) && determined && refuted(&bounds.lower) {
            return infeasible;
        }
        if settled(completion) || (determined && !persist) {
            return completion;
        }

        let stop = || visit.should_stop();
        let tolerance = visit.options().gap.map_or(TIGHT, |gap| (0.1 * gap).clamp(1e-10, TIGHT));
        let request = || Request::new().with_tolerance(tolerance).with_cutoff(visit.cutoff()).with_stop(&stop);
        self.load(worker, bounds);
        let relaxed = worker.relaxer.attempt(&worker.relaxation, &request().with_warm_start(warm_start));
        if !self.has_ray() || relaxed.bound == f64::INFINITY {
            completion.raise(relaxed.bound, relaxed.rigor);
        }
        if !settled(completion) && relaxed.point.len() == bounds.lower.len() && refuted(&relaxed.point) {
            return infeasible;
        }
        let hopeless = !persist && relaxed.bound == f64::NEG_INFINITY;
        if settled(completion) || hopeless {
            return completion;
        }

        // Fixing the integers often leaves no interior, which presolve restores.
        let mut fixed = Problem { relaxation: worker.relaxation.clone(), integer: self.problem().integer.clone() };
        let snapped = snap_narrow_bounds(&mut fixed.relaxation);
        let inner = Presolved::thorough(&fixed, &stop);
        if inner.is_contradiction() {
            return Completion { bound: f64::INFINITY, rigor: inner.rigor.max(snapped) };
        }
        let problem = &inner.problem.relaxation;
        for (index, tolerance) in [tolerance, 0.01 * tolerance, 100.0 * tolerance].into_iter().enumerate() {
            let mut relaxed = worker.relaxer.solve(problem, &request().with_tolerance(tolerance));
            if index == 2 && relaxed.bound < visit.cutoff() {
                relaxed.point.clear();
                worker.relaxer.seek_feasibility(problem, &request(), &mut relaxed);
            }
            if !self.has_ray() || relaxed.bound == f64::INFINITY {
                completion.raise(relaxed.bound, relaxed.rigor.max(inner.rigor).max(snapped));
            }
            if !settled(completion)
                && relaxed.point.len() == problem.variable_count()
                && refuted(&inner.postsolve(&relaxed.point))
            {
                return infeasible;
            }
            if settled(completion) || !persist || relaxed.bound == f64::NEG_INFINITY && index > 0 {
                break;
            }
        }
        completion
    }

    /// Gives the worker's relaxation these bounds. Once a ray is known only feasibility matters, and the objective is zero.
    pub(super) fn load(&self, worker: &mut Worker, bounds: &Bounds) {
        worker.relaxation.set_all_bounds(&bounds.lower, &bounds.upper);
        for (row, lower, upper) in self.ladders.rows(self.problem(), &worker.required) {
            worker.relaxation.set_sides(row, lower, upper);
        }
        if self.has_ray() {
            (0..bounds.lower.len()).for_each(|variable| worker.relaxation.set_cost(variable, 0.0));
        }
    }
}

/// Fixes the variables whose bounds differ only by the outward rounding of propagation.
fn snap_narrow_bounds(problem: &mut Relaxation) -> Rigor {
    let mut rigor = Rigor::Rigorous;
    for variable in 0..problem.variable_count() {
        let (lower, upper) = (problem.lower()[variable], problem.upper()[variable]);
        if lower < upper && upper - lower < 1e-10 * lower.abs().min(upper.abs()).max(1.0) {
            let value = if lower <= 0.0 && upper >= 0.0 { 0.0 } else { 0.5 * (lower + upper) };
            problem.set_bounds(variable, value, value);
            rigor = Rigor::Numerical;
        }
    }
    rigor
}
