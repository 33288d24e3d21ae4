//! One solve of a box, by the conic engine or by the simplex method. Only what is validated raises the bound.

use std::sync::Arc;

use misdp_cuts::Cut;
use misdp_presolve::Bounds;
use misdp_relax::{Relaxation, Request, Rigor, Verdict};
use misdp_simplex::Status;
use misdp_tree::Category;

use crate::node::Start;
use crate::relaxer::{Relaxed, Relaxer, TIGHT};
use crate::sets::MOST_REFINEMENTS;
use crate::stay::{End, Scope, Stay};
use crate::steps::Step;
use crate::tuning::Bounder;

/// A conic node is solved to this share of the distance from its parent's bound to the cutoff.
const GAP_SHARE: f64 = 0.1;
/// That distance counts as at most this share of the bound, and the bound as at least `SMALLEST_COST`.
const WIDEST_GAP: f64 = 0.2;
const SMALLEST_COST: f64 = 1e-2;
/// The tolerance while there is no bound, and the finest that branching needs.
const ROOT_TOLERANCE: f64 = 1e-4;
const FINEST_TOLERANCE: f64 = 10.0 * TIGHT;

/// The stop signal is checked after this many pivots.
const PIVOTS_PER_CALL: usize = 200;
/// A solve is cycling if it needs more calls than this, beyond one for every `ROWS_PER_CALL` rows.
const MOST_CALLS: usize = 50;
const ROWS_PER_CALL: usize = 4;
/// With more binding rows the simplex's dense inverse takes too much time and memory.
const MOST_BINDING_ROWS: usize = 3000;

impl Stay<'_, '_> {
    /// Solves the box with its present cuts, into `relaxed`.
    pub(crate) fn solve(&mut self) -> Result<(), End> {
        match self.bounder {
            Bounder::Conic => self.solve_conic(),
            Bounder::Linear => self.solve_linear(),
        }
    }

    /// Validates the bound of the last solve. A linear program's takes as long as a few pivots, so it waits for this.
    pub(crate) fn certify(&mut self) -> Result<(), End> {
        if self.bounder == Bounder::Linear
            && let Some((certificate, rigor)) = self.worker.program.bound()
        {
            self.relaxed.bound = certificate.value();
            self.relaxed.rigor = rigor;
            self.relaxed.certificate = Some(certificate);
            self.relaxed.evidence = self.scribe.as_ref().map(|_| self.worker.program.evidence());
        }
        self.keep_evidence();
        self.raise_bound(self.relaxed.bound, self.relaxed.rigor)
    }

    pub(crate) fn add_cut(&mut self, cut: Arc<Cut>) {
        self.announce(Step::Cut(&cut));
        match self.bounder {
            Bounder::Conic => Arc::make_mut(&mut self.start.cuts).push(cut),
            Bounder::Linear => self.worker.program.add(cut),
        }
    }

    /// What a similar box should start from.
    pub(crate) fn save(&mut self) -> Start {
        match self.bounder {
            Bounder::Conic => self.start.clone(),
            Bounder::Linear => self.worker.program.save(),
        }
    }

    pub(crate) fn restart(&mut self, start: &Start) {
        match self.bounder {
            Bounder::Conic => self.start = start.clone(),
            Bounder::Linear => self.worker.program.restart(start),
        }
    }

    fn solve_conic(&mut self) -> Result<(), End> {
        let mut relaxed = self.relax();
        let is_unbounded = relaxed.bound == f64::NEG_INFINITY && relaxed.verdict != Verdict::Stopped;
        if is_unbounded && self.scope == Scope::Node && self.boxes.seek_ray(self.visit) {
            relaxed = self.relax();
        }
        for _ in 0..MOST_REFINEMENTS {
            if !self.refine_far_out(&relaxed) {
                break;
            }
            relaxed = self.relax();
        }
        self.relaxed = relaxed;
        self.adopt_conic_solve()
    }

    /// Solves again, accurately, if a new incumbent put the cutoff between the box's bound and its point's cost.
    pub(crate) fn sharpen(&mut self) -> Result<(), End> {
        let is_solved = self.bounder == Bounder::Conic && self.relaxed.verdict == Verdict::Optimal;
        if !is_solved || self.boxes.has_ray() {
            return Ok(());
        }
        let undecided = self.bound..self.space.problem.relaxation.objective_at(&self.relaxed.point);
        if !undecided.contains(&self.visit.cutoff()) {
            return Ok(());
        }
        let again = self.relax();
        self.relaxed.absorb(again);
        self.adopt_conic_solve()
    }

    fn adopt_conic_solve(&mut self) -> Result<(), End> {
        self.start.warm_start.clone_from(&self.relaxed.warm_start);
        self.relaxed.cost = self.relaxed.bound;
        self.boxes.permits.lower(&self.space.problem, &self.bounds, &mut self.relaxed.point);
        self.relaxed.concentrated = self.space.ladders.concentrated(&self.relaxed.point, &self.bounds);
        self.certify()?;
        self.check_open()
    }

