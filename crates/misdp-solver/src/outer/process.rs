//! One node: propagate, solve and separate in rounds, fix by reduced cost, and branch.

use std::sync::Arc;

use misdp_relax::SafeBound;
use misdp_simplex::Status;

use super::branch::Choice;
use super::node::{Change, LinearNode, Node, Origin};
use super::separate::Effort;
use super::worker::{Stay, Worker};
use super::{Outer, knob};
use crate::general::BoxNode;
use crate::presolve::{Bounds, Changed};
use crate::tree::{Child, Strategy, Verdict, Visit};

/// The stop signal is checked after this many pivots.
const PIVOTS_PER_CALL: usize = 200;
/// A solve that needs more calls, beyond one for every few rows, is cycling.
const MOST_CALLS: usize = 50;
/// An integer point that this many rounds have neither cut off nor made feasible is left to the interior-point engine.
const MOST_ENFORCING_ROUNDS: usize = 200;

/// Why work on a node ends without children.
pub(super) enum End {
    /// With this validated bound.
    Closed(f64),
    Stopped,
    /// The linear program cannot settle the node.
    Trouble(&'static str),
}

impl Worker {
    pub(super) fn process(&mut self, outer: &Outer, node: &LinearNode, visit: &mut Visit<'_>) -> Verdict<Node> {
        self.tally.nodes += 1;
        let cutoff = visit.cutoff();
        if let Some((bound, bounds)) = outer.root.get().filter(|_| cutoff < self.fixed_at) {
            self.global.clone_from(bounds);
            self.fixed_at = cutoff;
            fix_by_reduced_cost(&outer.integers, bound, cutoff, &mut self.global);
        }
        visit.discard(self.fixed_at);
        let mut bounds = self.global.clone();
        if !node.narrow(&mut bounds) {
            return Verdict::Closed(self.fixed_at);
        }
        let mut stay = Stay { outer, worker: self, visit, bounds };
        match stay.run(node) {
            Ok(children) => Verdict::Branched(children),
            Err(End::Closed(bound)) => Verdict::Closed(bound),
            Err(End::Stopped) => Verdict::Stopped,
            Err(End::Trouble(reason)) => {
                if knob("STATS", 0.0) > 0.0 {
                    eprintln!("trouble: {reason}");
                }
                let mut bounds = outer.general.problem().bounds();
                for &at in &outer.integers {
                    (bounds.lower[at], bounds.upper[at]) = (stay.bounds.lower[at], stay.bounds.upper[at]);
                }
                self.process_conic(outer, &BoxNode::new(outer.general.problem(), &bounds), visit)
            }
        }
    }

