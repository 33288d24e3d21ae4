//! The ways in which a box shrinks without a branching: propagation, inertia, the objective, and reduced costs.

use misdp_presolve::{Bounds, Changed, Infeasible};
use misdp_relax::{Rigor, SafeBound};
use misdp_tree::Category;

use crate::boxes::RootBound;
use crate::node::{BoxNode, Change};
use crate::stay::{End, Stay};
use crate::steps::Step;

/// Covers the roundings of a difference and a quotient.
const OUTWARDS: f64 = 1.0 + 8.0 * f64::EPSILON;
/// A bound further than this from the variable's other bound is of no use, and might be rounded.
const MOST_STEPS: f64 = 1e9;

impl Stay<'_, '_> {
    /// Takes the node's box, less what the root's reduced costs rule out at the present cutoff.
    pub(crate) fn enter(&mut self, node: &BoxNode) -> Result<(), End> {
        let cutoff = self.visit.cutoff();
        let root = self.boxes.root_bound.get();
        if let Some(root) = root.filter(|_| cutoff < self.worker.fixed_at) {
            self.worker.global.clone_from(&root.bounds);
            self.worker.fixed_at = cutoff;
            drop_dear_values(&self.space.integers, &root.certificate, cutoff, &mut self.worker.global);
        }
        let cutoff = self.worker.fixed_at;
        let rigor = root.map_or(Rigor::Rigorous, |root| root.rigor);
        self.bounds = node.within(&self.worker.global).map_err(|Infeasible| {
            self.rely_on(rigor);
            End::Closed(cutoff)
        })?;
        if cutoff.is_finite() {
            self.announce(Step::ReducedCosts { cutoff, rigor });
        }
        Ok(())
    }

    pub(crate) fn keep_root_bound(&self) {
        if let Some(certificate) = self.relaxed.certificate.as_ref().filter(|_| self.scribe.is_none()) {
            let (rigor, bounds) = (self.relaxed.rigor, self.bounds.clone());
            self.boxes.root_bound.get_or_init(|| RootBound { certificate: certificate.clone(), rigor, bounds });
        }
    }

    pub(crate) fn propagate(&mut self, changed: Changed<'_>) -> Result<(), End> {
        if self.scribe.is_some() {
            return self.propagate_exactly();
        }
        let propagator = self.boxes.propagator(self.bounder);
        let propagated = propagator.propagate_until(&mut self.bounds, changed, &|| self.visit.should_stop());
        propagated.map_err(|Infeasible| End::Closed(f64::INFINITY))?;
        self.announce(Step::Propagation);
        self.fix_collapsed()?;
        self.fix_by_inertia()
    }

    fn fix_by_inertia(&mut self) -> Result<(), End> {
        let cutoff = self.visit.cutoff();
        let state = Some((self.boxes.inertia.iter().map(|block| block.spent(&self.bounds)).sum(), cutoff));
        if self.boxes.inertia.is_empty() || state == self.inertia_tested_at {
            return Ok(());
        }
        self.inertia_tested_at = state;
        let mut timer = self.visit.time(Category::Reduction, "inertia");
        let closed = |Infeasible| End::Closed(cutoff);
        let improving = self.bounds_below(cutoff).map_err(closed)?;
        let mut useless = Vec::new();
        for block in &self.boxes.inertia {
            useless.extend(block.useless_picks(&improving, &mut self.worker.eigen).map_err(closed)?);
        }
        useless.iter().for_each(|&variable| self.bounds.upper[variable] = self.bounds.lower[variable]);
        timer.yields(useless.len());
        drop(timer);
        self.follow_up(Step::Inertia { cutoff }, &useless)
    }

    /// The box, with the bounds that a cost puts on its continuous variables. An engine does better without them.
    pub(crate) fn bounds_below(&self, cost: f64) -> Result<Bounds, Infeasible> {
        let mut bounds = self.bounds.clone();
        self.boxes.propagator(self.bounder).bound_by_cutoff(&mut bounds, cost)?;
        Ok(bounds)
    }

    /// Applies the changes and propagates them.
    pub(crate) fn narrow(&mut self, changes: &[Change]) -> Result<(), End> {
        for change in changes {
            let narrowed = self.bounds.narrow(change.variable, change.lower, change.upper);
            narrowed.map_err(|Infeasible| End::Closed(f64::INFINITY))?;
        }
        let changed: Vec<usize> = changes.iter().map(|change| change.variable).collect();
        self.propagate(Changed::Variables(&changed))
    }

    /// Drops the integer values that cost too much whatever the other variables do.
    pub(crate) fn fix_by_objective(&mut self) -> Result<(), End> {
        let propagator = self.boxes.propagator(self.bounder);
        self.raise_bound(propagator.least_cost(&self.bounds), Rigor::Rigorous)?;
        let cutoff = self.visit.cutoff();
        let mut changed = Vec::new();
        propagator.apply_cutoff(&mut self.bounds, cutoff, &mut changed).map_err(|Infeasible| End::Closed(cutoff))?;
        self.follow_up(Step::Objective { cutoff }, &changed)
    }

    /// The box must still be that of the last solve, to which the reduced costs refer.
    pub(crate) fn fix_by_reduced_costs(&mut self) -> Result<(), End> {
        let Some(certificate) = &self.relaxed.certificate else { return Ok(()) };
        let cutoff = self.visit.cutoff();
        let changed = drop_dear_values(&self.space.integers, certificate, cutoff, &mut self.bounds);
        self.follow_up(Step::ReducedCosts { cutoff, rigor: self.relaxed.rigor }, &changed)
    }

    fn follow_up(&mut self, step: Step<'_>, changed: &[usize]) -> Result<(), End> {
        if changed.is_empty() {
            return Ok(());
        }
        if self.scribe.is_some() {
            return self
                .fix_exactly(self.relaxed.evidence.clone().filter(|_| matches!(step, Step::ReducedCosts { .. })));
        }
        self.announce(step);
        self.propagate(Changed::Variables(changed))
    }

    /// Whether the box has shrunk away from the point of the last solve.
    pub(crate) fn has_lost_point(&self) -> bool {
        let is_outside = |&variable: &usize| {
            let value = self.relaxed.point[variable];
            (self.bounds.lower[variable] - value).max(value - self.bounds.upper[variable]) > self.tuning().least_move
        };
        !self.relaxed.point.is_empty() && self.space.integers.iter().any(is_outside)
    }
}

/// Drops the integer values whose reduced cost takes the bound to the cutoff, and lists the variables.
fn drop_dear_values(integers: &[usize], bound: &SafeBound, cutoff: f64, bounds: &mut Bounds) -> Vec<usize> {
    let room = (cutoff - bound.value()).max(0.0) * OUTWARDS;
    let mut changed = Vec::new();
    // A conic engine does not see the ladders' variables for "none", which come last.
    for &variable in integers.iter().take_while(|&&variable| variable < bound.slopes().len()) {
        let slope = bound.slopes()[variable];
        let steps = (room / slope.abs()).floor();
        if steps < bounds.width(variable) && steps < MOST_STEPS {
            if slope > 0.0 {
                bounds.upper[variable] = bounds.lower[variable] + steps;
            } else {
                bounds.lower[variable] = bounds.upper[variable] - steps;
            }
            changed.push(variable);
        }
    }
    changed
}
