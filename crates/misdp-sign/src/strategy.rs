//! The work at one node: merge what is forced, bound, and split.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use misdp_binary::Reading;
use misdp_lowrank::internal::{PairRow, Problem, Round, SideVariable, Signed, Triangle};
use misdp_model::Model;
use misdp_model::resolution::is_coarse;
use misdp_remainder::{Core, Coverage, Explored, Extension, Relaxed, Role, SideRow};
use misdp_structure::sign::{Cover, Embedding};
use misdp_tree::{Category, Child, Decision, Strategy, Verdict, Visit};

use crate::bounding::{Ending, ROOT_REFINEMENTS, Worker, round_nanoseconds};
use crate::merging::{Classes, Conflict, Merging};
use crate::node::{SignNode, Subproblem};
use crate::patterns::Clause;
use crate::rounding::Rounding;
use crate::{components, decisions, enumerate, propagate, translate};

const LARGE_ORDER: usize = 300;
const ROUNDS_OF_A_ROOT: f64 = 40.0;
/// Covers the rounding of the costs' mass.
const MASS_MARGIN: f64 = 1e-6;

pub struct SignStrategy {
    pub(crate) embedding: Arc<Embedding>,
    /// The problem at the root, but for its faces: those are the clauses whose three indices stay apart.
    pub(crate) problem: Problem,
    pub(crate) clauses: Vec<Clause>,
    cost_step: Option<f64>,
    /// Whether the model has no constraint that the problem lacks, and no cost that it blurs.
    pub(crate) is_faithful: bool,
    /// For the ejection chains, once they are due.
    reading: OnceLock<Option<Reading>>,
}

impl SignStrategy {
    /// The strategy for a model that is one sign block and nothing else.
    pub fn of_whole(model: &Model) -> Option<Self> {
        Self::new(model, Embedding::of_whole(model, Cover::Integer)?)
    }

    /// `None` if the costs could overflow.
    pub fn new(model: &Model, embedding: Arc<Embedding>) -> Option<Self> {
        let constraints = translate::constraints(model, &embedding);
        let problem =
            Problem { forms: constraints.forms, rows: constraints.rows, ..translate::objective(model, &embedding)? };
        let cost_step = translate::cost_step(model, &embedding, &problem);
        let is_faithful = is_coarse(model) && embedding.is_whole(model);
        Some(Self {
            embedding,
            problem,
            clauses: constraints.clauses,
            cost_step,
            is_faithful,
            reading: OnceLock::new(),
        })
    }

    pub fn order(&self) -> usize {
        self.problem.order
    }

    /// The variables as functions of the signs, if every sign vector is a solution.
    pub fn free_signs(&self) -> Option<&Embedding> {
        let is_free = self.is_faithful && self.clauses.is_empty() && !self.problem.is_constrained();
        is_free.then_some(&self.embedding)
    }

    /// Gives the ejection chains their share of the work so far. They know the model's rows, which flips alone break.
    fn improve(&self, worker: &mut Worker, split: Option<&Subproblem<'_>>, visit: &mut Visit<'_>) {
        if self.problem.forms.is_empty() && self.problem.rows.is_empty() && self.clauses.is_empty() {
            return;
        }
        worker.improver.earn(std::mem::take(&mut worker.nanoseconds), visit);
        if worker.improver.is_due(visit)
            && let Some(reading) = self.reading.get_or_init(|| Reading::new(visit.model(), Arc::clone(&self.embedding)))
        {
            worker.improver.spend(reading, &|| split.map(|node| node.relaxed_point(&worker.gram)), visit);
        }
    }

    /// The problem before any merge, with a node's side variables and their rows.
    fn extended(&self, extension: Option<&Extension<'_, PairRow>>) -> Cow<'_, Problem> {
        let Some(extension) = extension else { return Cow::Borrowed(&self.problem) };
        let mut problem = self.problem.clone();
        problem.rows.extend(extension.rows.iter().map(|&row| row.clone()));
        for side in &extension.variables {
            problem.side_variables.push(SideVariable {
                cost: side.cost,
                lower: side.bounds.lower,
                upper: side.bounds.upper,
            });
        }
        Cow::Owned(problem)
    }

    /// The node's problem after all merges that follow from its own.
    fn reduce<'a>(
        &'a self,
        mut merging: Merging,
        extension: Option<&'a Extension<'a, PairRow>>,
        visit: &Visit<'_>,
    ) -> Result<Subproblem<'a>, Conflict> {
        let _timer = visit.time(Category::Stage, "propagation");
        let root = self.extended(extension);
        let mut classes = propagate::propagate(&mut merging, &self.clauses, &root)?;
        let mut problem = root.through(&classes.of, classes.leaders.len());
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
        Ok(Subproblem { embedding: &self.embedding, merging, classes, problem, extension })
    }
}

