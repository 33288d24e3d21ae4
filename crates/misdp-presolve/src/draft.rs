//! The problem while presolve works on it. Variables keep their indices until the end.

use misdp_relax::{Block, Entry, Relaxation, Rigor, Row};

use crate::affine::{Affine, Arithmetic, cells};
use crate::blocks::Matrix;
use crate::minors::Minors;
use crate::rows::Range;
use crate::{Bounds, Changed, Infeasible, Presolved, Problem, Propagator};

/// A rounded constant this small beside the terms that went into it is zero.
const NOISE: f64 = 1e-11;

/// Which substitutions are allowed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Substitutions {
    /// Only those that floating point computes exactly.
    Exact,
    Rounded,
}

pub(crate) struct Draft {
    pub(crate) objective: Affine,
    pub(crate) bounds: Bounds,
    pub(crate) integer: Vec<bool>,
    pub(crate) rows: Vec<Range>,
    pub(crate) blocks: Vec<Matrix>,
    pub(crate) definitions: Vec<(usize, Affine)>,
    pub(crate) eliminated: Vec<bool>,
    pub(crate) substitutions: Substitutions,
    pub(crate) arithmetic: Arithmetic,
    /// Whether this round did something that may enable more.
    pub(crate) changed: bool,
}

impl Draft {
    pub(crate) fn new(problem: &Problem, substitutions: Substitutions) -> Self {
        let relaxation = &problem.relaxation;
        let terms = relaxation.objective().iter().copied().enumerate().filter(|term| term.1 != 0.0).collect();
        let mut bounds = problem.bounds();
        for variable in problem.integer_variables() {
            bounds.lower[variable] = bounds.lower[variable].ceil() + 0.0;
            bounds.upper[variable] = bounds.upper[variable].floor() + 0.0;
        }
        Self {
            objective: Affine { constant: relaxation.offset(), terms },
            bounds,
            integer: problem.integer.clone(),
            rows: relaxation.rows().iter().map(Range::from_row).collect(),
            blocks: relaxation
                .blocks()
                .iter()
                .map(|block| Matrix { order: block.order(), cells: cells(block) })
                .collect(),
            definitions: Vec::new(),
            eliminated: vec![false; problem.integer.len()],
            substitutions,
            arithmetic: Arithmetic::default(),
            changed: false,
        }
    }

    /// The objective, the rows' sums and the blocks' entries, always in this order.
    pub(crate) fn expressions(&mut self) -> Vec<&mut Affine> {
        let entries = self.blocks.iter_mut().flat_map(|block| block.cells.iter_mut().map(|cell| &mut cell.value));
        std::iter::once(&mut self.objective)
            .chain(self.rows.iter_mut().map(|row| &mut row.sum))
            .chain(entries)
            .collect()
    }

    /// Takes over the record of a computation, unless it rounded and must not.
    pub(crate) fn accept(&mut self, trial: Arithmetic) -> bool {
        let allowed = !trial.rounded || self.substitutions == Substitutions::Rounded;
        self.arithmetic.rounded |= allowed && trial.rounded;
        allowed
    }

    /// Moves fixed variables into the constants. One that would round, and must not, stays as a fixed variable.
    pub(crate) fn substitute_fixed(&mut self) {
        let fixed = |variable| {
            (self.bounds.is_fixed(variable) && !self.eliminated[variable]).then(|| self.bounds.lower[variable])
        };
        let values: Vec<Option<f64>> = (0..self.integer.len()).map(fixed).collect();
        if values.iter().all(Option::is_none) {
            return;
        }
        let (mut stays, mut arithmetic, substitutions) =
            (vec![false; values.len()], self.arithmetic, self.substitutions);
        let mut magnitudes = Vec::new();
        for expression in self.expressions() {
            let Affine { constant, terms } = expression;
            let mut magnitude: f64 = 0.0;
            terms.retain(|&(variable, coefficient)| {
                let Some(value) = values[variable] else { return true };
                let mut trial = arithmetic;
                let sum = trial.add_product(*constant, coefficient, value);
                let refused = trial.rounded && substitutions == Substitutions::Exact;
                if !refused {
                    (*constant, arithmetic) = (sum, trial);
                    magnitude = magnitude.max((coefficient * value).abs());
                }
                stays[variable] |= refused;
                refused
            });
            if arithmetic.rounded && constant.abs() < NOISE * magnitude {
                *constant = 0.0;
            }
            magnitudes.push(magnitude);
        }
        // A row that is left without variables may miss by the last digits of decimal data. Dropping it is safe.
        let mut magnitudes = magnitudes.into_iter().skip(1);
        self.rows.retain(|Range { sum, lower, upper }| {
            let (miss, magnitude) =
                ((lower - sum.constant).max(sum.constant - upper), magnitudes.next().unwrap_or(0.0));
            !(sum.terms.is_empty() && miss < NOISE * magnitude && miss.fract() != 0.0)
        });
        self.arithmetic = arithmetic;
        for (variable, value) in values.into_iter().enumerate() {
            if let Some(constant) = value.filter(|_| !stays[variable]) {
                self.define(variable, Affine { constant, terms: Vec::new() });
            }
        }
    }

