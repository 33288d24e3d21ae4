//! Where cones and indicator rows enter the search: the first rows, the rounds of cuts, and the leaves.

use std::collections::HashMap;
use std::sync::Arc;

use misdp_cuts::{Cut, Domains, Reason};
use misdp_model::Model;
use misdp_presolve::{Bounds, Changed, Presolved, Problem};
use misdp_relax::{Relaxation, Rigor, Verdict};
use misdp_sets::{Fan, Sets};
use misdp_tree::{Category, Search, SolveError};

use crate::relaxer::Relaxed;
use crate::separate::LEAST_DEPTH;
use crate::stay::{End, Stay};
use crate::steps::Step;

/// A leaf gets tangents until none is this deep, which is below the checker's tolerance and the engines'.
const LEAST_LEAF_DEPTH: f64 = 1e-9;
/// A tangent this near to a leaf's optimum may be binding there.
const TOUCHING: f64 = -1e-6;
/// The sizes at which the points of an unbounded relaxation are cut off, in turn.
const FAR_SIZES: [f64; 2] = [1e4, 1e7];
/// A box is solved again at most this often to approach its cones.
pub(crate) const MOST_REFINEMENTS: usize = 40;

/// The model's memberships after presolve, whose first rows the problem gets. `bounds` finds bounds on all solutions.
pub(crate) fn attach(
    search: &Search<'_>,
    model: &Model,
    presolved: &mut Presolved,
    bounds: impl FnOnce(&Problem) -> Bounds,
) -> Result<Sets, SolveError> {
    let unknown = || SolveError::engine(search.options().engine, "the model has a set that it does not know");
    let (sets, mut rigor) = Sets::new(model, presolved).ok_or_else(unknown)?;
    if sets.cone_count() > 0 {
        let Bounds { lower, upper } = &bounds(&presolved.problem);
        let (rows, own_rigor) = sets.first_rows(Domains { lower, upper, integer: &presolved.problem.integer });
        rows.into_iter().for_each(|row| presolved.problem.relaxation.add_row(row));
        rigor = rigor.max(own_rigor);
    }
    if rigor == Rigor::Numerical {
        search.mark_numerical();
    }
    Ok(sets)
}

/// The problem with bounds this far out for the variables that lack them.
fn confined(problem: &Relaxation, size: f64) -> Relaxation {
    let mut confined = problem.clone();
    for (variable, (&lower, &upper)) in problem.lower().iter().zip(problem.upper()).enumerate() {
        let least = if lower.is_finite() { lower } else { upper.min(0.0) - size };
        let most = if upper.is_finite() { upper } else { lower.max(0.0) + size };
        confined.set_bounds(variable, least, most);
    }
    confined
}

fn cone_of(cut: &Cut) -> Option<usize> {
    match cut.reason {
        Reason::Tangent { cone } => Some(cone),
        _ => None,
    }
}

impl Stay<'_, '_> {
    /// Fixes the variables that a cone with a vanishing base leaves no room, which may make other bases vanish.
    pub(crate) fn fix_collapsed(&mut self) -> Result<(), End> {
        let fixed = self.boxes.sets.vanishing(self.space.domains(&self.bounds));
        if fixed.is_empty() {
            return Ok(());
        }
        fixed.iter().for_each(|&variable| self.bounds.fix(variable, 0.0));
        self.propagate(Changed::Variables(&fixed))
    }

    /// Adds to the worker's relaxation the rows that hold only in this box and its sectors.
    pub(crate) fn load_local_rows(&mut self) {
        let (sets, root) = (&self.boxes.sets, self.space.domains(&self.space.root));
        for row in sets.rows_within(self.space.domains(&self.bounds)) {
            self.worker.relaxation.add_row(row);
        }
        for cut in self.sectors.iter().filter_map(|sector| sets.sector_cut(sector, root)) {
            self.rely_on(cut.rigor);
            self.worker.relaxation.add_row(cut.row);
        }
    }

    fn tangents_at(&self, point: &[f64], least_depth: f64, fan: Fan) -> Vec<Cut> {
        let mut cuts = Vec::new();
        if self.boxes.sets.cone_count() > 0 && point.len() >= self.space.own_count() {
            let mut timer = self.visit.time(Category::Cuts, "tangent");
            self.boxes.sets.find_tangents(point, self.space.domains(&self.space.root), least_depth, fan, &mut cuts);
            timer.yields(cuts.len());
        }
        cuts
    }

