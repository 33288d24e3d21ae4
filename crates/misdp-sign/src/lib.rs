//! The strategy for a model that is one sign block with side rows: max-cut, QUBO, binary QCQP, bisection, stable set.
//!
//! The block is `zz'` for a sign vector `z`. A node says which entries are equal or opposite, so each branching takes
//! a row off the matrix in both children. Bounds come from the low-rank engine, and children inherit its whole state.
//!
//! This crate is a part of `misdp-solver`, and has no stable interface of its own.

#![doc(hidden)]

mod aliases;
mod bounding;
mod branching;
mod classify;
mod components;
mod continuous;
mod embedding;
mod enumerate;
mod merging;
mod propagate;
mod proved;
mod rounding;
mod translate;

use std::sync::Arc;

use misdp_lowrank::internal::{Precision, Problem, Round, Signed, Triangle, Warm};
use misdp_model::Model;
use serde::{Deserialize, Serialize};

use bounding::{Ending, ROOT_REFINEMENTS, Worker};
use classify::Clause;
pub use continuous::ContinuousSign;
use embedding::{Cover, Embedding};
use merging::{Classes, Conflict, Merging};
use misdp_model::resolution::is_coarse;
use misdp_tree::{Child, Node, Strategy, Verdict, Visit};
pub use proved::ProvedSigns;

const LARGE_ORDER: usize = 300;
/// Covers the rounding of the costs' mass.
const MASS_MARGIN: f64 = 1e-6;

pub struct SignStrategy {
    embedding: Embedding,
    /// The problem at the root, but for its faces: those are the clauses whose three indices stay apart.
    problem: Problem,
    clauses: Vec<Clause>,
    cost_step: Option<f64>,
    /// Whether the model has no constraint that the problem lacks, and no cost that it blurs.
    is_faithful: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SignNode {
    merging: Merging,
    inheritance: Option<Arc<Inheritance>>,
}

/// The engine's state at the parent, which both children share.
#[derive(Serialize, Deserialize)]
struct Inheritance {
    /// The entry that each of the parent's indices stood for.
    leaders: Vec<Signed>,
    warm: Warm,
    precision: Precision,
}

impl Node for SignNode {
    fn bytes(&self) -> usize {
        self.merging.bytes() + self.inheritance.as_ref().map_or(0, |inheritance| inheritance.warm.bytes() / 2)
    }

    fn drop_warm_start(&mut self) {
        self.inheritance = None;
    }
}

/// A node's problem, with one index for each class of its merging.
struct Subproblem<'a> {
    embedding: &'a Embedding,
    merging: Merging,
    classes: Classes,
    problem: Problem,
}

impl Subproblem<'_> {
    /// Offers the model's point for signs of the classes. The checker may refuse it.
    fn offer(&self, signs: &[f64], visit: &Visit<'_>) {
        let entries: Vec<f64> = self.classes.of.iter().map(|class| class.sign() * signs[class.index()]).collect();
        _ = visit.offer(&self.embedding.point(|i, j| entries[i] * entries[j]));
    }

    /// The model's point for the relaxation's matrix.
    fn relaxed_point(&self, gram: &[f32]) -> Vec<f64> {
        self.embedding.point(|i, j| {
            let (one, other) = (self.classes.of[i], self.classes.of[j]);
            one.sign() * other.sign() * f64::from(gram[one.index() * self.problem.order + other.index()])
        })
    }
}

impl SignStrategy {
    pub fn detect(model: &Model) -> Option<Self> {
        let embedding = Embedding::find(model, Cover::Integer)?;
        let constraints = translate::constraints(model, &embedding);
        let problem =
            Problem { forms: constraints.forms, rows: constraints.rows, ..translate::objective(model, &embedding)? };
        let cost_step = translate::cost_step(model, &embedding, &problem);
        Some(Self { embedding, problem, clauses: constraints.clauses, cost_step, is_faithful: is_coarse(model) })
    }

    /// The node's problem after all merges that follow from its own.
    fn reduce(&self, mut merging: Merging, visit: &Visit<'_>) -> Result<Subproblem<'_>, Conflict> {
        let mut classes = propagate::propagate(&mut merging, &self.clauses, &self.problem)?;
        let mut problem = self.problem.through(&classes.of, classes.leaders.len());
        let face = |clause: &Clause| Triangle::new(clause.map(|corner| corner.through(&classes.of)));
        problem.faces = self.clauses.iter().filter_map(face).collect();
        while self.is_faithful && !problem.is_constrained() && !visit.should_stop() {
            // The audit follows one optimum, so it needs the reductions to keep them all.
            let keep_ties = visit.known_optimum().is_some();
            let mut merges = propagate::dominated(&problem, keep_ties);
            if merges.is_empty() && !keep_ties && visit.options().enumeration {
                merges = components::settled(&problem);
            }
            if !propagate::apply(&mut merging, &classes, &merges)? {
                break;
            }
            (problem, classes) = after_merges(&problem, &classes, &merging);
        }
        Ok(Subproblem { embedding: &self.embedding, merging, classes, problem })
    }
}

/// The problem and the classes of a merging that has grown since `problem` was stated on `classes`.
fn after_merges(problem: &Problem, classes: &Classes, merging: &Merging) -> (Problem, Classes) {
    let fewer = merging.classes();
    let step: Vec<Signed> = classes.leaders.iter().map(|leader| leader.through(&fewer.of)).collect();
    (problem.through(&step, fewer.leaders.len()), fewer)
}

impl Worker {
    /// Loads the engine with a node's problem and with what its parent left.
    fn resume(&mut self, open: &SignNode, node: &Subproblem<'_>, visit: &mut Visit<'_>) {
        let (warm, precision) = open.inheritance.as_ref().map_or((Warm::default(), Precision::Single), |parent| {
            let step: Vec<Signed> = parent.leaders.iter().map(|leader| leader.through(&node.classes.of)).collect();
            (parent.warm.through(&step, &node.problem), parent.precision)
        });
        self.load(node, &warm, precision, visit);
    }