    /// Records that a variable no longer occurs.
    pub(crate) fn define(&mut self, variable: usize, definition: Affine) {
        self.eliminated[variable] = true;
        self.definitions.push((variable, definition));
        self.changed = true;
    }

    pub(crate) fn derived_bounds(&self, should_stop: &dyn Fn() -> bool) -> Result<Bounds, Infeasible> {
        let blocks = self.blocks.iter().map(|block| Minors::new(block.order, &block.cells)).collect();
        let propagator = Propagator::from_parts(self.rows.clone(), blocks, Affine::default(), self.integer.clone());
        let mut derived = self.bounds.clone();
        propagator.propagate_until(&mut derived, Changed::All, should_stop).map(|()| derived)
    }

    /// Keeps what propagation finds for integer variables, and the continuous variables that it fixes. Other derived
    /// bounds would only stand in the way of substitutions.
    pub(crate) fn propagate(&mut self, should_stop: &dyn Fn() -> bool) -> Result<(), Infeasible> {
        let derived = self.derived_bounds(should_stop)?;
        for variable in (0..self.integer.len()).filter(|&variable| self.integer[variable] || derived.is_fixed(variable))
        {
            let (lower, upper) = (derived.lower[variable], derived.upper[variable]);
            self.changed |= (lower, upper) != (self.bounds.lower[variable], self.bounds.upper[variable]);
            (self.bounds.lower[variable], self.bounds.upper[variable]) = (lower, upper);
        }
        Ok(())
    }

    fn rigor(&self) -> Rigor {
        if self.arithmetic.rounded { Rigor::Numerical } else { Rigor::Rigorous }
    }

    pub(crate) fn contradiction(self) -> Presolved {
        let mut problem = Problem::default();
        problem.relaxation.add_row(Row::new(1.0, [], f64::INFINITY));
        Presolved {
            problem,
            rigor: self.rigor(),
            kept: Vec::new(),
            definitions: Vec::new(),
            original_count: self.integer.len(),
        }
    }

    /// Renumbers the variables that are left. The draft's variable `j` is the original one divided by `units[j]`.
    pub(crate) fn finish(self, units: &[f64]) -> Presolved {
        let (mut relaxation, mut kept) = (Relaxation::new(), Vec::new());
        let mut numbers = vec![usize::MAX; units.len()];
        for variable in (0..units.len()).filter(|&variable| !self.eliminated[variable]) {
            numbers[variable] = relaxation.add_variable(0.0, self.bounds.lower[variable], self.bounds.upper[variable]);
            kept.push((variable, units[variable]));
        }
        self.objective.terms.iter().for_each(|&(variable, cost)| relaxation.set_cost(numbers[variable], cost));
        relaxation.set_offset(self.objective.constant);
        for row in &self.rows {
            let (lower, upper) = row.sides_without_constant();
            relaxation.add_row(Row::new(lower, row.sum.terms.iter().map(|term| (numbers[term.0], term.1)), upper));
        }
        for block in &self.blocks {
            let entries = block.cells.iter().flat_map(|cell| {
                let terms = cell.value.terms.iter().map(|term| (Some(numbers[term.0]), term.1));
                terms
                    .chain([(None, cell.value.constant)])
                    .map(|(variable, value)| (variable, Entry::new(cell.row, cell.column, value)))
            });
            relaxation.add_block(Block::new(block.order, entries));
        }
        let problem =
            Problem { relaxation, integer: kept.iter().map(|&(variable, _)| self.integer[variable]).collect() };
        Presolved { problem, rigor: self.rigor(), kept, definitions: self.definitions, original_count: units.len() }
    }
}
