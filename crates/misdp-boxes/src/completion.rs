//! Boxes in which every integer variable is fixed: the conic engine optimises the others.

use std::hash::{DefaultHasher, Hash, Hasher};

use misdp_presolve::{Presolved, Problem};
use misdp_relax::{Relaxation, Rigor, Verdict};
use misdp_tree::Refusal;

use crate::relaxer::{Relaxed, TIGHT};
use crate::sets::MOST_REFINEMENTS;
use crate::stay::{End, Stay};

/// A leaf is solved to this share of the user's gap, but no more finely than `FINEST_TOLERANCE`.
const GAP_SHARE: f64 = 0.1;
const FINEST_TOLERANCE: f64 = 1e-10;
/// A stubborn leaf is solved with its tolerance times each of these, and last for feasibility alone.
const RETRIES: [f64; 3] = [1.0, 0.01, 100.0];
/// Bounds this close, relatively, differ only by the outward rounding of propagation.
const NARROW: f64 = 1e-10;
/// A value of the simplex method this near to an integer is that integer.
const SIMPLEX_NOISE: f64 = 1e-11;
const MOST_REMEMBERED: usize = 100_000;

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Persistence {
    /// For integer values that are only a guess.
    Low,
    Full,
}

impl Stay<'_, '_> {
    /// Tries everything to close a node that cannot be split.
    pub(crate) fn close_leaf(&mut self) -> End {
        if let Err(end) = self.complete(Persistence::Full) {
            return end;
        }
        let is_unbounded = self.bound == f64::NEG_INFINITY;
        // Multipliers that are far off can make a ray look like a weak bound.
        if self.boxes.seek_ray(self.visit) {
            self.start.warm_start = None;
            if let Err(end) = self.complete(Persistence::Full) {
                return end;
            }
        }
        End::Unsettled(if is_unbounded {
            "the continuous problem has no bound, and no improving ray was found"
        } else {
            "the continuous problem could be neither solved within the gap nor shown to be infeasible"
        })
    }

    /// Completes a heuristic's integer values, unless that was done before.
    pub(crate) fn complete_guess(&mut self, persistence: Persistence) {
        if self.is_new(self.integer_hash(&self.bounds.lower)) {
            self.complete(persistence).ok();
        }
    }

    /// Offers a linear program's integer point, and tells whether it is a solution.
    pub(crate) fn offer_point(&mut self) -> bool {
        self.visit.offer(&self.space.expand(&self.cleaned_point())).is_ok()
    }

    /// Completes a linear program's integer point, and adds the cuts under which the program has the same value at
    /// those integers, or excludes them. False if that was done before.
    pub(crate) fn complete_point(&mut self) -> bool {
        let point = self.cleaned_point();
        if !self.is_new(self.integer_hash(&point)) {
            return false;
        }
        let mut optimum = Vec::new();
        self.run_guess("completion", |leaf| {
            leaf.bounds.clone_from(&leaf.space.root);
            leaf.space.integers.iter().for_each(|&variable| leaf.bounds.fix(variable, point[variable]));
            leaf.refine_at(&point);
            // Cuts that only just reach the cutoff would not take the program past it.
            let relaxed = leaf.solve_leaf(leaf.visit.incumbent_cost());
            leaf.offer_completion(&relaxed.point).ok();
            optimum = relaxed.point;
        });
        let duals = self.worker.relaxer.take_duals();
        self.add_dual_cuts(&duals);
        self.add_touching_tangents(&optimum);
        true
    }

