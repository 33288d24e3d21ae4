//! Every step that loses points is announced here, with its reason.
//!
//! This is where the step is charged to the reported bound and its rigour, and held against the known optimum in debug
//! mode. Under a proof the witness does all that, for the steps that the checker confirms.

use misdp_cuts::Cut;
use misdp_relax::Rigor;

use crate::stay::{End, Scope, Stay};

/// The audit's optimum may violate a cut by this share of its largest entry, since it is feasible only to a tolerance.
const AUDIT_DEPTH: f64 = 1e-5;

/// A step that loses points.
#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    /// The constraints narrowed the box.
    Propagation,
    /// The objective alone puts some integer values at or above the cutoff.
    Objective {
        cutoff: f64,
    },
    /// So do the reduced costs of a validated bound.
    ReducedCosts {
        cutoff: f64,
        rigor: Rigor,
    },
    /// Below the cutoff, a block has too many negative eigenvalues for the picks that are left.
    Inertia {
        cutoff: f64,
    },
    /// A listing of the box's choices gave the bound that follows.
    Listing,
    /// A trial showed this bound, at or above the cutoff, for one side of a split. The box becomes the other side.
    Trial {
        bound: f64,
        rigor: Rigor,
    },
    /// The box was split. The tree audits the children, whose bounds have this rigour.
    Branching {
        rigor: Rigor,
    },
    Cut(&'a Cut),
    /// The whole box has a new validated bound. The tree audits it.
    Bound {
        value: f64,
        rigor: Rigor,
    },
}

impl Stay<'_, '_> {
    pub(crate) fn announce(&mut self, step: Step<'_>) {
        match step {
            Step::Cut(cut) => self.audit_cut(cut),
            _ if self.scope == Scope::Probe || self.scribe.is_some() => {}
            Step::Propagation => self.audit_box("propagation"),
            Step::Objective { cutoff } => self.discard(cutoff, "fixing by the objective"),
            Step::ReducedCosts { cutoff, rigor } => {
                self.rely_on(rigor);
                self.discard(cutoff, "fixing by reduced costs");
            }
            Step::Inertia { cutoff } => self.discard(cutoff, "fixing by inertia"),
            Step::Listing => {}
            Step::Trial { bound, rigor } => {
                self.rely_on(rigor);
                self.visit.discard(bound);
            }
            Step::Branching { rigor } => self.rely_on(rigor),
            Step::Bound { value, rigor } => {
                self.rely_on(rigor);
                self.visit.raise_bound(value);
            }
        }
    }

    /// Takes a validated bound for the box, which ends the work on it if it reaches the cutoff.
    pub(crate) fn raise_bound(&mut self, value: f64, rigor: Rigor) -> Result<(), End> {
        if value > self.bound {
            self.bound = value;
            self.announce(Step::Bound { value, rigor });
        }
        if self.bound >= self.visit.cutoff() { Err(End::Closed(self.bound)) } else { Ok(()) }
    }

    pub(crate) fn rely_on(&self, rigor: Rigor) {
        if rigor == Rigor::Numerical && self.scribe.is_none() {
            self.visit.mark_numerical();
        }
    }

    fn discard(&mut self, bound: f64, step: &str) {
        self.visit.discard(bound);
        self.audit_box(step);
    }

    fn audit_box(&self, step: &str) {
        let Some(optimum) = self.visit.optimum_to_keep() else { return };
        if !self.space.holds(&self.bounds, optimum) {
            self.visit.fail_audit(format!("at depth {}, {step} cut off the known optimum", self.visit.depth()));
        }
    }

    fn audit_cut(&self, cut: &Cut) {
        let optimum = if cut.is_local() {
            self.visit.optimum_to_keep().filter(|optimum| self.space.holds(&self.bounds, optimum))
        } else {
            self.visit.known_optimum()
        };
        let Some(optimum) = optimum else { return };
        let point = self.space.restrict(optimum);
        let size = point.iter().fold(1.0_f64, |size, value| size.max(value.abs()));
        if cut.depth(&point) > AUDIT_DEPTH * size {
            self.visit.fail_audit(format!("{} cuts off the known optimum", cut.reason));
        }
    }
}