    /// Solves the semidefinite relaxation, no more accurately than branching needs.
    fn relax(&mut self) -> Relaxed {
        let (known, cutoff) = (self.bound, self.visit.cutoff());
        let gap = (cutoff - known).min(WIDEST_GAP * known.abs().max(SMALLEST_COST));
        let tolerance = if known.is_finite() { GAP_SHARE * gap / known.abs().max(1.0) } else { ROOT_TOLERANCE };
        let Start { warm_start, cuts, .. } = self.start.clone();
        self.load(&cuts);
        let mut relaxed = self.call_conic(|relaxer, relaxation, request| {
            let request = request.with_tolerance(tolerance.max(FINEST_TOLERANCE)).with_warm_start(warm_start.as_ref());
            relaxer.solve(relaxation, &request)
        });
        relaxed.rigor = cuts.iter().fold(relaxed.rigor, |rigor, cut| rigor.max(cut.rigor));
        if !relaxed.point.is_empty() {
            self.space.ladders.extend_point(&mut relaxed.point);
        }
        if self.boxes.has_ray() && relaxed.bound < f64::INFINITY {
            relaxed.bound = f64::NEG_INFINITY;
            relaxed.certificate = None;
        }
        relaxed
    }

    /// Gives the worker's relaxation this box. Once a ray is known only feasibility matters, and the objective is zero.
    pub(crate) fn load(&mut self, cuts: &[Arc<Cut>]) {
        let Bounds { lower, upper } = &self.bounds;
        let (own_count, own_rows) = (self.space.own_count(), self.space.presolved.problem.relaxation.rows());
        let relaxation = &mut self.worker.relaxation;
        relaxation.set_all_bounds(&lower[..own_count], &upper[..own_count]);
        for ladder in self.space.ladders.all() {
            let row = &own_rows[ladder.row];
            let unit = row.terms()[0].1;
            match ladder.none {
                Some(none) if upper[none] == 0.0 => relaxation.set_sides(ladder.row, unit, unit),
                _ => relaxation.set_sides(ladder.row, row.lower(), row.upper()),
            }
        }
        relaxation.truncate_rows(own_rows.len());
        cuts.iter().for_each(|cut| relaxation.add_row(cut.row.clone()));
        if self.boxes.has_ray() {
            (0..own_count).for_each(|variable| relaxation.set_cost(variable, 0.0));
        }
        self.load_local_rows();
    }

    /// Calls the conic engine, with the loaded relaxation and a request that has the cutoff and the stop signal.
    pub(crate) fn call_conic<T>(&mut self, call: impl FnOnce(&mut Relaxer, &Relaxation, Request<'_>) -> T) -> T {
        let mut timer = self.visit.time(Category::Engine, self.boxes.engines.label);
        let before = self.worker.relaxer.iterations();
        let stop = || self.visit.should_stop();
        let request = Request::new().with_cutoff(self.visit.cutoff()).with_stop(&stop);
        let result = call(&mut self.worker.relaxer, &self.worker.relaxation, request);
        timer.yields((self.worker.relaxer.iterations() - before) as usize);
        result
    }

    fn solve_linear(&mut self) -> Result<(), End> {
        self.worker.program.set_all_bounds(&self.bounds);
        let cutoff = self.visit.cutoff();
        let mut status = self.simplex(cutoff);
        self.relaxed = Relaxed::default();
        if status == Status::Cutoff || (status == Status::Optimal && self.worker.program.cost() >= cutoff) {
            self.certify()?;
            self.relaxed = Relaxed::default();
            status = self.simplex(f64::INFINITY);
        }
        self.check_open()?;
        self.relaxed.verdict = match status {
            Status::Optimal => Verdict::Optimal,
            Status::OnBox => Verdict::Unbounded,
            Status::Infeasible => {
                let rigor: Rigor = self.worker.program.infeasibility().ok_or(End::BeyondLinear)?;
                self.relaxed.bound = f64::INFINITY;
                self.relaxed.evidence = self.scribe.as_ref().map(|_| self.worker.program.evidence());
                self.keep_evidence();
                return self.raise_bound(f64::INFINITY, rigor);
            }
            _ => return Err(End::BeyondLinear),
        };
        self.relaxed.point = self.worker.program.lp.values().to_vec();
        self.boxes.permits.lower(&self.space.problem, &self.bounds, &mut self.relaxed.point);
        self.relaxed.cost = self.worker.program.cost();
        self.worker.program.age();
        Ok(())
    }

    /// Pivots to the end, or to the cutoff.
    fn simplex(&mut self, cutoff: f64) -> Status {
        let mut timer = self.visit.time(Category::Engine, "simplex");
        let program = &mut self.worker.program;
        let before = program.lp.pivots();
        let mut status = program.solve(cutoff, PIVOTS_PER_CALL);
        for call in 1..MOST_CALLS + program.lp.row_count() / ROWS_PER_CALL {
            let may_go_on = status == Status::PivotLimit || (status == Status::Failed && call == 1);
            if !may_go_on || self.visit.should_stop() || program.lp.basis().rows().len() > MOST_BINDING_ROWS {
                break;
            }
            status = program.solve(cutoff, PIVOTS_PER_CALL);
        }
        timer.yields((program.lp.pivots() - before) as usize);
        status
    }
}