    pub(super) fn process_conic(&mut self, outer: &Outer, node: &BoxNode, visit: &mut Visit<'_>) -> Verdict<Node> {
        let conic = |child: Child<BoxNode>| Child { node: Node::Conic(child.node), bound: child.bound };
        match outer.general.process(self.conic.get_or_insert_with(|| outer.general.worker()), node, visit) {
            Verdict::Branched(children) => Verdict::Branched(children.into_iter().map(conic).collect()),
            Verdict::Closed(bound) => Verdict::Closed(bound),
            Verdict::Stopped => Verdict::Stopped,
            Verdict::Unsettled(reason) => Verdict::Unsettled(reason),
            Verdict::Unbounded => Verdict::Unbounded,
        }
    }
}

impl Stay<'_, '_> {
    fn run(&mut self, node: &LinearNode) -> Result<Vec<Child<Node>>, End> {
        let before = self.bounds.clone();
        let branched: Vec<usize> = node.own.iter().map(|change| change.variable).collect();
        self.propagate(if branched.is_empty() { Changed::All } else { Changed::Variables(&branched) })?;
        let loaded = self.worker.loaded.take();
        if let Some(start) =
            node.start.as_ref().filter(|start| loaded.is_none_or(|loaded| !Arc::ptr_eq(&loaded, start)))
        {
            self.worker.program.restart(start);
        }
        let first = self.cut_loop(self.visit.depth() == 0);
        if let (Some(origin), Ok(_) | Err(End::Closed(_))) = (node.origin, &first) {
            let cost = if first.is_ok() { self.worker.program.cost() } else { self.visit.cutoff() };
            self.worker.pseudo_costs.record(
                origin.variable,
                origin.is_up,
                (cost - origin.parent_cost) / origin.distance,
            );
        }
        let mut bound = first?;
        let split = loop {
            if self.visit.depth() == 0 {
                self.outer.root.get_or_init(|| (bound.clone(), self.bounds.clone()));
            }
            if !self.fix(&bound)? {
                if self.dive_if_due() {
                    self.solve()?;
                } else {
                    match self.choose()? {
                        Choice::Split(split) => break split,
                        Choice::Tightened => {}
                    }
                }
            }
            bound = self.cut_loop(false)?;
        };

        let start = Arc::new(self.worker.program.start(knob("KEEP", 3.0) as u32));
        self.worker.loaded = Some(Arc::clone(&start));
        let (path, parent_cost) = (node.extended_path(&before, &self.bounds), self.worker.program.cost());
        let child = |is_up: bool| {
            let (variable, floor) = (split.variable, split.value.floor());
            let (lower, upper) = if is_up { (floor + 1.0, f64::INFINITY) } else { (f64::NEG_INFINITY, floor) };
            let distance = if is_up { lower - split.value } else { split.value - upper };
            let node = LinearNode {
                path: path.clone(),
                own: vec![Change { variable, lower, upper }],
                origin: Some(Origin { variable, is_up, distance, parent_cost }),
                start: Some(Arc::clone(&start)),
            };
            Child { node: Node::Linear(node), bound: split.bounds[usize::from(is_up)] }
        };
        Ok(vec![child(split.is_up_first), child(!split.is_up_first)])
    }

    /// Propagates the bounds and passes them to the program.
    pub(super) fn propagate(&mut self, changed: Changed<'_>) -> Result<(), End> {
        self.outer.general.propagator.propagate(&mut self.bounds, changed).map_err(|_| End::Closed(f64::INFINITY))?;
        self.worker.program.set_all_bounds(&self.bounds);
        Ok(())
    }

    /// Solves the program to the end, or to the cutoff.
    pub(super) fn simplex(&mut self, cutoff: f64) -> Status {
        let mut status = Status::PivotLimit;
        for call in 0..MOST_CALLS + self.worker.program.rows().len() / 4 {
            if call > 0 && self.visit.should_stop() {
                break;
            }
            status = self.worker.program.solve(cutoff, PIVOTS_PER_CALL);
            if !(status == Status::PivotLimit || (status == Status::Failed && call == 0)) {
                break;
            }
        }
        status
    }

    /// Solves the program, and closes the node if a validated bound allows. False if the point is on the simplex's box.
    fn solve(&mut self) -> Result<bool, End> {
        let cutoff = self.visit.cutoff();
        let mut status = self.simplex(cutoff);
        if status == Status::Cutoff || (status == Status::Optimal && self.worker.program.cost() >= cutoff) {
            self.validate()?;
            status = self.simplex(f64::INFINITY);
        }
        match status {
            _ if self.visit.should_stop() => Err(End::Stopped),
            Status::Optimal => Ok(true),
            Status::OnBox => Ok(false),
            Status::Infeasible => {
                let rigor = self.worker.program.infeasibility().ok_or(End::Trouble("a ray was not confirmed"))?;
                self.rely_on(rigor);
                Err(End::Closed(f64::INFINITY))
            }
            _ => Err(End::Trouble("the simplex method failed")),
        }
    }

    /// The validated bound of the last solve, unless it closes the node.
    fn validate(&mut self) -> Result<Option<SafeBound>, End> {
        let Some((bound, rigor)) = self.worker.program.bound() else { return Ok(None) };
        self.rely_on(rigor);
        self.visit.raise_bound(bound.value());
        if bound.value() >= self.visit.cutoff() { Err(End::Closed(bound.value())) } else { Ok(Some(bound)) }
    }

