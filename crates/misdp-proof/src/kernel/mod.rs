//! The state of a proof between two steps.
//!
//! Call a point *relevant* if it is feasible for the model and its objective is below every cutoff of the proof. The
//! invariant: each relevant point that meets the assumptions of the open cases lies within `variables`, satisfies
//! `facts` and `substitutions`, and has an objective of at least `bound`. Every rule keeps it. A variable that a step
//! adds is a function of the model's, so each point has one value for it.

mod numbers;
mod packing;
mod problem;
mod reduce;
mod rules;
mod sum;

use std::cell::RefCell;
use std::sync::Arc;

use misdp_model::Model;

use crate::Dyadic;
pub use numbers::Reading;
use packing::Packing;
use problem::Problem;
pub use problem::{Affine, Block, Fact, Range, Variable};

/// Why a step, or the claim, does not hold.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the model holds a number that is not finite")]
    NotFinite,
    #[error("the model's {0} has no proof rule")]
    NoRule(String),
    #[error("there is no {0} {1}")]
    Unknown(&'static str, u64),
    #[error("a multiplier has the wrong sign: its {0} has no such side")]
    WrongSign(&'static str),
    #[error("a factor has an entry of 2^50 or more")]
    HugeFactor,
    #[error("the form of the split is not integer-valued, so its two cases leave a hole")]
    Hole,
    #[error("the reason does not imply {0}")]
    NotImplied(&'static str),
    #[error("variable {0} is not shown to be an integer")]
    NotInteger(usize),
    #[error("fact {0} is not an equation")]
    NotAnEquation(u64),
    #[error("{found} reasons are given for {expected} inequalities")]
    Reasons { expected: usize, found: usize },
    #[error("the packing is not shown: {0}")]
    NoPacking(&'static str),
    #[error("this rule holds only outside all cases")]
    NotAtRoot,
    #[error("no case is open")]
    NoCase,
    #[error("the proof ends with {0} splits unfinished")]
    OpenCases(usize),
}

/// A lower bound.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Minus infinity: nothing is known.
    Unknown,
    Finite(Dyadic),
    /// Infinity: there is no point to bound.
    Empty,
}

/// An open split.
#[derive(Debug, Clone)]
struct Frame {
    form: Affine,
    integers: Vec<usize>,
    inequalities: Vec<Affine>,
    /// The bound of the first case, once that is closed.
    first: Option<Level>,
    outside: Mark,
}

/// The state to which closing a case returns.
#[derive(Debug, Clone)]
struct Mark {
    bound: Level,
    facts: usize,
    substitutions: usize,
    trail: usize,
}

/// Applies the steps of a proof to a model.
#[derive(Debug, Clone)]
pub struct Kernel {
    problem: Arc<Problem>,
    variables: Vec<Variable>,
    facts: Vec<Fact>,
    /// Each is a variable and what it equals, in terms of the variables that were left at the time.
    substitutions: Vec<(usize, Affine)>,
    packing: Option<Packing>,
    bound: Level,
    /// The least cutoff so far, in any case.
    cutoff: Level,
    frames: Vec<Frame>,
    /// The earlier states of the variables that open cases have changed.
    trail: Vec<(usize, Variable)>,
    /// How often a variable has been changed, by which a solver tells whether a step was of use.
    edits: u64,
    /// One coefficient for each variable; all zero between calls of `reduce`.
    scratch: RefCell<Vec<Dyadic>>,
}

impl Kernel {
    pub fn new(model: &Model, reading: Reading) -> Result<Self, Fault> {
        let (problem, variables, facts) = problem::read(model, reading)?;
        let crossed = variables.iter().any(|variable| is_crossed(&variable.range));
        Ok(Self {
            problem: Arc::new(problem),
            scratch: RefCell::new(vec![Dyadic::ZERO; variables.len()]),
            variables,
            facts,
            substitutions: Vec::new(),
            packing: None,
            bound: if crossed { Level::Empty } else { Level::Unknown },
            cutoff: Level::Empty,
            frames: Vec::new(),
            trail: Vec::new(),
            edits: 0,
        })
    }

    /// The objective to minimise.
    pub fn objective(&self) -> &Affine {
        &self.problem.objective
    }

    /// The positive factor by which that exceeds the model's. Every cost in a proof has it.
    pub fn cost_scale(&self) -> &Dyadic {
        &self.problem.cost_scale
    }

    /// The exact bounds of the continuous variables whose ranges are rounded outwards.
    pub fn decimal_bounds(&self) -> &[(usize, Fact)] {
        &self.problem.decimal_bounds
    }

    /// How many of the model's numbers have more digits than a float keeps.
    pub fn long_numbers(&self) -> usize {
        self.problem.long_numbers
    }

    pub fn blocks(&self) -> &[Block] {
        &self.problem.blocks
    }

    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    /// The bound on the objective of the relevant points in the current case.
    pub fn bound(&self) -> &Level {
        &self.bound
    }

    pub fn edits(&self) -> u64 {
        self.edits
    }

    /// The number of open splits.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// The bound on the objective of all feasible points. Those that are not relevant are at or above a cutoff.
    pub fn conclude(&self) -> Result<Level, Fault> {
        match self.frames.len() {
            0 => Ok(self.bound.clone().min(self.cutoff.clone())),
            open => Err(Fault::OpenCases(open)),
        }
    }

    /// Forgets the innermost split and all that followed it. No step does this; a solver does, to move about its tree.
    pub fn abandon(&mut self) {
        if let Some(frame) = self.frames.pop() {
            self.restore(&frame.outside);
        }
    }

    /// Tightens by a function that a solver knows to be at least zero. No step does this.
    pub fn trust(&mut self, function: &Affine) {
        if self.bound != Level::Empty {
            self.tighten(function);
        }
    }

    /// Adds such a function as a fact. No step does this.
    pub fn trust_fact(&mut self, function: Affine) {
        self.add_inequality(function);
    }

    /// Closing a case undoes neither a new variable nor what is known of a packing.
    fn require_root(&self) -> Result<(), Fault> {
        if self.frames.is_empty() { Ok(()) } else { Err(Fault::NotAtRoot) }
    }

    fn add_variable(&mut self, range: Range, integer: bool) -> usize {
        self.variables.push(Variable { range, integer, definition: None });
        self.scratch.get_mut().push(Dyadic::ZERO);
        self.variables.len() - 1
    }

    fn mark(&self) -> Mark {
        let (facts, substitutions, trail) = (self.facts.len(), self.substitutions.len(), self.trail.len());
        Mark { bound: self.bound.clone(), facts, substitutions, trail }
    }

    fn restore(&mut self, mark: &Mark) {
        for (index, variable) in self.trail.drain(mark.trail..).rev() {
            self.variables[index] = variable;
        }
        self.facts.truncate(mark.facts);
        self.substitutions.truncate(mark.substitutions);
        self.bound = mark.bound.clone();
    }

    /// The only way to change a variable, so that closing a case undoes every change.
    fn edit(&mut self, index: usize) -> &mut Variable {
        self.edits += 1;
        if !self.frames.is_empty() {
            self.trail.push((index, self.variables[index].clone()));
        }
        &mut self.variables[index]
    }

    fn raise(&mut self, bound: Level) {
        if bound > self.bound {
            self.bound = bound;
        }
    }
}

fn is_crossed(range: &Range) -> bool {
    matches!(range, Range { lower: Some(lower), upper: Some(upper) } if lower > upper)
}
