//! The checker's kernel, with the steps that were applied to it and what they mean for a relaxation.

use misdp_proof::Dyadic;
use misdp_proof::internal::{Affine, Kernel, Level, Number, Source, Step, Sum, Vector};
use serde::{Deserialize, Serialize};

use super::float_below;

/// Which of the kernel's facts and block rows a relaxation needs.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Structure {
    /// The facts that are rows.
    pub rows: Vec<u32>,
    /// For each block and row: the row of which it is a multiple, and the factor. A row that is kept names itself.
    pub aliases: Vec<Vec<(u32, f64)>>,
    /// For each of a search's points or signs, whether its row has been merged into another's or found to be zero.
    pub merged: Vec<bool>,
    /// The last cutoff, with its fact.
    cutoff: Option<(Number, u32)>,
}

impl Structure {
    pub(crate) fn bytes(&self) -> usize {
        let aliases: usize = self.aliases.iter().map(|rows| size_of_val(&rows[..])).sum();
        size_of_val(&self.rows[..]) + aliases + self.merged.len()
    }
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
        Self {
            structure: Structure { rows, aliases: aliases.collect(), ..Structure::default() },
            kernel,
            steps: Vec::new(),
        }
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

    /// Gives up the points that cost this much or more, in a case that is not empty. Returns the fact that says so.
    pub(crate) fn cut_off(&mut self, cost: Number) -> u32 {
        if let Some((_, fact)) = self.structure.cutoff.filter(|known| known.0 == cost) {
            return fact;
        }
        let fact = self.next_fact();
        self.apply(Step::Cutoff(cost));
        self.structure.cutoff = Some((cost, fact));
        fact
    }

    /// Shows that a vector is a null vector and substitutes its equations, if the reason is enough for that.
    pub fn annihilate(&mut self, vector: Vector, reason: Sum) -> bool {
        let first = self.next_fact();
        !self.is_empty()
            && self.apply(Step::Null { vector, reason })
            && self.apply(Step::Substitute { first, count: self.next_fact() - first })
    }

    /// Tightens by each side of each row whose data are exact.
    pub fn tighten_rows(&mut self) {
        for position in 0..self.structure.rows.len() {
            let fact = self.structure.rows[position];
            let row = &self.kernel.facts()[fact as usize];
            let sides = [(1, row.range.lower.is_some()), (-1, row.range.upper.is_some())];
            for (sign, _) in sides.map(|side| (side.0, side.1 && !row.may_be_rounded)).into_iter().filter(|side| side.1)
            {
                self.attempt(Step::Tighten(Sum::of(Source::Fact(fact), sign)));
            }
        }
    }

    /// The value of a function, if it has only one in the current case.
    pub fn value_of(&self, function: &Affine) -> Option<Dyadic> {
        if let [(index, _)] = function.terms[..] {
            let variable = &self.kernel.variables()[index];
            if !variable.is_eliminated() && variable.range.single().is_none() {
                return None;
            }
        }
        let reduced = self.kernel.reduce(function);
        reduced.terms.is_empty().then_some(reduced.constant)
    }

    /// The least and the greatest value of a function within the bounds, rounded outwards.
    pub fn range_of(&self, function: &Affine) -> (f64, f64) {
        let least = |function: &Affine| match self.kernel.minimum(function) {
            Level::Finite(least) => float_below(&least),
            _ => f64::NEG_INFINITY,
        };
        let range = |function: &Affine| (least(function), -least(&function.negated()) + 0.0);
        let (lower, upper) = range(function);
        if !function.terms.iter().any(|term| self.kernel.variables()[term.0].is_eliminated()) {
            return (lower, upper);
        }
        let reduced = range(&self.kernel.reduce(function));
        (lower.max(reduced.0), upper.min(reduced.1))
    }
}
