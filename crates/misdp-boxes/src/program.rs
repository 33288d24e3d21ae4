//! The linear program of a node: the problem's rows and the current cuts, with validation of what the simplex claims.

use std::sync::Arc;

use misdp_cuts::Cut;
use misdp_presolve::Bounds;
use misdp_relax::{Multipliers, Relaxation, Rigor, Row, SafeBound, Validator};
use misdp_simplex::{Basis, Limits, Lp, Snapshot, Status};

use crate::node::{Change, Start};
use crate::proof::Evidence;
use crate::tuning::Bounder;

/// A cut leaves the program after it was slack in more solves than this in a row.
const OLDEST_KEPT: u32 = 3;
const OLDEST_INHERITED: u32 = 1;
/// Old cuts are removed once they are one in this many.
const CUTS_PER_OLD_ONE: usize = 4;
/// The estimated cost must pass a cutoff by this share, to leave room for the validation's rounding.
const VALIDATION_ROOM: f64 = 1e-8;

pub(crate) struct Program {
    pub(crate) lp: Lp,
    /// The same rows and bounds, for the validator.
    mirror: Relaxation,
    /// The cuts follow this many rows of the problem.
    own_rows: usize,
    cuts: Vec<Arc<Cut>>,
    /// For each cut, the solves since it last was binding.
    ages: Vec<u32>,
    validator: Validator,
    multipliers: Multipliers,
    /// The saved basis that the program is still at, so that a child can go on from it.
    saved: Option<Arc<Basis>>,
    /// The state from which trials start, and whether the program is still in it.
    snapshot: Snapshot,
    is_at_snapshot: bool,
}

impl Program {
    /// The program of a relaxation without blocks.
    pub(crate) fn new(linear: &Relaxation) -> Self {
        let mut lp = Lp::new(linear.objective(), linear.lower(), linear.upper());
        for row in linear.rows() {
            lp.add_row(row.terms().iter().copied(), row.lower(), row.upper());
        }
        Self {
            lp,
            mirror: linear.clone(),
            own_rows: linear.rows().len(),
            cuts: Vec::new(),
            ages: Vec::new(),
            validator: Validator::new(),
            multipliers: Multipliers::default(),
            saved: None,
            snapshot: Snapshot::default(),
            is_at_snapshot: false,
        }
    }

    fn note_change(&mut self) {
        self.saved = None;
        self.is_at_snapshot = false;
    }

    /// The rows that hold exactly and in the whole tree.
    pub(crate) fn rigorous_global_rows(&self) -> Vec<Row> {
        self.mirror.rows()[..self.own_rows]
            .iter()
            .chain(self.rigorous_global_cuts().map(|cut| &cut.row))
            .cloned()
            .collect()
    }

    fn rigorous_global_cuts(&self) -> impl Iterator<Item = &Arc<Cut>> {
        self.cuts.iter().filter(|cut| !cut.is_local() && cut.rigor == Rigor::Rigorous)
    }

    /// For cuts that are sums of those rows, names the cuts among them, since their positions will change.
    pub(crate) fn name_parents(&self, sums: &mut [Cut]) {
        let cuts: Vec<&Arc<Cut>> = self.rigorous_global_cuts().collect();
        for sum in sums {
            let of_cuts = sum.weights.extract_if(.., |weight| weight.0 >= self.own_rows);
            sum.parents = of_cuts.map(|(row, weight)| (Arc::clone(cuts[row - self.own_rows]), weight)).collect();
        }
    }

    /// The multipliers that were last validated.
    pub(crate) fn evidence(&self) -> Arc<Evidence> {
        Arc::new(Evidence { bounder: Bounder::Linear, multipliers: self.multipliers.clone(), cuts: self.cuts.clone() })
    }

    pub(crate) fn binding_cuts(&self) -> impl Iterator<Item = &Arc<Cut>> {
        self.cuts.iter().enumerate().filter(|(at, _)| self.lp.is_binding(self.own_rows + at)).map(|(_, cut)| cut)
    }

    /// Removes the cuts that hold only within some node.
    pub(crate) fn drop_local_cuts(&mut self) {
        self.retain(self.cuts.iter().map(|cut| !cut.is_local()).collect());
    }

    /// The estimated cost of the last solve.
    pub(crate) fn cost(&self) -> f64 {
        self.lp.objective() + self.mirror.offset()
    }

    /// Solves until the estimated cost passes `cutoff`.
    pub(crate) fn solve(&mut self, cutoff: f64, pivots: usize) -> Status {
        self.note_change();
        let cutoff = cutoff + VALIDATION_ROOM * cutoff.abs().max(1.0) - self.mirror.offset();
        self.lp.solve(Limits::default().cutoff(cutoff).pivots(pivots))
    }