    fn local_cuts(&self, least_depth: f64) -> Vec<Cut> {
        let mut cuts = Vec::new();
        if !self.boxes.sets.is_empty() {
            let mut timer = self.visit.time(Category::Cuts, "indicator");
            self.boxes.sets.find_local_cuts(
                &self.relaxed.point,
                self.space.domains(&self.bounds),
                least_depth,
                &mut cuts,
            );
            timer.yields(cuts.len());
        }
        cuts
    }

    /// The cuts of the sets for a conic node. A solve costs much more than a few rows, so tangents come in fans.
    pub(crate) fn find_conic_set_cuts(&mut self, cuts: &mut Vec<Cut>) {
        let tangents = self.tangents_at(&self.relaxed.point, LEAST_DEPTH, Fan::Narrow);
        if !tangents.is_empty() {
            self.drop_far_tangents(&self.relaxed.point.clone());
        }
        cuts.extend(tangents);
        cuts.extend(self.local_cuts(LEAST_DEPTH));
    }

    /// Adds the cuts of the sets to the linear program, and tells whether there were any.
    pub(crate) fn add_linear_set_cuts(&mut self, least_depth: f64) -> bool {
        let tangents = self.tangents_at(&self.relaxed.point, least_depth, Fan::Single);
        let local = self.local_cuts(least_depth);
        let is_found = !tangents.is_empty() || !local.is_empty();
        self.add_to_pool_and_program(tangents);
        local.into_iter().for_each(|cut| self.add_cut(Arc::new(cut)));
        is_found
    }

    /// Adds the tangents with which linear programs prove what a leaf's optimum does.
    pub(crate) fn add_touching_tangents(&mut self, point: &[f64]) {
        self.add_to_pool_and_program(self.tangents_at(point, TOUCHING, Fan::Single));
    }

    /// The tangents among the conic engine's cuts. A leaf has no use for the others.
    pub(crate) fn tangents(&self) -> Vec<Arc<Cut>> {
        self.start.cuts.iter().filter(|cut| cone_of(cut).is_some()).cloned().collect()
    }

    /// Gives the conic engine the tangents that separate a point, and tells whether there were any.
    pub(crate) fn refine_at(&mut self, point: &[f64]) -> bool {
        let tangents = self.tangents_at(point, LEAST_LEAF_DEPTH, Fan::Wide);
        if tangents.is_empty() || self.visit.should_stop() {
            return false;
        }
        self.drop_far_tangents(point);
        for cut in tangents {
            self.announce(Step::Cut(&cut));
            Arc::make_mut(&mut self.start.cuts).push(Arc::new(cut));
        }
        true
    }

    /// If the loaded relaxation gave no bound, its tangents may leave a ray that the cones do not. Cuts off a far point.
    pub(crate) fn refine_far_out(&mut self, relaxed: &Relaxed) -> bool {
        let is_unbounded = relaxed.bound == f64::NEG_INFINITY && relaxed.verdict != Verdict::Stopped;
        if !is_unbounded || self.boxes.sets.cone_count() == 0 || self.boxes.has_ray() {
            return false;
        }
        FAR_SIZES.into_iter().any(|size| {
            let far = self.call_conic(|relaxer, relaxation, request| {
                relaxer.attempt(&confined(relaxation, size), &request.with_cutoff(f64::INFINITY))
            });
            self.refine_at(&far.point)
        })
    }

    /// Keeps each cone's tangents that are nearest to the point.
    fn drop_far_tangents(&mut self, point: &[f64]) {
        let mut by_cone: HashMap<usize, Vec<(f64, usize)>> = HashMap::new();
        for (place, cut) in self.start.cuts.iter().enumerate() {
            if let Some(cone) = cone_of(cut) {
                by_cone.entry(cone).or_default().push((-cut.depth(point), place));
            }
        }
        let mut dropped = Vec::new();
        for (cone, mut tangents) in by_cone {
            tangents.sort_by(|left, right| left.0.total_cmp(&right.0));
            dropped.extend(tangents.iter().skip(self.boxes.sets.useful_tangents(cone)).map(|tangent| tangent.1));
        }
        dropped.sort_unstable();
        let cuts = Arc::make_mut(&mut self.start.cuts);
        dropped.into_iter().rev().for_each(|place| drop(cuts.swap_remove(place)));
    }

    /// If the point is integral and violates an indicator row whose switch is still open: a variable of that switch.
    pub(crate) fn switch_to_split(&self) -> Option<usize> {
        let has_point = self.relaxed.point.len() >= self.space.own_count();
        if self.boxes.sets.is_empty() || !has_point || !self.is_integral(self.tuning().integrality) {
            return None;
        }
        self.boxes.sets.switch_to_split(&self.relaxed.point, self.space.domains(&self.bounds))
    }
}
