//! How long to work on a node's bound, and when to try to confirm it.

use std::sync::Arc;

use misdp_binary::Improver;
use misdp_lowrank::internal::{Certificate, Engine, FormKind, Precision, Problem, Round, Signed, Warm, new_engine};

use crate::branching;
use crate::node::{Inheritance, SignNode, Subproblem};
use crate::rounding::Rounding;
use misdp_tree::{Category, Visit};

/// How long a node is worked on. It is split once `patience` times the last round's gain would not close it.
struct Effort {
    least_rounds: usize,
    most_rounds: usize,
    patience: f64,
    first_adaptation: usize,
}

const AT_ROOT: Effort = Effort { least_rounds: 10, most_rounds: 60, patience: 8.0, first_adaptation: 4 };
const BELOW_ROOT: Effort = Effort { least_rounds: 1, most_rounds: 23, patience: 2.2, first_adaptation: 1 };
/// The root's bound is the one that the user sees first, so it gets a few more factorisations.
pub(crate) const ROOT_REFINEMENTS: usize = 3;
/// No cost reaches this multiple of the costs' mass.
const CEILING_FACTOR: f64 = 1.001;
/// Lifts that ceiling clear of a zero objective, in the engine's units.
const CEILING_UNITS: f64 = 1e-2;

/// In single precision, and in the engine's units.
const LEAST_MARGIN: f64 = 0.05;
/// A confirmed bound lags if it is this far below the estimate, in the engine's units for each index.
const LEAST_LAG: f64 = 0.05;
const MOST_LAGGING_NODES: usize = 8;
/// What a round takes for each entry of the matrix.
const NANOSECONDS_PER_ENTRY: f64 = 15.0;

pub(crate) fn round_nanoseconds(problem: &Problem) -> f64 {
    NANOSECONDS_PER_ENTRY * (problem.order * problem.order) as f64
}

/// How the work on a node's bound ended.
pub(crate) enum Ending {
    /// This bound was confirmed, and closes the node.
    Closed(f64),
    /// More rounds would not close the node soon enough.
    Open,
    /// The solve is over.
    Stopped,
}

/// One thread's engine and scratch space.
pub struct Worker {
    pub(crate) engine: Box<dyn Engine>,
    pub(crate) precision: Precision,
    pub(crate) certificate: Certificate,
    pub(crate) gram: Vec<f32>,
    /// The number of nodes that this thread has split.
    pub(crate) splits: u64,
    rounding: Rounding,
    /// Whether the usual rounds have proved too short for this problem.
    is_thorough: bool,
    /// The nodes in a row whose confirmed bound lagged far behind the estimate.
    lagging_nodes: usize,
    pub(crate) improver: Improver,
    /// An estimate of the engine's time since the improver last had its share. A clock would make runs differ.
    pub(crate) nanoseconds: f64,
    /// How far below its estimate the last open node's bound was confirmed.
    loss: f64,
}

impl Worker {
    pub(crate) fn new() -> Self {
        Self {
            engine: new_engine(Precision::Single),
            precision: Precision::Single,
            certificate: Certificate::default(),
            gram: Vec::new(),
            splits: 0,
            rounding: Rounding::default(),
            is_thorough: false,
            lagging_nodes: 0,
            improver: Improver::default(),
            nanoseconds: 0.0,
            loss: 0.0,
        }
    }

    pub(crate) fn load(&mut self, node: &Subproblem<'_>, warm: &Warm, precision: Precision, visit: &mut Visit<'_>) {
        if precision != self.precision {
            (self.engine, self.precision) = (new_engine(precision), precision);
        }
        if self.is_thorough {
            self.engine.be_thorough();
        }
        self.engine.load(&node.problem, warm, visit.random);
    }

