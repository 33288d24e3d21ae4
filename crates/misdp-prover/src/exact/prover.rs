//! The checker's kernel, with the steps that were applied to it and what they mean for a relaxation.

use misdp_proof::internal::{Kernel, Level, Number, Source, Step, Sum, Vector};
use serde::{Deserialize, Serialize};

/// Which of the kernel's facts and block rows a relaxation needs.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Structure {
    /// The facts that are rows.
    pub rows: Vec<u32>,
    /// For each block and row: the row of which it is a multiple, and the factor. A row that is kept names itself.
    pub aliases: Vec<Vec<(u32, f64)>>,
    /// Null vectors that do not just merge two rows, each with the first of its facts.
    pub faces: Vec<(Vector, u32)>,
}

#[derive(Clone)]
pub struct Prover {
    pub kernel: Kernel,
    pub steps: Vec<Step>,
    pub structure: Structure,
}

impl Prover {
    pub fn new(kernel: Kernel) -> Self {
        let aliases = kernel.blocks().iter().map(|block| (0..block.order() as u32).map(|row| (row, 1.0)).collect());
        let rows = (0..kernel.facts().len() as u32).collect();
        Self { structure: Structure { rows, aliases: aliases.collect(), faces: Vec::new() }, kernel, steps: Vec::new() }
    }

    /// Whether the current case is shown to hold no point of interest.
    pub fn is_empty(&self) -> bool {
        *self.kernel.bound() == Level::Empty
    }

    /// The number of the next fact.
    pub fn next_fact(&self) -> u32 {
        self.kernel.facts().len() as u32
    }

    /// Takes the step if the kernel accepts it.
    pub fn apply(&mut self, step: Step) -> bool {
        let accepted = self.kernel.apply(&step).is_ok();
        self.steps.extend(accepted.then_some(step));
        accepted
    }

    /// Takes a step that adds no fact, but keeps it only if it changes something.
    pub fn attempt(&mut self, step: Step) -> bool {
        let before = (self.kernel.edits(), self.is_empty());
        let useful = self.kernel.apply(&step).is_ok() && before != (self.kernel.edits(), self.is_empty());
        self.steps.extend(useful.then_some(step));
        useful
    }

    /// Gives up the points that cost this much or more. Returns the fact that says so, which also becomes a row.
    pub fn cut_off(&mut self, cost: Number) -> Source {
        let fact = self.next_fact();
        if !self.is_empty() && self.apply(Step::Cutoff(cost)) {
            self.structure.rows.push(fact);
        }
        Source::Fact(fact)
    }

    /// Shows that a vector is a null vector by the variables' bounds alone, and substitutes its equations.
    pub fn annihilate(&mut self, vector: Vector) -> Option<std::ops::Range<u32>> {
        let first = self.next_fact();
        self.apply(Step::Null { vector, reason: Sum::default() }).then(|| {
            let count = self.next_fact() - first;
            self.apply(Step::Substitute { first, count });
            first..first + count
        })
    }
}
