//! One round of separation: the cheap and strong cuts first, and of those found only the deep and unlike ones.

use std::sync::Arc;

use rand::Rng;

use super::clip::clip_locally;
use super::cover::thinned_point;
use super::cut::{Cut, Domains, Draft, Reason};
use super::worker::Stay;
use super::zero_half::odd_sums;

/// The least distance from a fractional point to a new cut, and to one from the pool.
const LEAST_DEPTH: f64 = 1e-5;
const LEAST_POOL_DEPTH: f64 = 5e-3;
/// The least distance from an integer point to a cut: a little above the simplex's tolerance.
const LEAST_ENFORCED_DEPTH: f64 = 1e-8;
/// The most cuts of one round from the pool, and new ones beyond one for each block.
const MOST_FROM_POOL: usize = 15;
const MOST_NEW: usize = 30;
const MOST_EIGENVECTORS: usize = 3;
const MOST_ODD_SUMS: usize = 80;
/// Of two cuts with a larger cosine, only the deeper is taken.
const MOST_COSINE: f64 = 0.99;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// The point is integer, so any violation of a block matters.
    Enforce,
    /// Only what comes from the blocks.
    Dive,
    /// Also zero-half cuts, if there are subset cuts to build on.
    Node,
    /// Everything.
    Root,
}

/// Where a round's cuts came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Pool,
    Separators,
}

impl Stay<'_, '_> {
    /// Adds cuts that separate the program's point; `None` if there were none.
    pub(super) fn separate(&mut self, effort: Effort) -> Option<Source> {
        let point = self.point().to_vec();
        let is_clipped = effort != Effort::Enforce && self.add_clipped_cuts(&point);
        let known = self.worker.pool.violated(&point, LEAST_POOL_DEPTH, MOST_FROM_POOL);
        if !known.is_empty() {
            known.into_iter().for_each(|cut| self.worker.program.add(cut));
            return Some(Source::Pool);
        }
        let least_depth = if effort == Effort::Enforce { LEAST_ENFORCED_DEPTH } else { LEAST_DEPTH };
        let chosen = select(self.find_cuts(&point, effort), &point, least_depth, MOST_NEW + self.outer.spectral.len());
        let is_found = is_clipped || !chosen.is_empty();
        chosen.into_iter().for_each(|cut| self.add_cut(cut));
        is_found.then_some(Source::Separators)
    }

    fn find_cuts(&mut self, point: &[f64], effort: Effort) -> Vec<Cut> {
        let (outer, domains, mut cuts) = (self.outer, self.outer.domains(), Vec::new());
        outer.connectivity.iter().for_each(|block| block.separate(domains, point, &mut cuts));
        if !cuts.is_empty() {
            return cuts;
        }
        // Beside a block's subset cuts, its eigenvector cuts are dense and weak.
        if effort == Effort::Enforce || outer.connectivity.len() < outer.spectral.len() {
            for block in outer.spectral.iter().take_while(|_| !self.visit.should_stop()) {
                block.separate(point, domains, MOST_EIGENVECTORS, &mut self.worker.workspace, &mut cuts);
            }
        }
        if effort != Effort::Enforce {
            self.find_cover_cuts(point, if effort == Effort::Root { 10 } else { 1 }, &mut cuts);
        }
        if effort == Effort::Root || (effort == Effort::Node && !outer.connectivity.is_empty()) {
            let rows = self.worker.program.rigorous_global_rows();
            for sum in odd_sums(&rows, domains, point, MOST_ODD_SUMS) {
                let draft = Draft::combine(sum.iter().map(|&(row, sign)| (sign, &rows[row])), point.len());
                cuts.extend(draft.round(2.0, domains, point, Reason::ZeroHalf { rows: sum.len() }));
            }
        }
        cuts
    }

    /// Tries this many sets, each suggested by a binding eigenvector cut.
    fn find_cover_cuts(&mut self, point: &[f64], tries: usize, cuts: &mut Vec<Cut>) {
        let domains = self.outer.domains();
        let guides = self.worker.program.binding_cuts().filter_map(|cut| match cut.reason {
            Reason::Vector { block, .. } => Some((block, cut)),
            _ => None,
        });
        let guides: Vec<(usize, &Cut)> = guides.collect();
        for _ in 0..tries.min(2 * guides.len()) {
            let (block, guide) = guides[self.visit.random.random_range(0..guides.len())];
            let share = 0.02_f64.powf(self.visit.random.random());
            if let Some(thinned) = thinned_point(guide, share, domains, point) {
                self.outer.spectral[block].separate(&thinned, domains, 1, &mut self.worker.workspace, cuts);
            }
        }
    }

    /// Adds a cut that holds in the whole tree.
    pub(super) fn add_cut(&mut self, cut: Cut) {
        self.audit(&cut, self.visit.known_optimum());
        let cut = Arc::new(cut);
        self.worker.pool.add(Arc::clone(&cut));
        self.worker.program.add(cut);
    }

    fn add_clipped_cuts(&mut self, point: &[f64]) -> bool {
        let domains = Domains { lower: &self.bounds.lower, upper: &self.bounds.upper, ..self.outer.domains() };
        let cuts = self.worker.program.binding_cuts();
        let cuts = cuts.filter(|cut| matches!(cut.reason, Reason::Vector { .. } | Reason::Clipped));
        let cuts: Vec<Cut> = cuts.filter_map(|cut| clip_locally(cut, domains, &self.outer.ladders, point)).collect();
        let is_inside = |optimum: &&[f64]| self.outer.holds(&self.bounds, &self.outer.restrict(optimum));
        let (optimum, is_found) = (self.visit.optimum_to_keep().filter(is_inside), !cuts.is_empty());
        for cut in cuts {
            self.audit(&cut, optimum);
            self.worker.program.add(Arc::new(cut));
        }
        is_found
    }

    /// In debug mode, checks that the cut keeps the known optimum, to the accuracy that a solution has.
    fn audit(&self, cut: &Cut, optimum: Option<&[f64]>) {
        let Some(optimum) = optimum.map(|optimum| self.outer.restrict(optimum)) else { return };
        if cut.depth(&optimum) > 1e-5 * optimum.iter().fold(1.0_f64, |size, value| size.max(value.abs())) {
            self.visit.fail_audit(format!("{} cuts off the known optimum", cut.reason));
        }
    }
}

/// Up to `most` cuts, the deepest first, leaving out those nearly parallel to one already taken.
fn select(cuts: Vec<Cut>, point: &[f64], least_depth: f64, most: usize) -> Vec<Cut> {
    let mut open: Vec<(f64, Cut)> = cuts.into_iter().map(|cut| (cut.depth(point), cut)).collect();
    open.retain(|entry| entry.0 > least_depth);
    open.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut chosen, mut dense) = (Vec::new(), vec![0.0; point.len()]);
    while chosen.len() < most
        && let Some((_, cut)) = open.pop()
    {
        cut.row.terms().iter().for_each(|&(variable, value)| dense[variable] = value);
        open.retain(|(_, other)| other.cosine(&cut, &dense) < MOST_COSINE);
        cut.row.terms().iter().for_each(|&(variable, _)| dense[variable] = 0.0);
        chosen.push(cut);
    }
    chosen
}
