//! One round of separation: the cheap and strong cuts first, and of those found only the deep and unlike ones.

use std::sync::Arc;

use misdp_cuts::{Cut, Reason, clip_locally, select, thinned_point, zero_half_cuts};
use misdp_linalg::Matrix;
use misdp_tree::Category;
use rand::Rng;

use crate::stay::Stay;
use crate::tuning::Bounder;

/// The least distance from a fractional point to a new cut, and to one from the pool.
pub(crate) const LEAST_DEPTH: f64 = 1e-5;
const LEAST_POOL_DEPTH: f64 = 5e-3;
/// The least distance from an integer point to a cut: a little above the simplex's tolerance.
const LEAST_ENFORCED_DEPTH: f64 = 1e-8;
/// The most cuts of one round from the pool, and new ones beyond one for each block.
const MOST_FROM_POOL: usize = 15;
const MOST_NEW: usize = 30;
const MOST_EIGENVECTORS: usize = 3;
/// The most triangle cuts of a round, and the most clique cuts, for each row of a discrete matrix.
const CONIC_CUTS_PER_ROW: usize = 10;
const LINEAR_CUTS_PER_ROW: usize = 3;
/// A conic node drops a cut from which its point is further than this.
const MOST_CONIC_SLACK: f64 = 0.05;
/// The sets that a round at the root tries for covering cuts. Elsewhere it is one.
const ROOT_COVER_TRIES: usize = 10;
/// Such a set takes variables down to a random share of the largest coefficient, which is at least this.
const LEAST_COVER_SHARE: f64 = 0.02;
/// The rounds at the root that sum and round mixed rows. Later ones give cuts that are nearly parallel.
const MOST_MIXED_ROUNDS: u64 = 30;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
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
pub(crate) enum Source {
    Pool,
    Separators,
}

impl Stay<'_, '_> {
    /// Adds cuts that separate the point of the last solve; `None` if there were none.
    pub(crate) fn separate(&mut self, effort: Effort) -> Option<Source> {
        match self.bounder {
            Bounder::Conic => self.separate_conic(effort),
            Bounder::Linear => self.separate_linear(effort),
        }
    }

    /// A sparse row costs a conic engine little, and a solve much. So a round takes many cuts.
    fn separate_conic(&mut self, effort: Effort) -> Option<Source> {
        let mut found = Vec::new();
        if effort != Effort::Dive {
            self.find_discrete_cuts(CONIC_CUTS_PER_ROW, &mut found);
            self.find_conic_set_cuts(&mut found);
        }
        if found.is_empty() {
            return None;
        }
        let old_count = self.start.cuts.len();
        found.into_iter().for_each(|cut| self.add_cut(Arc::new(cut)));
        // New cuts take the places of slack ones, so that the warm start's multipliers stay with their rows.
        let cuts = Arc::make_mut(&mut self.start.cuts);
        for place in (0..old_count).rev() {
            if cuts[place].depth(&self.relaxed.point) < -MOST_CONIC_SLACK {
                cuts.swap_remove(place);
            }
        }
        Some(Source::Separators)
    }

    fn separate_linear(&mut self, effort: Effort) -> Option<Source> {
        let mut clipped = Vec::new();
        if effort != Effort::Enforce {
            self.run_family("tightened", &mut clipped, Self::find_clipped_cuts);
        }
        let is_clipped = !clipped.is_empty();
        clipped.into_iter().for_each(|cut| self.add_cut(Arc::new(cut)));

        let mut known = Vec::new();
        self.run_family("pool", &mut known, |stay, cuts| {
            *cuts = stay.worker.pool.violated(&stay.relaxed.point, LEAST_POOL_DEPTH, MOST_FROM_POOL);
        });
        if !known.is_empty() {
            known.into_iter().for_each(|cut| self.add_cut(cut));
            return Some(Source::Pool);
        }

        let least_depth = if effort == Effort::Enforce { LEAST_ENFORCED_DEPTH } else { LEAST_DEPTH };
        let most = MOST_NEW + self.boxes.families.spectral.len();
        let chosen = select(self.find_linear_cuts(effort), &self.relaxed.point, least_depth, most);
        let is_found = self.add_linear_set_cuts(least_depth) || is_clipped || !chosen.is_empty();
        self.add_to_pool_and_program(chosen);
        is_found.then_some(Source::Separators)
    }

    fn find_linear_cuts(&mut self, effort: Effort) -> Vec<Cut> {
        let families = &self.boxes.families;
        let mut cuts = Vec::new();
        if !families.subsets.is_empty() {
            self.run_family("subset", &mut cuts, Self::find_subset_cuts);
        }
        if !cuts.is_empty() {
            return cuts;
        }
        self.find_discrete_cuts(LINEAR_CUTS_PER_ROW, &mut cuts);
        // Beside a block's subset cuts, its eigenvector cuts are dense and weak.
        if effort == Effort::Enforce || families.subsets.len() < families.spectral.len() {
            self.run_family("eigenvector", &mut cuts, Self::find_eigenvector_cuts);
        }
        if effort != Effort::Enforce {
            let tries = if effort == Effort::Root { ROOT_COVER_TRIES } else { 1 };
            self.run_family("covering", &mut cuts, |stay, cuts| stay.find_covering_cuts(tries, cuts));
        }
        if effort == Effort::Root {
            self.find_mixed_cuts(&mut cuts);
        }
        if effort == Effort::Root || (effort == Effort::Node && !families.subsets.is_empty()) {
            self.run_family("zero-half", &mut cuts, Self::find_zero_half_cuts);
        }
        cuts
    }