/// The problem and the classes of a merging that has grown since `problem` was stated on `classes`.
pub(crate) fn after_merges(problem: &Problem, classes: &Classes, merging: &Merging) -> (Problem, Classes) {
    let fewer = merging.classes();
    let step: Vec<Signed> = classes.leaders.iter().map(|leader| leader.through(&fewer.of)).collect();
    (problem.through(&step, fewer.leaders.len()), fewer)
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
        self.explore(worker, open, None, visit).verdict
    }

    fn decisions(&self, node: &SignNode) -> Vec<Decision> {
        decisions::of_merging(&self.embedding, &node.merging)
    }

    fn node_within(&self, decisions: &[Decision]) -> SignNode {
        SignNode { merging: decisions::merging_within(&self.embedding, decisions), inheritance: None }
    }

    fn contains(&self, node: &SignNode, point: &[f64]) -> bool {
        node.merging.admits(&self.embedding.signs(point))
    }
}

impl Core for SignStrategy {
    type Row = PairRow;

    fn is_whole(&self, model: &Model) -> bool {
        self.embedding.is_whole(model)
    }

    fn coverage(&self) -> Coverage {
        let role = |variable: usize| {
            let image = &self.embedding.images[variable];
            let determined = Role::Determined { range: image.range(), is_whole: image.is_whole() };
            if self.embedding.is_side_variable(variable) { Role::Side } else { determined }
        };
        Coverage { blocks: self.embedding.blocks.clone(), roles: (0..self.embedding.images.len()).map(role).collect() }
    }

    fn translate(&self, row: &SideRow) -> PairRow {
        let terms = row.core_terms.iter().map(|term| (term.0.index(), term.1));
        let in_signs = translate::row(&self.embedding, terms, row.sides.lower, row.sides.upper);
        PairRow { side_terms: row.side_terms.clone(), price: row.price, ..in_signs }
    }

    fn explore(
        &self,
        worker: &mut Worker,
        open: &SignNode,
        extension: Option<&Extension<'_, PairRow>>,
        visit: &mut Visit<'_>,
    ) -> Explored<SignNode> {
        let Ok(node) = self.reduce(open.merging.clone(), extension, visit) else {
            return Verdict::Closed(f64::INFINITY).into();
        };
        if visit.optimum_to_keep().is_some_and(|point| !node.merging.admits(&self.embedding.signs(point))) {
            visit.fail_audit("a forced merge cut off the known optimum".into());
        }
        if visit.depth() == 0 && !Rounding::suits(&node.problem) {
            worker.nanoseconds += ROUNDS_OF_A_ROOT * round_nanoseconds(&node.problem);
            self.improve(worker, None, visit);
        }
        if let Some(verdict) = settle(worker, open, &node, visit) {
            return verdict.into();
        }
        let (_, children) = worker.split(&node);
        self.improve(worker, Some(&node), visit);
        // The caller's heuristic may cost more than a node, and without side constraints the engine's own needs no help.
        worker.splits += 1;
        if extension.is_none() && node.problem.is_constrained() && worker.splits.is_power_of_two() {
            visit.run_heuristic(|| node.relaxed_point(&worker.gram));
        }
        if visit.bound() >= visit.cutoff() {
            return Verdict::Closed(visit.bound()).into();
        }
        let inheritance = children[0].inheritance.as_ref().filter(|_| extension.is_some());
        let relaxed = inheritance.map(|inheritance| Relaxed {
            point: node.relaxed_point(&worker.gram),
            side_values: worker.engine.side_values(),
            multipliers: inheritance.warm.row_multipliers()[self.problem.rows.len()..].to_vec(),
            node: SignNode { merging: node.merging.clone(), inheritance: Some(Arc::clone(inheritance)) },
        });
        Explored {
            verdict: Verdict::Branched(children.map(|node| Child { node, bound: f64::NEG_INFINITY }).into()),
            relaxed,
        }
    }
}

/// Enumerates or bounds a node. `None` if it has to be split.
fn settle(
    worker: &mut Worker,
    open: &SignNode,
    node: &Subproblem<'_>,
    visit: &mut Visit<'_>,
) -> Option<Verdict<SignNode>> {
    let problem = &node.problem;
    let may_enumerate = visit.options().enumeration && node.extension.is_none_or(Extension::is_explicit);
    if problem.order <= if may_enumerate { enumerate::LARGEST_ORDER } else { 1 } {
        let _timer = visit.time(Category::Engine, "enumeration");
        return Some(Verdict::Closed(enumerate::enumerate(node, visit)));
    }
    let least_cost = problem.constant - problem.mass() * (1.0 + MASS_MARGIN) - 2.0 * problem.error;
    visit.raise_bound(least_cost + problem.side_costs().0);
    if visit.bound() >= visit.cutoff() {
        return Some(Verdict::Closed(visit.bound()));
    }
    worker.resume(open, node, visit);
    let root = visit.depth() == 0;
    // A large root takes long enough for the user to want a bound and a solution before its cuts are in.
    let large_root = root && problem.order >= LARGE_ORDER;
    if large_root {
        worker.settle(Round::Plain, node, visit);
    }
    match worker.bound(node, visit) {
        Ending::Closed(bound) => return Some(Verdict::Closed(bound)),
        Ending::Stopped => {
            worker.raise_bound(node, 0, visit);
            return Some(Verdict::Stopped);
        }
        Ending::Open if large_root || visit.options().node_limit == Some(1) => {
            worker.settle(Round::Polishing, node, visit)
        }
        Ending::Open => worker.raise_bound(node, if root { ROOT_REFINEMENTS } else { 0 }, visit),
    }
    None
}
