//! One round of separation: the cheap and strong cuts first, and of those found only the deep and unlike ones.

use std::sync::Arc;

use super::cut::{Cut, Draft, Reason};
use super::gomory::gomory_cut;
use super::knob;
use super::worker::Stay;
use super::zero_half::odd_sums;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// The point is integer, so any violation of a block matters.
    Enforce,
    /// Only what comes from the blocks, and only if clearly violated.
    Blocks,
    /// Also the cuts that round combinations of rows.
    Rounding,
    /// Also Gomory's.
    Root,
}

impl Stay<'_, '_> {
    /// Adds cuts that separate the program's point, and tells whether there were any.
    pub(super) fn separate(&mut self, effort: Effort) -> bool {
        let (point, domains) = (self.point().to_vec(), self.outer.domains());
        let (least_depth, tolerance): (f64, f64) =
            if effort == Effort::Enforce { (1e-8, 1e-8) } else { (1e-5, knob("EIGTOL", 1e-3)) };
        self.worker.tally.rounds += 1;
        let known = self.worker.pool.violated(
            &point,
            least_depth.max(knob("POOLDEPTH", 1e-3)),
            knob("POOLMOST", 10.0) as usize,
        );
        if !known.is_empty() {
            known.into_iter().for_each(|cut| self.worker.program.add(cut));
            return true;
        }
        let mut cuts = Vec::new();
        self.outer.connectivity.iter().for_each(|block| block.separate(domains, &point, &mut cuts));
        let has_subsets = !self.outer.connectivity.is_empty();
        if cuts.is_empty() && (effort == Effort::Enforce || !has_subsets || self.outer.relaxation().blocks().len() > 1)
        {
            let most = knob("EIGS", 3.0) as usize;
            for block in self.outer.spectral(&|| self.visit.should_stop()) {
                block.separate(&point, domains, (tolerance, most), &mut self.worker.workspace, &mut cuts);
            }
        }
        if matches!(effort, Effort::Rounding | Effort::Root) && (cuts.is_empty() || !has_subsets) {
            self.add_zero_half_cuts(&point, &mut cuts);
            if effort == Effort::Root && cuts.is_empty() {
                self.add_gomory_cuts(&point, &mut cuts);
            }
        }
        let chosen =
            select(cuts, &point, least_depth, knob("MOSTCUTS", 30.0) as usize + self.outer.relaxation().blocks().len());
        let is_found = !chosen.is_empty();
        chosen.into_iter().for_each(|cut| self.add_cut(cut));
        is_found
    }

    pub(super) fn add_cut(&mut self, cut: Cut) {
        if let Some(optimum) = self.visit.known_optimum().map(|optimum| self.outer.restrict(optimum)) {
            let size = optimum.iter().fold(1.0_f64, |size, value| size.max(value.abs()));
            if cut.depth(&optimum) > 1e-5 * size {
                self.visit.fail_audit(format!("{} cuts off the known optimum", cut.reason));
            }
        }
        let cut = Arc::new(cut);
        self.worker.tally.cuts += 1;
        self.worker.pool.add(Arc::clone(&cut));
        self.worker.program.add(cut);
    }

    fn add_zero_half_cuts(&self, point: &[f64], cuts: &mut Vec<Cut>) {
        let (rows, domains) = (self.worker.program.rows(), self.outer.domains());
        for sum in odd_sums(rows, domains, point, knob("ZH", 20.0) as usize) {
            let draft = Draft::combine(sum.iter().map(|&(row, sign)| (sign, &rows[row])), point.len());
            cuts.extend(draft.round(2.0, domains, point, Reason::ZeroHalf { rows: sum.len() }));
        }
    }

    fn add_gomory_cuts(&self, point: &[f64], cuts: &mut Vec<Cut>) {
        let mut fractional: Vec<(usize, f64)> = self.fractional().collect();
        fractional.sort_by(|a, b| (b.1 - b.1.round()).abs().total_cmp(&(a.1 - a.1.round()).abs()));
        let program = &self.worker.program;
        for (variable, _) in fractional.into_iter().take(knob("GMI", 0.0) as usize) {
            let Some(multipliers) = program.lp.tableau_multipliers(variable) else { continue };
            cuts.extend(gomory_cut(variable, &multipliers, program.rows(), self.outer.domains(), point));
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
        let limit = knob("COS", 0.99);
        open.retain(|(_, other)| other.cosine(&cut, &dense) < limit);
        cut.row.terms().iter().for_each(|&(variable, _)| dense[variable] = 0.0);
        chosen.push(cut);
    }
    chosen
}