    /// Adds the cuts with which linear programs prove what the conic engine's dual matrices do.
    pub(crate) fn add_dual_cuts(&mut self, duals: &[Matrix]) {
        let size = duals.iter().map(Matrix::trace).fold(0.0, f64::max);
        let domains = self.space.domains(&self.space.root);
        let mut cuts = Vec::new();
        self.run_family("dual", &mut cuts, |stay, cuts| {
            for (block, dual) in stay.boxes.families.spectral.iter().zip(duals) {
                block.split_dual(dual, size, domains, &mut stay.worker.workspace, cuts);
            }
        });
        self.add_to_pool_and_program(cuts);
    }

    pub(crate) fn add_to_pool_and_program(&mut self, cuts: Vec<Cut>) {
        for cut in cuts.into_iter().map(Arc::new) {
            self.worker.pool.add(Arc::clone(&cut));
            self.add_cut(cut);
        }
    }

    /// Lets a family add to `cuts`, and counts that in the statistics.
    fn run_family<C>(&mut self, name: &'static str, cuts: &mut Vec<C>, find: impl FnOnce(&mut Self, &mut Vec<C>)) {
        let mut timer = self.visit.time(Category::Cuts, name);
        let before = cuts.len();
        find(self, cuts);
        timer.yields(cuts.len() - before);
    }

    /// Finds up to this many cuts of each kind for each row of a discrete matrix.
    fn find_discrete_cuts(&mut self, per_row: usize, cuts: &mut Vec<Cut>) {
        let domains = self.space.domains(&self.space.root);
        for matrix in &self.boxes.families.discrete {
            let most = per_row * matrix.order();
            self.run_family("triangle", cuts, |stay, cuts| {
                matrix.find_triangles(domains, &stay.relaxed.point, most, cuts)
            });
            self.run_family("clique", cuts, |stay, cuts| matrix.find_cliques(domains, &stay.relaxed.point, most, cuts));
        }
    }

    fn find_mixed_cuts(&mut self, cuts: &mut Vec<Cut>) {
        let Some(rows) = &self.boxes.families.mixed_rows else { return };
        if self.tally().mixed_rounds < MOST_MIXED_ROUNDS {
            self.tally().mixed_rounds += 1;
            let domains = self.space.domains(&self.space.root);
            self.run_family("mixed rounding", cuts, |stay, cuts| {
                rows.separate(domains, &stay.relaxed.point, &|| stay.visit.should_stop(), cuts);
            });
        }
    }

    fn find_subset_cuts(&mut self, cuts: &mut Vec<Cut>) {
        for block in &self.boxes.families.subsets {
            block.separate(self.space.domains(&self.space.root), &self.relaxed.point, cuts);
        }
    }

    fn find_eigenvector_cuts(&mut self, cuts: &mut Vec<Cut>) {
        let domains = self.space.domains(&self.space.root);
        for block in self.boxes.families.spectral.iter().take_while(|_| !self.visit.should_stop()) {
            block.separate(&self.relaxed.point, domains, MOST_EIGENVECTORS, &mut self.worker.workspace, cuts);
        }
    }

    /// Tries this many sets, each suggested by a binding eigenvector cut.
    fn find_covering_cuts(&mut self, tries: usize, cuts: &mut Vec<Cut>) {
        let domains = self.space.domains(&self.space.root);
        let guides = self.worker.program.binding_cuts().filter_map(|cut| match cut.reason {
            Reason::Vector { block, .. } => Some((block, &**cut)),
            _ => None,
        });
        let guides: Vec<(usize, &Cut)> = guides.collect();
        for _ in 0..tries.min(2 * guides.len()) {
            let (block, guide) = guides[self.visit.random.random_range(0..guides.len())];
            let share = LEAST_COVER_SHARE.powf(self.visit.random.random());
            if let Some(thinned) = thinned_point(guide, share, domains, &self.relaxed.point) {
                self.boxes.families.spectral[block].separate(&thinned, domains, 1, &mut self.worker.workspace, cuts);
            }
        }
    }

    fn find_zero_half_cuts(&mut self, cuts: &mut Vec<Cut>) {
        let rows = self.worker.program.rigorous_global_rows();
        let first = cuts.len();
        zero_half_cuts(&rows, self.space.domains(&self.space.root), &self.relaxed.point, cuts);
        if self.visit.task().proof.is_some() {
            self.worker.program.name_parents(&mut cuts[first..]);
        }
    }

    fn find_clipped_cuts(&mut self, cuts: &mut Vec<Cut>) {
        let domains = self.space.domains(&self.bounds);
        for cut in self.worker.program.binding_cuts() {
            if matches!(cut.reason, Reason::Vector { .. } | Reason::Clipped) {
                let ladders = self.space.ladders.all().iter().map(|ladder| ladder.rungs.as_slice());
                let Some(mut clipped) = clip_locally(cut, domains, ladders, &self.relaxed.point) else { continue };
                clipped.parents.extend(self.visit.task().proof.as_ref().map(|_| (Arc::clone(cut), 1.0)));
                cuts.push(clipped);
            }
        }
    }
}