    /// Loads the engine with a node's problem and with what its parent left.
    pub(crate) fn resume(&mut self, open: &SignNode, node: &Subproblem<'_>, visit: &mut Visit<'_>) {
        let (warm, precision) = open.inheritance.as_ref().map_or((Warm::default(), Precision::Single), |parent| {
            let step: Vec<Signed> = parent.leaders.iter().map(|leader| leader.through(&node.classes.of)).collect();
            (parent.warm.through(&step, &node.problem), parent.precision)
        });
        self.is_thorough |= open.inheritance.as_ref().is_some_and(|parent| parent.is_thorough);
        self.load(node, &warm, precision, visit);
    }

    /// Two entries of the sign vector, and the children in which they are equal and opposite.
    pub(crate) fn split(&mut self, node: &Subproblem<'_>) -> ([Signed; 2], [SignNode; 2]) {
        let (leaders, warm) = (node.classes.leaders.clone(), self.engine.warm());
        self.engine.gram(&mut self.gram);
        let pair = branching::choose(&node.problem, &self.gram, &warm).map(|class| class.through(&leaders));
        let inheritance =
            Arc::new(Inheritance { leaders, warm, precision: self.precision, is_thorough: self.is_thorough });
        let child = |opposite: bool| {
            let mut merging = node.merging.clone();
            merging.join(pair[0], pair[1].negated_if(opposite));
            SignNode { merging, inheritance: Some(inheritance.clone()) }
        };
        (pair, [false, true].map(child))
    }

    /// Runs the loaded engine until the node is closed or better split. It records no bound itself, so that a proof
    /// can account for each one.
    pub(crate) fn bound(&mut self, node: &Subproblem<'_>, visit: &mut Visit<'_>) -> Ending {
        let (problem, root) = (&node.problem, visit.depth() == 0);
        let ceiling = self.ceiling(node);
        let effort = if root { &AT_ROOT } else { &BELOW_ROOT };
        let mut next_adaptation = effort.first_adaptation;
        let mut excess = if root { f64::NEG_INFINITY } else { 2.0 * self.engine.unit() };
        let (mut previous, mut failures) = (f64::NAN, 0);
        for round in 0..=effort.most_rounds {
            if round == next_adaptation {
                next_adaptation += if self.engine.adapt_rank(visit.random) { 2 } else { 3 };
            }
            let kind = if root && round < 2 { Round::Plain } else { Round::Cutting };
            let estimate = self.iterate(kind, self.margin(excess, problem.order), visit);
            self.nanoseconds += round_nanoseconds(problem);
            if visit.should_stop() {
                return Ending::Stopped;
            }
            if root && round % 4 == 1 {
                self.rounding.run(&*self.engine, node, 4, visit);
            }
            let target = visit.cutoff().min(ceiling);
            excess = estimate - target;
            if excess > 0.0 {
                if let Some(bound) = self.confirm(node, target, visit) {
                    self.lagging_nodes = 0;
                    return Ending::Closed(if bound >= ceiling { f64::INFINITY } else { bound });
                }
                // An estimate that cannot be confirmed may be heading for a better solution.
                failures += 1;
                if failures % 4 == 0 {
                    self.rounding.run(&*self.engine, node, 1, visit);
                }
            }
            let gain = (estimate - std::mem::replace(&mut previous, estimate)).abs();
            if estimate.is_nan() || (round >= effort.least_rounds && excess + effort.patience * gain < 0.0) {
                break;
            }
        }
        let needed = excess.abs().max(visit.incumbent_cost() - visit.cutoff());
        let least_margin = if self.is_thorough { LEAST_MARGIN * self.engine.unit() } else { 0.0 };
        if self.precision == Precision::Single && needed < least_margin.max(8.0 * self.engine.resolution()) {
            self.load(node, &self.engine.warm(), Precision::Double, visit);
            return self.bound(node, visit);
        }
        self.rounding.run(&*self.engine, node, 1, visit);
        Ending::Open
    }

    /// A bound above every cost, which shows that there is no solution.
    pub(crate) fn ceiling(&self, node: &Subproblem<'_>) -> f64 {
        let problem = &node.problem;
        problem.constant
            + CEILING_FACTOR * problem.mass()
            + CEILING_UNITS * self.engine.unit()
            + 2.0 * problem.error
            + problem.side_costs().1
    }