    /// Two entries of the sign vector, and the children in which they are equal and opposite.
    fn split(&mut self, node: &Subproblem<'_>) -> ([Signed; 2], [SignNode; 2]) {
        let (leaders, warm) = (node.classes.leaders.clone(), self.engine.warm());
        self.engine.gram(&mut self.gram);
        let pair = branching::choose(&node.problem, &self.gram, &warm).map(|class| class.through(&leaders));
        let inheritance = Arc::new(Inheritance { leaders, warm, precision: self.precision });
        let child = |opposite: bool| {
            let mut merging = node.merging.clone();
            merging.join(pair[0], pair[1].negated_if(opposite));
            SignNode { merging, inheritance: Some(inheritance.clone()) }
        };
        (pair, [false, true].map(child))
    }
}

impl Strategy for SignStrategy {
    type Node = SignNode;
    type Worker = Worker;

    fn describe(&self) -> String {
        let counts = [
            (self.clauses.len(), "forbidden patterns"),
            (self.problem.forms.len(), "linear rows"),
            (self.problem.rows.len(), "quadratic rows"),
        ];
        let sides: String =
            counts.iter().filter(|side| side.0 > 0).map(|(count, what)| format!(", {what}: {count}")).collect();
        format!("sign block of order {}{sides}; engine low-rank", self.problem.order)
    }

    fn cost_step(&self) -> Option<f64> {
        self.cost_step
    }

    fn root(&self) -> SignNode {
        SignNode { merging: Merging::identity(self.problem.order), inheritance: None }
    }

    fn worker(&self) -> Worker {
        Worker::new()
    }

    fn process(&self, worker: &mut Worker, open: &SignNode, visit: &mut Visit<'_>) -> Verdict<SignNode> {
        let Ok(node) = self.reduce(open.merging.clone(), visit) else { return Verdict::Closed(f64::INFINITY) };
        let problem = &node.problem;
        if visit.optimum_to_keep().is_some_and(|point| !node.merging.admits(&self.embedding.signs(point))) {
            visit.fail_audit("a forced merge cut off the known optimum".into());
        }
        if problem.order <= if visit.options().enumeration { enumerate::LARGEST_ORDER } else { 1 } {
            return Verdict::Closed(enumerate::enumerate(&node, visit));
        }
        visit.raise_bound(problem.constant - problem.mass() * (1.0 + MASS_MARGIN) - 2.0 * problem.error);
        if visit.bound() >= visit.cutoff() {
            return Verdict::Closed(visit.bound());
        }
        worker.resume(open, &node, visit);
        let root = visit.depth() == 0;
        // A large root takes long enough for the user to want a bound and a solution before its cuts are in.
        let large_root = root && problem.order >= LARGE_ORDER;
        if large_root {
            worker.settle(Round::Plain, &node, visit);
        }
        match worker.bound(&node, visit) {
            Ending::Closed(bound) => return Verdict::Closed(bound),
            Ending::Stopped => {
                worker.raise_bound(&node, 0, visit);
                return Verdict::Stopped;
            }
            Ending::Open if large_root || visit.options().node_limit == Some(1) => {
                worker.settle(Round::Polishing, &node, visit);
            }
            Ending::Open => worker.raise_bound(&node, if root { ROOT_REFINEMENTS } else { 0 }, visit),
        }
        let (_, children) = worker.split(&node);
        // The caller's heuristic may cost more than a node, and without side constraints the engine's own needs no help.
        worker.splits += 1;
        if problem.is_constrained() && worker.splits.is_power_of_two() {
            visit.run_heuristic(|| node.relaxed_point(&worker.gram));
        }
        if visit.bound() >= visit.cutoff() {
            return Verdict::Closed(visit.bound());
        }
        Verdict::Branched(children.map(|node| Child { node, bound: f64::NEG_INFINITY }).into())
    }

    fn contains(&self, node: &SignNode, point: &[f64]) -> bool {
        node.merging.admits(&self.embedding.signs(point))
    }
}