    /// Takes a few pivots on a part of the box, and goes back. Returns the estimated cost and a validated bound.
    pub(crate) fn try_part(
        &mut self,
        bounds: &Bounds,
        changes: &[Change],
        cutoff: f64,
        pivots: usize,
    ) -> (f64, Option<(f64, Rigor)>) {
        if !self.is_at_snapshot {
            self.set_all_bounds(bounds);
            self.lp.save(&mut self.snapshot);
        }
        changes.iter().for_each(|change| self.set_bounds(change.variable, change.lower, change.upper));
        let validated = match self.solve(cutoff, pivots) {
            Status::Infeasible => self.infeasibility().map(|rigor| (f64::INFINITY, rigor)),
            Status::Failed => None,
            _ => self.bound().map(|(bound, rigor)| (bound.value(), rigor)),
        };
        let cost = self.cost();
        for &Change { variable, .. } in changes {
            self.set_bounds(variable, bounds.lower[variable], bounds.upper[variable]);
        }
        self.lp.restore(&self.snapshot);
        self.is_at_snapshot = true;
        (cost, validated)
    }

    fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        self.lp.set_bounds(variable, lower, upper);
        self.mirror.set_bounds(variable, lower, upper);
    }

    pub(crate) fn set_all_bounds(&mut self, bounds: &Bounds) {
        self.mirror.set_all_bounds(&bounds.lower, &bounds.upper);
        (0..bounds.lower.len()).for_each(|at| self.lp.set_bounds(at, bounds.lower[at], bounds.upper[at]));
    }

    pub(crate) fn add(&mut self, cut: Arc<Cut>) {
        self.note_change();
        self.lp.add_row(cut.row.terms().iter().copied(), cut.row.lower(), f64::INFINITY);
        self.mirror.add_row(cut.row.clone());
        self.cuts.push(cut);
        self.ages.push(0);
    }

    /// Counts one more solve against the slack cuts, and removes the old ones once there are enough to be worth a pass.
    pub(crate) fn age(&mut self) {
        for (at, age) in self.ages.iter_mut().enumerate() {
            *age = if self.lp.is_binding(self.own_rows + at) { 0 } else { *age + 1 };
        }
        if CUTS_PER_OLD_ONE * self.ages.iter().filter(|&&age| age > OLDEST_KEPT).count() > self.cuts.len() {
            self.retain(self.ages.iter().map(|&age| age <= OLDEST_KEPT).collect());
        }
    }

    fn retain(&mut self, is_kept: Vec<bool>) {
        self.note_change();
        self.lp.retain_rows(&[vec![true; self.own_rows], is_kept.clone()].concat());
        let (mut for_cuts, mut for_ages) = (is_kept.iter(), is_kept.iter());
        self.cuts.retain(|_| for_cuts.next() == Some(&true));
        self.ages.retain(|_| for_ages.next() == Some(&true));
        self.mirror.truncate_rows(self.own_rows);
        self.cuts.iter().for_each(|cut| self.mirror.add_row(cut.row.clone()));
    }

    /// The basis, and the cuts that were lately binding.
    pub(crate) fn save(&mut self) -> Start {
        let (mut cuts, mut numbers) = (Vec::new(), Vec::with_capacity(self.cuts.len()));
        for (at, cut) in self.cuts.iter().enumerate() {
            numbers.push(self.own_rows + cuts.len());
            if self.ages[at] <= OLDEST_INHERITED || self.lp.is_binding(self.own_rows + at) {
                cuts.push(Arc::clone(cut));
            }
        }
        let number = |row: usize| row.checked_sub(self.own_rows).map_or(row, |at| numbers[at]);
        self.saved = Some(Arc::new(self.lp.basis().with_rows_renumbered(number)));
        Start { warm_start: None, cuts: Arc::new(cuts), basis: self.saved.clone() }
    }

    pub(crate) fn restart(&mut self, start: &Start) {
        let Some(basis) = &start.basis else { return self.drop_local_cuts() };
        if self.saved.as_ref().is_some_and(|saved| Arc::ptr_eq(saved, basis)) {
            return;
        }
        self.retain(vec![false; self.cuts.len()]);
        start.cuts.iter().for_each(|cut| self.add(Arc::clone(cut)));
        self.lp.set_basis(basis);
    }

    /// Loads the simplex's multipliers, and tells how far the rows that they use can be trusted.
    fn load_multipliers(&mut self) -> Rigor {
        self.multipliers.rows.clear();
        self.multipliers.rows.resize(self.mirror.rows().len(), 0.0);
        let mut rigor = Rigor::Rigorous;
        for (row, multiplier) in self.lp.multipliers() {
            self.multipliers.rows[row] = multiplier;
            rigor = rigor.max(row.checked_sub(self.own_rows).map_or(rigor, |at| self.cuts[at].rigor));
        }
        rigor
    }

    /// The validated bound of the last solve.
    pub(crate) fn bound(&mut self) -> Option<(SafeBound, Rigor)> {
        let rigor = self.load_multipliers();
        let bound = self.validator.bound(&self.mirror, &self.multipliers, self.lp.values())?;
        let rigor = rigor.max(bound.rigor());
        Some((bound, rigor))
    }

    /// Validates that the last solve was infeasible.
    pub(crate) fn infeasibility(&mut self) -> Option<Rigor> {
        let rigor = self.load_multipliers();
        Some(self.validator.infeasibility(&self.mirror, &self.multipliers)?.max(rigor))
    }
}