    /// Makes the rounds longer once node after node stays open only because its estimate cannot be confirmed.
    /// Equations and quadratic rows would suffer from the gentler penalties that come with that.
    fn note_lag(&mut self, problem: &Problem, visit: &Visit<'_>) {
        let gap = (visit.cutoff() - self.certificate.estimate()).abs();
        let lags = self.loss > gap.max(LEAST_LAG * problem.order as f64 * self.engine.unit());
        self.lagging_nodes = if lags { self.lagging_nodes + 1 } else { 0 };
        let is_suited = problem.rows.is_empty() && problem.forms.iter().all(|form| form.kind != FormKind::Zero);
        // In a long search such a run comes by chance.
        self.is_thorough |= is_suited && self.lagging_nodes >= MOST_LAGGING_NODES.max(self.splits as usize / 2);
    }

    /// Runs a round, and returns the estimate of the bound.
    fn iterate(&mut self, kind: Round, margin: f64, visit: &Visit<'_>) -> f64 {
        if kind == Round::Cutting {
            let mut timer = visit.time(Category::Cuts, "triangle");
            timer.yields(self.engine.separate());
        }
        let mut timer = visit.time(Category::Engine, "low-rank");
        timer.yields(1);
        self.engine.iterate(kind, margin)
    }

    /// A bound of at least `target`, if the current multipliers confirm one.
    fn confirm(&mut self, node: &Subproblem<'_>, target: f64, visit: &Visit<'_>) -> Option<f64> {
        let _timer = visit.time(Category::Stage, "confirming bounds");
        self.engine.certificate(&node.problem, &mut self.certificate);
        self.certificate.confirm(target)
    }

    /// How much of the bound to spend on making it easy to confirm, given by how much the estimate passes its target.
    fn margin(&self, excess: f64, order: usize) -> f64 {
        let (wanted, unit) = (if excess > 0.0 { 0.7 * excess } else { -0.25 * excess }, self.engine.unit());
        // A step that is small against the costs leaves no more room than itself.
        let least = if self.precision == Precision::Single { LEAST_MARGIN * unit } else { self.engine.resolution() };
        wanted.min(0.033 * order.max(50) as f64 * unit).max(least)
    }

    /// Iterates without new cuts while that raises the confirmed bound noticeably.
    pub(crate) fn settle(&mut self, kind: Round, node: &Subproblem<'_>, visit: &mut Visit<'_>) {
        for _ in 0..6 {
            let (before, margin) = (visit.bound(), 0.01 * node.problem.order as f64 * self.engine.unit());
            for round in 0..4 {
                self.iterate(kind, margin, visit);
                if round < 3 && visit.should_stop() {
                    break;
                }
            }
            self.raise_bound(node, ROOT_REFINEMENTS, visit);
            self.rounding.run(&*self.engine, node, 1, visit);
            if visit.should_stop()
                || self.loss < 2.0 * margin
                || (before < visit.bound() && visit.bound() < before + margin)
            {
                return;
            }
        }
    }

    /// Some bound that the current multipliers confirm, if it beats the node's. It can be confirmed again.
    pub(crate) fn confirm_any(&mut self, node: &Subproblem<'_>, refinements: usize, visit: &Visit<'_>) -> Option<f64> {
        let _timer = visit.time(Category::Stage, "confirming bounds");
        self.engine.certificate(&node.problem, &mut self.certificate);
        let guess = if self.loss > 0.0 { 0.8 * self.loss } else { self.engine.unit() };
        self.loss = guess.max(self.engine.resolution());
        let bound = self.certificate.confirm_above(visit.bound(), &mut self.loss, refinements);
        self.note_lag(&node.problem, visit);
        bound
    }

    /// Raises the node's bound to what [`Self::confirm_any`] finds.
    pub(crate) fn raise_bound(&mut self, node: &Subproblem<'_>, refinements: usize, visit: &mut Visit<'_>) {
        if let Some(bound) = self.confirm_any(node, refinements, visit) {
            visit.raise_bound(bound);
        }
    }
}