    /// A hash of the integer variables' values.
    pub(crate) fn integer_hash(&self, point: &[f64]) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.space.integers.iter().for_each(|&variable| (point[variable].round() as i64).hash(&mut hasher));
        hasher.finish()
    }

    fn is_new(&mut self, hash: u64) -> bool {
        if self.worker.completed.len() >= MOST_REMEMBERED {
            self.worker.completed.clear();
        }
        self.worker.completed.insert(hash)
    }

    fn cleaned_point(&self) -> Vec<f64> {
        let clean = |(variable, &value): (usize, &f64)| {
            let is_whole = self.space.problem.integer[variable] || (value - value.round()).abs() < SIMPLEX_NOISE;
            let value = if is_whole { value.round() } else { value };
            value.max(self.bounds.lower[variable]).min(self.bounds.upper[variable])
        };
        self.relaxed.point.iter().enumerate().map(clean).collect()
    }

    /// Optimises the continuous variables and offers the result. It returns only if the box is still open.
    fn complete(&mut self, persistence: Persistence) -> Result<(), End> {
        let is_guess = persistence == Persistence::Low;
        self.raise_bound(self.boxes.propagator(self.bounder).least_cost(&self.bounds), Rigor::Rigorous)?;
        if self.bounds.lower == self.bounds.upper {
            self.offer_completion(&self.bounds.lower.clone())?;
            if is_guess {
                return Ok(());
            }
        }
        self.relaxed = self.solve_leaf(self.visit.cutoff());
        let point = self.relaxed.point.clone();
        self.take_leaf_bound(self.relaxed.bound, self.relaxed.rigor)?;
        self.offer_completion(&point)?;
        if is_guess && self.relaxed.bound == f64::NEG_INFINITY {
            return Ok(());
        }
        if self.relaxed.verdict == Verdict::Optimal && self.has_excess_rank(&point) {
            return self.lower_ranks(&point);
        }
        for _ in 0..MOST_REFINEMENTS {
            if !self.complete_presolved(if is_guess { &RETRIES[..1] } else { &RETRIES })? {
                break;
            }
        }
        Ok(())
    }

    /// Loads the box with its tangents, and tells how far those can be trusted.
    pub(crate) fn load_leaf(&mut self) -> Rigor {
        let tangents = self.tangents();
        self.load(&tangents);
        tangents.iter().map(|cut| cut.rigor).fold(Rigor::Rigorous, Rigor::max)
    }

    /// Solves, and again with further tangents until the point is in the cones.
    fn solve_leaf(&mut self, cutoff: f64) -> Relaxed {
        let (tolerance, mut warm_start) = (self.leaf_tolerance(), self.start.warm_start.clone());
        let mut refinements = 0;
        loop {
            let rigor = self.load_leaf();
            let mut relaxed = self.call_conic(|relaxer, relaxation, request| {
                let request =
                    request.with_tolerance(tolerance).with_cutoff(cutoff).with_warm_start(warm_start.as_ref());
                relaxer.attempt(relaxation, &request)
            });
            relaxed.rigor = relaxed.rigor.max(rigor);
            let is_refined = relaxed.bound < cutoff
                && refinements < MOST_REFINEMENTS
                && match relaxed.verdict {
                    Verdict::Optimal => self.refine_at(&relaxed.point),
                    _ => self.refine_far_out(&relaxed),
                };
            if !is_refined {
                return relaxed;
            }
            warm_start = relaxed.warm_start;
            refinements += 1;
        }
    }

    /// Fixing the integers often leaves no interior, which presolve restores. Tells whether new tangents call for
    /// another try.
    fn complete_presolved(&mut self, retries: &[f64]) -> Result<bool, End> {
        let loaded = self.load_leaf();
        let integer = self.space.presolved.problem.integer.clone();
        let mut fixed = Problem { relaxation: self.worker.relaxation.clone(), integer };
        let snapped = snap_narrow_bounds(&mut fixed.relaxation);
        let inner = Presolved::thorough(&fixed, &|| self.visit.should_stop());
        let rigor = inner.rigor.max(snapped).max(loaded);
        if inner.is_contradiction() {
            return self.raise_bound(f64::INFINITY, rigor).map(|()| false);
        }
        let problem = &inner.problem.relaxation;
        for (index, factor) in retries.iter().enumerate() {
            let tolerance = factor * self.leaf_tolerance();
            let relaxed = self.call_conic(|relaxer, _, request| {
                let mut relaxed = relaxer.solve(problem, &request.with_tolerance(tolerance));
                if index + 1 == RETRIES.len() && relaxed.bound < request.cutoff() {
                    relaxed.point.clear();
                    relaxer.seek_feasibility(problem, &request, &mut relaxed);
                }
                relaxed
            });
            self.take_leaf_bound(relaxed.bound, relaxed.rigor.max(rigor))?;
            if relaxed.point.len() == problem.variable_count() {
                let point = inner.postsolve(&relaxed.point);
                self.offer_completion(&point)?;
                if self.refine_at(&point) {
                    return Ok(true);
                }
                if self.has_excess_rank(&point) {
                    self.relaxed.point.clone_from(&point);
                    return self.lower_ranks(&point).map(|()| false);
                }
            }
            if index > 0 && relaxed.bound == f64::NEG_INFINITY {
                break;
            }
        }
        Ok(false)
    }

    fn leaf_tolerance(&self) -> f64 {
        self.visit.options().gap.map_or(TIGHT, |gap| (GAP_SHARE * gap).clamp(FINEST_TOLERANCE, TIGHT))
    }

    fn take_leaf_bound(&mut self, bound: f64, rigor: Rigor) -> Result<(), End> {
        // Once a ray is known, solves have no objective.
        if !self.boxes.has_ray() || bound == f64::INFINITY {
            self.raise_bound(bound, rigor)?;
        }
        self.check_open()
    }

    /// Offers a point, if the engine gave one. The box is empty if no other continuous values can mend it.
    fn offer_completion(&mut self, point: &[f64]) -> Result<(), End> {
        if point.len() >= self.space.own_count() && self.visit.offer(&self.space.expand(point)) == Err(Refusal::Final) {
            return self.raise_bound(f64::INFINITY, Rigor::Rigorous);
        }
        self.check_open()
    }
}

fn snap_narrow_bounds(problem: &mut Relaxation) -> Rigor {
    let mut rigor = Rigor::Rigorous;
    for variable in 0..problem.variable_count() {
        let (lower, upper) = (problem.lower()[variable], problem.upper()[variable]);
        if lower < upper && upper - lower < NARROW * lower.abs().min(upper.abs()).max(1.0) {
            let value = if lower <= 0.0 && upper >= 0.0 { 0.0 } else { 0.5 * (lower + upper) };
            problem.set_bounds(variable, value, value);
            rigor = Rigor::Numerical;
        }
    }
    rigor
}
