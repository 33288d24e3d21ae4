//! Discrete variables as sums of binaries.

use std::collections::BTreeMap;

use misdp_formulations::Quadratic;
use misdp_model::decimal::{Grid, LARGEST_WHOLE};
use misdp_readers::program::{Kind, Program, Term, Variable};

/// An integer with a wider range is treated like a continuous variable: its products would dwarf the other terms.
const WIDEST_RANGE: f64 = (1 << 20) as f64;

/// The least and the greatest value of a variable. The first is the larger if it has none.
pub(super) fn range(variable: &Variable) -> (f64, f64) {
    let Variable { kind, lower, upper } = *variable;
    match kind {
        Kind::Continuous => (lower, upper),
        Kind::Integer => (lower.ceil(), upper.floor()),
        Kind::Binary => (lower.max(0.0).ceil(), upper.min(1.0).floor()),
        Kind::Spin => {
            (if lower <= -1.0 { -1.0 } else { lower.max(1.0) }, if upper >= 1.0 { 1.0 } else { upper.min(-1.0) })
        }
    }
}

/// A variable's least value, plus a step for each of its bits that is 1. A fixed variable has no bits.
#[derive(Clone)]
pub(super) struct Sum {
    pub(super) least: f64,
    /// Each bit with its step.
    pub(super) steps: Vec<(usize, f64)>,
}

#[derive(Clone)]
pub(super) struct Digits {
    /// `None` for a variable that the model keeps as it is.
    pub(super) sums: Vec<Option<Sum>>,
    pub(super) bits: usize,
}

impl Digits {
    /// Expands the bounded integers that occur in a product. Binaries join them, so that one block holds them all.
    pub(super) fn of(program: &Program) -> Self {
        let mut is_multiplied = vec![false; program.variables.len()];
        for term in program.rows.iter().flat_map(|row| &row.function.terms).chain(&program.objective.terms) {
            if let Some(second) = term.second.filter(|_| term.coefficient != 0.0) {
                is_multiplied[term.first] = true;
                is_multiplied[second] = true;
            }
        }
        let has_products = is_multiplied.contains(&true);
        let mut digits = Self { sums: Vec::new(), bits: 0 };
        for (variable, is_multiplied) in program.variables.iter().zip(is_multiplied) {
            let (least, most) = range(variable);
            let width = most - least;
            let steps = match variable.kind {
                _ if least >= most => Some(Vec::new()),
                Kind::Continuous => None,
                Kind::Spin => Some(vec![width]),
                _ if is_multiplied && width <= WIDEST_RANGE || has_products && width == 1.0 => Some(steps_to(width)),
                _ => None,
            };
            let sum = steps.map(|steps| Sum { least, steps: (digits.bits..).zip(steps).collect() });
            digits.bits += sum.as_ref().map_or(0, |sum| sum.steps.len());
            digits.sums.push(sum);
        }
        digits
    }

    pub(super) fn is_expanded(&self, variable: usize) -> bool {
        self.sums[variable].is_some()
    }

    /// Whether all of a term's variables are expanded.
    pub(super) fn covers(&self, term: &Term) -> bool {
        self.is_expanded(term.first) && term.second.is_none_or(|second| self.is_expanded(second))
    }

    /// The value of an expanded variable.
    pub(super) fn value(&self, variable: usize, is_one: impl Fn(usize) -> bool) -> Option<f64> {
        let sum = self.sums[variable].as_ref()?;
        Some(sum.steps.iter().filter(|&&(bit, _)| is_one(bit)).fold(sum.least, |value, (_, step)| value + step))
    }

    /// Bits that give the expanded variables their values in `x`.
    pub(super) fn bits_of(&self, x: &[f64]) -> Vec<bool> {
        let mut bits = vec![false; self.bits];
        for (sum, &value) in self.sums.iter().zip(x) {
            let Some(sum) = sum else { continue };
            let mut rest = value - sum.least;
            // The last step may be short, but the powers of two before it make up any rest below their sum.
            for &(bit, step) in sum.steps.iter().rev() {
                if rest >= step {
                    bits[bit] = true;
                    rest -= step;
                }
            }
        }
        bits
    }

    /// The constant and the terms that are [covered](Self::covers), as a function of the bits.
    pub(super) fn expand(&self, terms: &[Term], constant: f64) -> Quadratic {
        let terms: Vec<Term> = terms.iter().copied().filter(|term| self.covers(term)).collect();
        self.expand_decimals(&terms, constant).unwrap_or_else(|| self.multiply_out(&terms, constant))
    }

    /// Multiplies out in whole multiples of a decimal, so that 3 times 0.1 is 0.3. `None` if the data have none.
    fn expand_decimals(&self, terms: &[Term], constant: f64) -> Option<Quadratic> {
        let grid = Grid::of(terms.iter().map(|term| term.coefficient).chain([constant]))?;
        let to_steps = |number: f64| grid.steps(number).map(|steps| steps as f64);
        let from_steps = |steps: f64| {
            let is_exact = steps.fract() == 0.0 && steps.abs() < LARGEST_WHOLE;
            if is_exact { grid.value(steps as i128) } else { None }
        };
        let in_steps = |term: &Term| Some(Term { coefficient: to_steps(term.coefficient)?, ..*term });
        let whole = self.multiply_out(&terms.iter().map(in_steps).collect::<Option<Vec<_>>>()?, to_steps(constant)?);
        let terms = whole.terms().iter().map(|&(i, j, steps)| Some((i, j, from_steps(steps)?)));
        Some(Quadratic::from_terms(terms.collect::<Option<Vec<_>>>()?).plus(from_steps(whole.constant())?))
    }

    fn multiply_out(&self, terms: &[Term], mut constant: f64) -> Quadratic {
        let one = Sum { least: 1.0, steps: Vec::new() };
        let mut products: BTreeMap<(usize, usize), f64> = BTreeMap::new();
        let mut add = |i: usize, j: usize, amount: f64| *products.entry((i.min(j), i.max(j))).or_default() += amount;
        for term in terms {
            let second = term.second.map_or(Some(&one), |second| self.sums[second].as_ref());
            let (Some(first), Some(second)) = (&self.sums[term.first], second) else { continue };
            let coefficient = term.coefficient;
            constant += coefficient * first.least * second.least;
            for &(bit, step) in &second.steps {
                add(bit, bit, coefficient * first.least * step);
            }
            for &(bit, step) in &first.steps {
                add(bit, bit, coefficient * step * second.least);
                for &(other_bit, other_step) in &second.steps {
                    add(bit, other_bit, coefficient * step * other_step);
                }
            }
        }
        Quadratic::from_terms(products.into_iter().map(|((i, j), amount)| (i, j, amount))).plus(constant)
    }
}

/// 1, 2, 4 and so on, with the last step cut so that they sum to `width`.
fn steps_to(width: f64) -> Vec<f64> {
    let mut steps = Vec::new();
    let mut reached = 0.0;
    while reached < width {
        let step = (reached + 1.0).min(width - reached);
        steps.push(step);
        reached += step;
    }
    steps
}
