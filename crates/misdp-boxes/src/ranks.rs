//! Leaves whose point is not of rank one: a penalty leads to solutions, and sectors split the rest.

use misdp_model::tolerance::{DEFAULT_GAP, FEASIBILITY};
use misdp_presolve::Bounds;
use misdp_relax::Relaxation;
use misdp_sets::Sector;
use misdp_tree::Child;

use crate::boxes::Boxes;
use crate::node::BoxNode;
use crate::stay::{End, Stay};
use crate::tuning::Budget;

/// A pair is split while its smaller eigenvalue is this share of its diagonal, even if the checker has accepted it.
const LEAST_DEFECT: f64 = 0.01 * FEASIBILITY;
/// The penalty starts at this share of the largest cost, and grows by this factor while the rank is too large.
const FIRST_PENALTY: f64 = 0.03;
const PENALTY_GROWTH: f64 = 3.0;
const LARGEST_PENALTY: f64 = 1e4;
const MOST_PENALISED_SOLVES: usize = 50;
/// Small enough for the eigenvalues that should vanish to pass the checker.
const PENALISED_TOLERANCE: f64 = 1e-9;
/// The descent ends once a solve gains less than this share of the cost.
const LEAST_GAIN: f64 = 0.01 * DEFAULT_GAP;
const DESCENTS: Budget = Budget { share: 0.2, advance: 1000.0 };
/// For the audit, a solution may be this far outside its sector.
const AUDIT_DEPTH: f64 = 1e-7;

impl Boxes {
    /// For the audit: whether a solution of the model lies in all these sectors.
    pub(crate) fn sectors_hold(&self, sectors: &[Sector], solution: &[f64]) -> bool {
        let mut cuts =
            sectors.iter().filter_map(|sector| self.sets.sector_cut(sector, self.space.domains(&self.space.root)));
        cuts.all(|cut| cut.depth(&self.space.restrict(solution)) <= AUDIT_DEPTH)
    }
}

impl Stay<'_, '_> {
    /// Whether a leaf's point is so far from rank one that solving more accurately cannot help.
    pub(crate) fn has_excess_rank(&self, point: &[f64]) -> bool {
        self.boxes.sets.limits_ranks()
            && point.len() >= self.space.own_count()
            && self.boxes.sets.split_sectors(point, &self.sectors, FEASIBILITY).is_some()
    }

    /// The children of a leaf that is still open, if its last point is not of rank one.
    pub(crate) fn split_sectors(&mut self, leaf: &BoxNode, inherited: &Bounds) -> Option<Vec<Child<BoxNode>>> {
        if !self.space.is_leaf(&self.bounds) || self.relaxed.point.len() < self.space.own_count() {
            return None;
        }
        let parts = self.boxes.sets.split_sectors(&self.relaxed.point, &self.sectors, LEAST_DEFECT)?;
        // A leaf's bounds change no more, so its children share one list of them.
        let path =
            if leaf.sectors.is_empty() { leaf.extended_path(inherited, &self.bounds) } else { leaf.path.clone() };
        let common = BoxNode { path, start: self.start.clone(), ..BoxNode::new(self.bounder, Vec::new()) };
        let child = |sectors| Child { node: BoxNode { sectors, ..common.clone() }, bound: self.bound };
        Some(parts.into_iter().map(child).collect())
    }

    /// Looks for a solution of rank one near a leaf's point, if that is within its share of the work.
    pub(crate) fn lower_ranks(&mut self, point: &[f64]) -> Result<(), End> {
        let (spent, before) = (self.worker.descents, self.worker.relaxer.work());
        if self.visit.options().heuristics && DESCENTS.allows(spent, before) {
            self.run_guess("rank penalty", |guess| guess.descend_in_rank(point.to_vec()));
            self.worker.descents += self.worker.relaxer.work() - before;
        }
        self.check_open()
    }

    /// The penalty convex-concave procedure: each solve charges for what lies beside the last one's leading eigenvectors.
    fn descend_in_rank(&mut self, mut point: Vec<f64>) {
        self.sectors.clear();
        let (mut penalty, mut last_cost) = (FIRST_PENALTY, f64::INFINITY);
        for _ in 0..MOST_PENALISED_SOLVES {
            self.load_leaf();
            let penalised = self.penalised(&point, penalty);
            let relaxed = self.call_conic(|relaxer, _, request| {
                relaxer.attempt(&penalised, &request.with_cutoff(f64::INFINITY).with_tolerance(PENALISED_TOLERANCE))
            });
            point = relaxed.point;
            if point.is_empty() || penalty > LARGEST_PENALTY || self.visit.should_stop() {
                return;
            }
            let cost = self.worker.relaxation.objective_at(&point);
            if self.visit.offer(&self.space.expand(&point)).is_ok() {
                if self.check_open().is_err() || last_cost - cost <= LEAST_GAIN * cost.abs() {
                    return;
                }
                last_cost = cost;
            } else if !self.refine_at(&point) || self.has_excess_rank(&point) {
                penalty *= PENALTY_GROWTH;
            }
        }
    }

    fn penalised(&self, point: &[f64], penalty: f64) -> Relaxation {
        let mut penalised = self.worker.relaxation.clone();
        let surplus = self.boxes.sets.surplus(point);
        let largest_cost = penalised.objective().iter().map(|cost| cost.abs()).fold(0.0, f64::max);
        let largest_term = surplus.iter().map(|term| term.1.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let weight = penalty * if largest_cost > 0.0 { largest_cost } else { 1.0 };
        for (variable, value) in surplus {
            penalised.set_cost(variable, penalised.objective()[variable] + weight * (value / largest_term));
        }
        penalised
    }
}
