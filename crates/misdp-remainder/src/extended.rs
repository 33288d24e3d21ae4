//! The search of a core, extended to the remainder of its model.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::sync::Arc;

use misdp_cuts::Workspace;
use misdp_model::tolerance::DATA_NOISE;
use misdp_structure::Interval;
use misdp_tree::{Child, Decision, Node, Strategy, Verdict, Visit};
use serde::{Deserialize, Serialize};

use crate::completion::Completer;
use crate::further_blocks::FurtherBlocks;
use crate::{Core, Effort, Explored, Extension, Relaxed, Remainder, SideVariable, Solve};

/// How often the root, and any other node, is bounded again with new cuts before it is split.
const ROOT_ROUNDS: u8 = 12;
const NODE_ROUNDS: u8 = 1;
/// A cut is dense, and each costs a step of the engine about as much as the block does.
const MOST_CUTS: usize = 30;
/// Roughly the memory of a cut, which siblings and cousins share.
const CUT_BYTES: usize = 4096;
/// With more integer side variables than this, only those with a cost are split. The others rarely move the bound.
const FEW_INTEGERS: usize = 12;
/// A value this far from an integer is worth a split, since the engines are accurate to less.
const FRACTIONAL: f64 = 0.02;

pub struct Extended<C: Core> {
    core: C,
    remainder: Remainder,
    /// The remainder's rows in the core's terms.
    rows: Vec<C::Row>,
    further_blocks: FurtherBlocks,
    solve: Solve,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ExtendedNode<N, Row> {
    core: N,
    /// Integer side variables, by position, with a lower and an upper bound.
    limits: Vec<(usize, f64, f64)>,
    cuts: Vec<Arc<Row>>,
    rounds_left: u8,
}

type NodeOf<C> = ExtendedNode<<C as Strategy>::Node, <C as Core>::Row>;

impl<N: Node, Row: Clone + Send + Sync + Serialize + serde::de::DeserializeOwned> Node for ExtendedNode<N, Row> {
    fn bytes(&self) -> usize {
        self.core.bytes() + size_of_val(&self.limits[..]) + CUT_BYTES * self.cuts.len()
    }

    fn drop_warm_start(&mut self) {
        self.core.drop_warm_start();
        self.cuts.clear();
    }
}

pub struct Worker<W> {
    core: W,
    workspace: Workspace,
    tried: RefCell<HashSet<u64>>,
    /// The nodes that the core has split.
    splits: u64,
}

impl<C: Core> Extended<C> {
    pub fn new(core: C, remainder: Remainder, solve: Solve) -> Self {
        let rows = remainder.rows.iter().map(|row| core.translate(row)).collect();
        Self { rows, further_blocks: FurtherBlocks::new(&remainder), core, remainder, solve }
    }

    /// The side variables within the node's limits, and no dearer than the incumbent allows.
    fn side_variables(&self, node: &NodeOf<C>, visit: &Visit<'_>) -> Vec<SideVariable> {
        let (incumbent, least) = (visit.incumbent_cost(), self.remainder.least_cost);
        let room = (incumbent - least).max(0.0) + DATA_NOISE * (incumbent.abs() + least.abs());
        let mut variables = self.remainder.variables.clone();
        for variable in variables.iter_mut().filter(|variable| variable.cost != 0.0) {
            let affordable = Interval::at(variable.cheap_end(variable.bounds)).widened(room / variable.cost.abs());
            variable.bounds = variable.bounds.meet(affordable);
        }
        for &(position, lower, upper) in &node.limits {
            variables[position].bounds = variables[position].bounds.meet(Interval { lower, upper });
        }
        variables
    }

    /// The node's cuts with those that the further blocks give, if there are any. A new cut takes the place of an idle
    /// one, so that the others keep their multipliers.
    fn more_cuts(
        &self,
        node: &NodeOf<C>,
        variables: &[SideVariable],
        relaxed: &Relaxed<C::Node>,
        workspace: &mut Workspace,
        visit: &Visit<'_>,
    ) -> Option<Vec<Arc<C::Row>>> {
        let found = self.further_blocks.separate(&self.remainder, variables, &relaxed.point, workspace, visit);
        let multipliers = &relaxed.multipliers[self.rows.len()..];
        let idle = (0..node.cuts.len()).filter(|&place| multipliers[place] == 0.0);
        let mut cuts = None;
        for (row, place) in found.iter().zip(idle.chain(node.cuts.len()..MOST_CUTS)) {
            let cuts: &mut Vec<_> = cuts.get_or_insert_with(|| node.cuts.clone());
            let cut = Arc::new(self.core.translate(row));
            if place < cuts.len() { cuts[place] = cut } else { cuts.push(cut) }
        }
        cuts
    }

    /// The position and the value of the integer side variable that is most worth a split.
    fn fractional(&self, variables: &[SideVariable], values: &[f64]) -> Option<(usize, f64)> {
        let integers = (0..variables.len()).filter(|&position| self.remainder.is_integer(&variables[position]));
        let are_few = integers.clone().count() <= FEW_INTEGERS;
        let fraction = |position: usize| (values[position] - values[position].round()).abs();
        let is_candidate =
            |&position: &usize| (are_few || variables[position].cost != 0.0) && fraction(position) > FRACTIONAL;
        let chosen = integers.filter(is_candidate).max_by(|&one, &other| fraction(one).total_cmp(&fraction(other)))?;
        Some((chosen, values[chosen]))
    }
}

impl<C: Core> Strategy for Extended<C> {
    type Node = NodeOf<C>;
    type Worker = Worker<C::Worker>;

