//! One node: propagate, solve and separate in rounds, fix by reduced cost, and branch.

use std::sync::Arc;

use misdp_relax::SafeBound;

use super::Outer;
use super::branch::{Choice, Split};
use super::node::{LinearNode, Node, Origin};
use super::separate::Effort;
use super::worker::{Stay, Worker};
use crate::general::BoxNode;
use misdp_presolve::{Bounds, Changed};
use misdp_tree::{Child, Strategy, Verdict, Visit};

/// A node is solved again at most this often after its bounds were tightened.
const MOST_PASSES: usize = 50;

/// Why work on a node ends without children.
pub(super) enum End {
    /// With this validated bound.
    Closed(f64),
    Stopped,
    /// Linear programs cannot settle the node, so the general strategy takes it and its descendants.
    Trouble,
}

impl Worker {
    pub(super) fn process(&mut self, outer: &Outer, node: &LinearNode, visit: &mut Visit<'_>) -> Verdict<Node> {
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
            Err(End::Trouble) => {
                let mut bounds = outer.general.problem().bounds();
                for at in outer.general.problem().integer_variables() {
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
        } else if node.start.is_none() {
            self.worker.program.drop_local_cuts();
        }
        let first = self.cut_loop(if self.visit.depth() == 0 { Effort::Root } else { Effort::Node });
        if let (Some(origin), Ok(_) | Err(End::Closed(_))) = (node.origin, &first) {
            let cost = if first.is_ok() { self.worker.program.cost() } else { self.visit.cutoff() };
            self.worker.pseudo_costs.record(
                origin.variable,
                origin.is_up,
                (cost - origin.parent_cost) / origin.distance,
            );
        }
        let split = self.tighten_and_choose(first?)?;
        let start = Arc::new(self.worker.program.start());
        self.worker.loaded = Some(Arc::clone(&start));
        let (path, parent_cost) = (node.extended_path(&before, &self.bounds), self.worker.program.cost());
        let child = |is_up: bool| {
            let (variable, value) = (split.variable, split.value);
            let distance = if is_up { value.ceil() - value } else { value - value.floor() };
            let node = LinearNode {
                path: path.clone(),
                own: self.changes(variable, value, is_up),
                origin: Some(Origin { variable, is_up, distance, parent_cost }),
                start: Some(Arc::clone(&start)),
            };
            Child { node: Node::Linear(node), bound: split.bounds[usize::from(is_up)] }
        };
        Ok(vec![child(split.is_up_first), child(!split.is_up_first)])
    }

    /// Fixes variables, dives and tries children, solving again after each change, until there is a branching.
    fn tighten_and_choose(&mut self, mut bound: SafeBound) -> Result<Split, End> {
        if self.visit.depth() == 0 {
            self.outer.root.get_or_init(|| (bound.clone(), self.bounds.clone()));
        }
        for _ in 0..MOST_PASSES {
            if !self.fix(&bound)?
                && !self.dive_if_due()
                && let Choice::Split(split) = self.choose(true)?
            {
                return Ok(split);
            }
            bound = self.cut_loop(Effort::Node)?;
        }
        match self.choose(false)? {
            Choice::Split(split) => Ok(split),
            Choice::Tightened => Err(End::Trouble),
        }
    }

    /// Propagates the bounds and passes them to the program.
    pub(super) fn propagate(&mut self, changed: Changed<'_>) -> Result<(), End> {
        self.outer.propagator.propagate(&mut self.bounds, changed).map_err(|_| End::Closed(f64::INFINITY))?;
        self.worker.program.set_all_bounds(&self.bounds);
        Ok(())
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
