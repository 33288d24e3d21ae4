//! Branch and cut for models whose block is a packing of points into classes, bounded by ADMM.
//!
//! [`detect`] restates the model as a [`Problem`]. A node is a [`Domain`]; its relaxation has one row and column for
//! each group of merged points. docs/packing.md describes the method.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod assignment;
mod bound;
mod branch;
mod choices;
mod cut;
mod detect;
mod domain;
mod enumerate;
mod groups;
mod heuristic;
mod interval;
mod layout;
mod problem;
mod propagate;
mod relaxation;
mod schedule;
mod separate;
mod symmetry;
mod tabu;

use std::sync::{Arc, OnceLock};

use bound::Ending;
use branch::Legacy;
use cut::Context;
use detect::{Embedding, Kind};
use domain::Domain;
use groups::Groups;
use heuristic::Heuristic;
use layout::Layout;
use misdp_model::{Model, Row};
use problem::{ClassRow, Packing, Problem};
use propagate::propagate;
use rand::SeedableRng;
use relaxation::{Relaxation, Warm};
use separate::Fractional;
use serde::{Deserialize, Serialize};

use misdp_model::lattice::common_step;
use misdp_tree::{Node, Random, Strategy, Verdict, Visit};

/// A lifted block with fewer rows that choose one variable is left to the low-rank engine.
const FEWEST_CHOICES: usize = 4;

/// The strategy for one model.
pub struct Packer<'a> {
    model: &'a Model,
    problem: Problem,
    embedding: Embedding,
    /// A bound from this value up shows a node to be infeasible.
    ceiling: f64,
    heuristic: OnceLock<Heuristic>,
    symmetries: OnceLock<Vec<symmetry::Permutation>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PackingNode {
    domain: Domain,
    warm: Option<Arc<Warm>>,
    /// The symmetries that every branching decision so far respects; all of them if none is named.
    symmetries: Option<Vec<u16>>,
    /// In debug mode, the image of the known optimum that symmetry handling kept.
    stand_in: Option<Packing>,
}

impl Node for PackingNode {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.domain.bytes() + self.warm.as_ref().map_or(0, |warm| warm.bytes() / 2)
    }

    fn drop_warm_start(&mut self) {
        self.warm = None;
    }
}

#[derive(Debug, Default)]
pub struct Worker {
    /// The nodes that needed branching.
    splits: usize,
}

impl<'a> Packer<'a> {
    pub fn detect(model: &'a Model) -> Option<Self> {
        let (mut problem, embedding) = detect::detect(model)?;
        let mut root = problem.root.clone();
        propagate(&problem, &mut root);
        problem.root = root;
        Some(Self {
            model,
            ceiling: problem.ceiling(),
            problem,
            embedding,
            heuristic: OnceLock::new(),
            symmetries: OnceLock::new(),
        })
    }

    pub fn points(&self) -> usize {
        self.problem.points
    }

    /// Whether [`detect`](Self::detect) would look at the model closely.
    pub fn may_apply(model: &Model) -> bool {
        detect::may_apply(model)
    }

    /// A quick test that spares most sign blocks the detection: few of their rows could be choices.
    pub fn may_be_preferred(model: &Model) -> bool {
        let may_choose = |row: &&Row| match row.terms() {
            [] | [_] => false,
            [first, second] => first.1 == second.1,
            _ => true,
        };
        model.rows().iter().filter(may_choose).count() >= FEWEST_CHOICES
    }

    /// Whether the block is no sign block, or the vector lifting of a labelling, on which ADMM is the better engine.
    pub fn is_preferred(&self) -> bool {
        let Problem { anchors, class_rows, root, points, .. } = &self.problem;
        if self.embedding.kind() != Kind::Anchored || *anchors != 1 {
            return root.most_classes() > 2 || self.embedding.kind() == Kind::Ternary;
        }
        let choices: Vec<&ClassRow> = class_rows.iter().filter(|row| row.takes_at_most_one()).collect();
        let chosen: usize = choices.iter().map(|row| row.weights.len()).sum();
        choices.len() >= FEWEST_CHOICES && 4 * chosen >= 3 * points
    }

    /// Returns the cutoff afterwards if the packing is a solution.
    fn offer(&self, packing: &Packing, visit: &Visit<'_>) -> Option<f64> {
        let point =
            self.embedding.point(|i, j| f64::from(packing.joins(i, j)), self.problem.classes_paid(packing) as f64);
        visit.offer(&point).ok().map(|_| visit.cutoff())
    }

    /// A solution from outside may pay for more classes than it uses, and so lie between the steps of the cost.
    fn trim_incumbent(&self, visit: &Visit<'_>) {
        if let Some(point) = visit.incumbent().filter(|_| self.problem.class_cost > 0.0) {
            self.offer(&self.embedding.packing(self.model, &point), visit);
        }
    }

    fn improve(&self, guide: Option<(&Groups, &Fractional)>, effort: f64, visit: &mut Visit<'_>) {
        if visit.options().heuristics {
            let heuristic = self.heuristic.get_or_init(|| Heuristic::new(&self.problem));
            let mut random = Random::from_rng(visit.random);
            let found = heuristic.run(&self.problem, guide, effort, &|| visit.should_stop(), &mut random);
            if let Some(packing) = found.filter(|packing| self.problem.cost_of(packing) < visit.cutoff()) {
                self.offer(&packing, visit);
            }
        }
    }