    fn describe(&self) -> String {
        let (variables, blocks) = (self.remainder.variables.len(), self.remainder.model.lmis().len());
        format!("{}; side variables: {variables}, further blocks: {blocks}", self.core.describe())
    }

    fn cost_step(&self) -> Option<f64> {
        self.remainder.cost_step(self.core.cost_step()?)
    }

    fn trimmed(&self, solution: Vec<f64>) -> Vec<f64> {
        let solution = self.core.trimmed(solution);
        let completed = self.remainder.is_explicit.then(|| self.remainder.complete_explicitly(solution.clone()));
        completed.flatten().unwrap_or(solution)
    }

    fn root(&self) -> Self::Node {
        ExtendedNode { core: self.core.root(), limits: Vec::new(), cuts: Vec::new(), rounds_left: ROOT_ROUNDS }
    }

    fn worker(&self) -> Self::Worker {
        Worker { core: self.core.worker(), workspace: Workspace::default(), tried: RefCell::default(), splits: 0 }
    }

    fn process(&self, worker: &mut Self::Worker, node: &Self::Node, visit: &mut Visit<'_>) -> Verdict<Self::Node> {
        let variables = self.side_variables(node, visit);
        if variables.iter().any(|variable| variable.bounds.lower > variable.bounds.upper) {
            return Verdict::Closed(visit.incumbent_cost());
        }
        let extension = Extension {
            variables,
            rows: self.rows.iter().chain(node.cuts.iter().map(Arc::as_ref)).collect(),
            completer: Completer { remainder: &self.remainder, solve: self.solve, tried: &worker.tried },
            completed: Cell::new(f64::INFINITY),
        };
        let Explored { verdict, relaxed } = self.core.explore(&mut worker.core, &node.core, Some(&extension), visit);
        if extension.completed.get() < visit.cutoff() && visit.should_stop() {
            return Verdict::Stopped;
        }
        visit.discard(extension.completed.get().max(visit.bound()));
        let Some(mut relaxed) = relaxed else { return verdict.map(|core| ExtendedNode { core, ..node.clone() }) };

        for (variable, &value) in extension.variables.iter().zip(&relaxed.side_values) {
            relaxed.point[variable.index] = value;
        }
        worker.splits += 1;
        if worker.splits.is_power_of_two()
            && visit.run_heuristic(|| relaxed.point.clone())
            && let Some(incumbent) = visit.incumbent()
        {
            extension.offer(self.core.trimmed(incumbent), Effort::Quick, visit);
        }
        let more_cuts = self.more_cuts(node, &extension.variables, &relaxed, &mut worker.workspace, visit);
        let is_worth_a_round = more_cuts.is_some() && node.rounds_left > 0;
        let cuts = more_cuts.unwrap_or_else(|| node.cuts.clone());
        let same = ExtendedNode { core: relaxed.node, limits: node.limits.clone(), cuts, rounds_left: NODE_ROUNDS };
        let child = |node| Child { node, bound: f64::NEG_INFINITY };
        if is_worth_a_round {
            return Verdict::Branched(vec![child(ExtendedNode { rounds_left: node.rounds_left - 1, ..same })]);
        }
        let Some((position, value)) = self.fractional(&extension.variables, &relaxed.side_values) else {
            return verdict.map(|core| ExtendedNode { core, ..same.clone() });
        };
        let half = |(lower, upper)| {
            let mut half = same.clone();
            half.limits.push((position, lower, upper));
            child(half)
        };
        Verdict::Branched([(value.ceil(), f64::INFINITY), (f64::NEG_INFINITY, value.floor())].map(half).into())
    }

    fn decisions(&self, node: &Self::Node) -> Vec<Decision> {
        let variables = &self.remainder.variables;
        let limit = |&(position, lower, upper): &(usize, f64, f64)| {
            Decision::on_variable(variables[position].index, lower, upper)
        };
        self.core.decisions(&node.core).into_iter().chain(node.limits.iter().map(limit)).collect()
    }

    fn node_within(&self, decisions: &[Decision]) -> Self::Node {
        let limit = |decision: &Decision| {
            let [(variable, 1.0)] = decision.terms().collect::<Vec<_>>()[..] else { return None };
            let position = self.remainder.position(variable)?;
            self.remainder
                .is_integer(&self.remainder.variables[position])
                .then(|| (position, decision.lower(), decision.upper()))
        };
        let limits = decisions.iter().filter_map(limit).collect();
        ExtendedNode { core: self.core.node_within(decisions), limits, cuts: Vec::new(), rounds_left: NODE_ROUNDS }
    }

    fn contains(&self, node: &Self::Node, point: &[f64]) -> bool {
        let point = self.trimmed(point.to_vec());
        let is_within = |&(position, lower, upper): &(usize, f64, f64)| {
            (lower..=upper).contains(&point[self.remainder.variables[position].index].round())
        };
        self.core.contains(&node.core, &point) && node.limits.iter().all(is_within)
    }
}