    /// Solves and separates until the point is fractional and further cuts gain little.
    fn cut_loop(&mut self, is_root: bool) -> Result<SafeBound, End> {
        let (mut costs, mut enforced) = (Vec::new(), 0);
        loop {
            let is_inside = self.solve()?;
            self.worker.program.age();
            self.worker.program.purge(knob("AGE", 5.0) as u32);
            if !is_inside || self.fractional().next().is_none() {
                enforced += 1;
                if is_inside && self.offer_point() {
                    self.validate()?;
                }
                let is_cut = enforced <= MOST_ENFORCING_ROUNDS
                    && self.enforce(is_inside && enforced > knob("KELLEY", 3.0) as usize)?;
                is_cut.then_some(()).ok_or(End::Trouble("an integer point could not be cut off"))?;
                continue;
            }
            costs.push(self.worker.program.cost());
            if is_root {
                self.validate()?;
            }
            if !self.effort(&costs, is_root).is_some_and(|effort| self.separate(effort)) {
                return self.validate()?.ok_or(End::Trouble("a bound was not confirmed"));
            }
        }
    }

    /// Cuts off an integer point, after optimising its continuous variables if linear programs converge slowly.
    fn enforce(&mut self, is_slow: bool) -> Result<bool, End> {
        let is_completed = is_slow && self.outer.is_mixed && self.complete();
        Ok(is_completed || self.separate(Effort::Enforce) || self.complete())
    }

    /// How hard the next round should look, given the costs after each round so far; `None` to branch instead.
    fn effort(&self, costs: &[f64], is_root: bool) -> Option<Effort> {
        let (rounds, cost) = (costs.len(), costs[costs.len() - 1]);
        let gain_over = |span: usize| rounds.checked_sub(span + 1).map_or(f64::INFINITY, |at| cost - costs[at]);
        let gap = (self.visit.cutoff() - cost).min(knob("GAPCAP", 0.1) * cost.abs().max(cost - costs[0]));
        if is_root {
            return (rounds < 300 && gain_over(10) > knob("ROOTGAIN", 0.01) * gap).then_some(Effort::Root);
        }
        let is_paying =
            rounds <= knob("ROUNDS", 20.0) as usize && gain_over(knob("SPAN", 1.0) as usize) > knob("GAIN", 0.2) * gap;
        let is_rounding = !self.outer.connectivity.is_empty() && self.visit.depth() < knob("ZHDEPTH", 100.0) as u32;
        is_paying.then_some(if is_rounding { Effort::Rounding } else { Effort::Blocks })
    }

    /// Reduced-cost fixing, then propagation. Tells whether the program's point was lost.
    fn fix(&mut self, bound: &SafeBound) -> Result<bool, End> {
        let cutoff = self.visit.cutoff();
        let fixed = fix_by_reduced_cost(&self.outer.integers, bound, cutoff, &mut self.bounds);
        if fixed.is_empty() {
            return Ok(false);
        }
        self.visit.discard(cutoff);
        self.propagate(Changed::Variables(&fixed))?;
        if self
            .visit
            .optimum_to_keep()
            .is_some_and(|point| !self.outer.holds(&self.bounds, &self.outer.restrict(point)))
        {
            self.visit.fail_audit("reduced-cost fixing lost the known optimum".into());
        }
        let (point, bounds) = (self.point(), &self.bounds);
        Ok((0..point.len()).any(|at| {
            (bounds.lower[at] - point[at]).max(point[at] - bounds.upper[at]) > 1e-6 * (1.0 + point[at].abs())
        }))
    }
}

/// Drops the integer values whose reduced cost takes the bound to the cutoff, and lists the variables.
fn fix_by_reduced_cost(integers: &[usize], bound: &SafeBound, cutoff: f64, bounds: &mut Bounds) -> Vec<usize> {
    let room = (cutoff - bound.value()).max(0.0) * (1.0 + 8.0 * f64::EPSILON);
    let mut fixed = Vec::new();
    for &variable in integers {
        let slope = bound.slopes()[variable];
        if slope.abs() * (bounds.upper[variable] - bounds.lower[variable]) > room {
            let steps = (room / slope.abs()).floor();
            if slope > 0.0 {
                bounds.upper[variable] = bounds.upper[variable].min(bounds.lower[variable] + steps);
            } else {
                bounds.lower[variable] = bounds.lower[variable].max(bounds.upper[variable] - steps);
            }
            fixed.push(variable);
        }
    }
    fixed
}