    /// Runs the heuristics that a node which is about to be split deserves.
    fn explore(&self, groups: &Groups, point: &Fractional, worker: &mut Worker, visit: &mut Visit<'_>) {
        worker.splits += 1;
        self.improve(Some((groups, point)), 0.3, visit);
        let entry =
            |i: usize, j: usize| groups.of_point[i].zip(groups.of_point[j]).map_or(0.0, |(g, h)| point.at(g, h));
        if worker.splits >= 16
            && worker.splits.is_power_of_two()
            && visit.run_heuristic(|| self.embedding.point(entry, point.classes))
        {
            self.trim_incumbent(visit);
        }
    }

    fn known_optimum(&self, node: &PackingNode, point: &[f64]) -> Packing {
        node.stand_in.clone().unwrap_or_else(|| self.embedding.packing(self.model, point))
    }

    /// In debug mode, checks that the domain has kept the known optimum.
    fn audit(&self, legacy: &Legacy<'_>, step: &str, visit: &Visit<'_>) {
        let optimum = legacy.optimum.as_ref().filter(|_| visit.optimum_to_keep().is_some());
        if optimum.is_some_and(|packing| !legacy.domain.contains(packing, self.problem.classes_paid(packing))) {
            visit.fail_audit(format!("at depth {}, {step} cut off the known optimum", visit.depth()));
        }
    }
}

impl Strategy for Packer<'_> {
    type Node = PackingNode;
    type Worker = Worker;

    fn describe(&self) -> String {
        let Problem { points, anchors, class_rows, rows, root, .. } = &self.problem;
        let block = match self.embedding.kind() {
            Kind::Ternary => format!("ternary block on {} variables", points / 2),
            Kind::Products => format!("block of products, lifted to its {} binary variables", points - 1),
            Kind::Anchored if *anchors == 1 => format!("lifted block on {} binary variables", points - 1),
            Kind::Anchored => format!("packing block of {} points in {anchors} labelled classes", points - anchors),
            _ => format!("packing block of {points} points in at most {} classes", root.most_classes()),
        };
        format!("{block}, with {} class rows and {} other rows; ADMM engine", class_rows.len(), rows.len())
    }

    fn cost_step(&self) -> Option<f64> {
        common_step(self.problem.costs.iter().copied().chain([self.problem.class_cost]))
    }

    fn root(&self) -> PackingNode {
        PackingNode { domain: self.problem.root.clone(), warm: None, symmetries: None, stand_in: None }
    }

    fn worker(&self) -> Worker {
        Worker::default()
    }

    fn process(&self, worker: &mut Worker, node: &PackingNode, visit: &mut Visit<'_>) -> Verdict<PackingNode> {
        let problem = &self.problem;
        let optimum = visit.optimum_to_keep().map(|point| self.known_optimum(node, point));
        let mut legacy = Legacy { parent: node, domain: node.domain.clone(), warm: node.warm.clone(), optimum };
        if visit.depth() == 0 && !legacy.domain.is_empty() {
            self.trim_incumbent(visit);
            self.improve(None, 1.5, visit);
        }
        loop {
            let groups = propagate(problem, &mut legacy.domain);
            self.audit(&legacy, "propagation", visit);
            let Some(groups) = groups else { return Verdict::Closed(f64::INFINITY) };
            let layout = Layout::new(problem, &legacy.domain, &groups, legacy.warm.as_ref().map(|warm| warm.frame));
            if layout.pairs.is_empty()
                || (visit.options().enumeration && enumerate::is_small(problem, &legacy.domain, &groups))
            {
                let mut accept = |packing: &Packing| self.offer(packing, visit);
                return Verdict::Closed(enumerate::enumerate(
                    problem,
                    &legacy.domain,
                    &groups,
                    visit.cutoff(),
                    &mut accept,
                ));
            }
            let context = Context::new(problem, &groups, legacy.domain.most_classes());
            let optimum = legacy.optimum.as_ref().filter(|_| visit.optimum_to_keep().is_some());
            let mut relaxation = Relaxation::new(&context, &layout, &legacy.domain, legacy.warm.as_deref(), optimum);
            let ending = self.tighten(&mut relaxation, &mut legacy.domain, visit);
            if let Some(cut) = relaxation.faulty.take() {
                visit.fail_audit(format!("at depth {}, {cut:?} cut off the known optimum", visit.depth()));
            }
            self.audit(&legacy, "reduced-cost fixing", visit);
            match ending {
                Ending::Closed(bound) => return Verdict::Closed(bound),
                Ending::Stopped => return Verdict::Stopped,
                Ending::Shrunk | Ending::Stalled(_) => legacy.warm = Some(Arc::new(relaxation.warm())),
            }
            if let Ending::Stalled(if_present) = ending {
                let point = relaxation.point();
                self.explore(&groups, &point, worker, visit);
                if visit.bound() >= visit.cutoff() {
                    return Verdict::Closed(visit.bound());
                }
                if let Some(children) = self.branch(&legacy, &context, &point, &if_present) {
                    return Verdict::Branched(children);
                }
            }
        }
    }

    fn contains(&self, node: &PackingNode, point: &[f64]) -> bool {
        let packing = self.known_optimum(node, point);
        node.domain.contains(&packing, self.problem.classes_paid(&packing))
    }
}

/// Mixes words into one, the same way on every machine.
fn hash(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0x243f_6a88_85a3_08d3, |state, word| {
        let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    })
}
