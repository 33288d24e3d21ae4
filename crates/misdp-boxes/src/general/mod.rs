//! Branch and bound on single variables with any [`Engine`](misdp_relax::Engine): the strategy for every model.
//!
//! A node is a box. It is propagated, bounded by its continuous relaxation, shrunk by reduced costs and split. A node
//! whose solve fails is split all the same; once all its integer variables are fixed, it is presolved and solved again.

mod branch;
pub mod engines;
mod heuristics;
mod ladder;
mod leaf;
mod node;
mod process;
mod ray;
mod relax;

use std::sync::OnceLock;

use misdp_relax::{EngineFactory, Relaxation, Rigor};

use misdp_model::{Model, lattice};
use misdp_presolve::{Presolved, Problem, Propagator};
use misdp_tree::SolveError;
use misdp_tree::{Search, Strategy, Verdict, Visit};
pub(crate) use node::BoxNode;

pub struct General {
    pub presolved: Presolved,
    pub propagator: Propagator,
    engines: EngineFactory,
    engine_name: String,
    /// The memory of the largest linear system that an engine will factor.
    pub system_bytes: usize,
    /// Whether solutions come from the caller too. Their substituted variables may be off by the checker's tolerance.
    foreign_solutions: bool,
    integers: Vec<usize>,
    ladders: ladder::Ladders,
    /// Whether the model has an improving ray of solutions, once that has been looked into.
    ray: OnceLock<bool>,
}

pub struct Worker {
    relaxer: relax::Relaxer,
    /// The presolved relaxation, with the bounds of the last solve.
    relaxation: Relaxation,
    /// The ladders of which the current node needs a rung chosen.
    required: Vec<usize>,
    history: branch::History,
    effort: heuristics::Effort,
}

impl General {
    /// Presolves the model and picks the engine that the options ask for.
    pub fn new(search: &Search<'_>, model: &Model) -> Result<Self, SolveError> {
        let presolved = Presolved::new(&Problem::from_model(model), &|| search.should_stop());
        let (engines, system_bytes) = engines::suited(search, &presolved.problem.relaxation)?;
        search.note(&presolved.summary());
        if presolved.rigor == Rigor::Numerical {
            search.mark_numerical();
        }
        Ok(Self {
            propagator: Propagator::new(&presolved.problem),
            foreign_solutions: !search.task().starts.is_empty() || search.task().heuristic.is_some(),
            engine_name: engines.create().name().into(),
            engines,
            system_bytes,
            ladders: ladder::Ladders::find(&presolved.problem),
            integers: presolved.problem.integer_variables().collect(),
            presolved,
            ray: OnceLock::new(),
        })
    }

    /// The presolved problem.
    pub fn problem(&self) -> &Problem {
        &self.presolved.problem
    }
}

impl Strategy for General {
    type Node = BoxNode;
    type Worker = Worker;

    fn describe(&self) -> String {
        format!("no special structure; engine {}", self.engine_name)
    }

    fn cost_step(&self) -> Option<f64> {
        let Problem { relaxation, integer } = self.problem();
        let terms = relaxation.objective().iter().zip(integer).filter(|(cost, _)| **cost != 0.0);
        // A constant objective has every step, and a step of 1 would hide differences between inexact solutions.
        let spaced = !self.foreign_solutions && terms.clone().count() > 0 && terms.clone().all(|(_, &integer)| integer);
        spaced.then(|| lattice::common_step(terms.map(|(&cost, _)| cost))).flatten()
    }

    fn root(&self) -> BoxNode {
        BoxNode::default()
    }

    fn worker(&self) -> Worker {
        Worker {
            relaxer: relax::Relaxer::new(self.engines.create()),
            relaxation: self.problem().relaxation.clone(),
            required: Vec::new(),
            history: branch::History::new(self.problem().integer.len()),
            effort: heuristics::Effort::default(),
        }
    }

    fn process(&self, worker: &mut Worker, node: &BoxNode, visit: &mut Visit<'_>) -> Verdict<BoxNode> {
        worker.required.clone_from(&node.required);
        let verdict = self.explore(worker, node, visit);
        worker.required.clear();
        if self.has_ray() && visit.incumbent_cost().is_finite() { Verdict::Unbounded } else { verdict }
    }

    fn contains(&self, node: &BoxNode, point: &[f64]) -> bool {
        let reduced = self.presolved.restrict(point);
        let has_rung = |&ladder: &usize| self.ladders.rungs(ladder).any(|rung| reduced[rung] > 0.5);
        self.holds(&node.bounds(self.problem()), point) && node.required.iter().all(has_rung)
    }
}
