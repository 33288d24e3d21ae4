//! Whether a point is feasible, in exact arithmetic.
//!
//! A model may have no rational solution that is nearly optimal, and its data may be roundings. A constraint with
//! continuous variables or such data may therefore miss by 2^-19 of its size. The point is then only *nearly* feasible.

use num_bigint::BigInt;

use crate::Dyadic;
use crate::definite::is_psd;
use crate::kernel::{Affine, Block, Fact, Kernel};
use crate::step::{Fractions, Number};

const TOLERANCE_EXPONENT: i64 = -19;

/// How well a point meets the constraints.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feasibility {
    Near,
    Exact,
}

/// Rational values over one positive denominator.
#[derive(Debug, Clone)]
pub struct Point {
    pub(crate) numerators: Vec<Dyadic>,
    pub(crate) denominator: Dyadic,
}

impl From<Vec<Dyadic>> for Point {
    fn from(values: Vec<Dyadic>) -> Self {
        Self { numerators: values, denominator: Dyadic::ONE }
    }
}

impl Point {
    /// The values, of which the fractions replace some.
    pub fn new(values: &[Number], fractions: Option<&Fractions>) -> Result<Self, String> {
        let mut point = Self::from(values.iter().map(|&value| Dyadic::from(value)).collect::<Vec<_>>());
        let Some(fractions) = fractions else { return Ok(point) };
        let whole = |bytes: &[u8]| Dyadic::from_big(BigInt::from_signed_bytes_le(bytes), 0);
        point.denominator = whole(&fractions.denominator);
        if !point.denominator.is_positive() {
            return Err("its denominator is not positive".into());
        }
        point.numerators.iter_mut().for_each(|value| *value = &*value * &point.denominator);
        for (index, numerator) in &fractions.numerators {
            let value = point.numerators.get_mut(*index as usize);
            *value.ok_or_else(|| format!("there is no variable {index}"))? = whole(numerator);
        }
        Ok(point)
    }

    pub fn denominator(&self) -> &Dyadic {
        &self.denominator
    }

    /// A function's value, times the denominator.
    pub fn numerator_of(&self, function: &Affine) -> Dyadic {
        let terms = function.terms.iter().map(|(index, factor)| factor * &self.numerators[*index]);
        terms.fold(&function.constant * &self.denominator, |sum, term| &sum + &term)
    }

    fn is_integer(&self, index: usize) -> bool {
        self.numerators[index].exact_div(&self.denominator).is_some_and(|value| value.is_integer())
    }

    /// What the function may miss by, times the denominator.
    fn allowance(&self, function: &Affine) -> Dyadic {
        let size = |index: usize| self.numerators[index].abs().max(self.denominator.clone());
        let sizes = function.terms.iter().map(|(index, factor)| &factor.abs() * &size(*index));
        sizes.fold(&function.constant.abs() * &self.denominator, |sum, size| &sum + &size).shifted(TOLERANCE_EXPONENT)
    }
}

/// Judges a point against a kernel to which no step has been applied. The error names what it violates.
pub fn judge(model: &Kernel, point: &Point) -> Result<Feasibility, String> {
    let (found, expected) = (point.numerators.len(), model.variables().len());
    if found != expected {
        return Err(format!("it has {found} values, but the model has {expected} variables"));
    }
    let judge = Judge { model, point };
    let mut worst = Feasibility::Exact;
    let mut note = |found: Option<Feasibility>, what: &str, index: usize| {
        found.map(|found| worst = worst.min(found)).ok_or_else(|| format!("it violates {what} {index}"))
    };
    for (index, variable) in model.variables().iter().enumerate() {
        let integral = !variable.integer || point.is_integer(index);
        note(integral.then_some(Feasibility::Exact), "the integrality of variable", index)?;
        let bounds = Fact { function: Affine::variable(index), range: variable.range.clone(), may_be_rounded: false };
        note(judge.fact(&bounds), "the bounds of variable", index)?;
    }
    for (index, bounds) in model.decimal_bounds() {
        note(judge.fact(bounds), "the bounds of variable", *index)?;
    }
    for (index, row) in model.facts().iter().enumerate() {
        note(judge.fact(row), "row", index)?;
    }
    for (index, block) in model.blocks().iter().enumerate() {
        note(judge.block(block), "block", index)?;
    }
    Ok(worst)
}

struct Judge<'a> {
    model: &'a Kernel,
    point: &'a Point,
}

impl Judge<'_> {
    fn fact(&self, fact: &Fact) -> Option<Feasibility> {
        let (value, denominator) = (self.point.numerator_of(&fact.function), &self.point.denominator);
        let below = fact.range.lower.iter().map(|side| &(side * denominator) - &value);
        let above = fact.range.upper.iter().map(|side| &value - &(side * denominator));
        let Some(miss) = below.chain(above).max().filter(Dyadic::is_positive) else { return Some(Feasibility::Exact) };
        let is_strict = !fact.may_be_rounded && self.is_discrete(&fact.function);
        (!is_strict && miss <= self.point.allowance(&fact.function)).then_some(Feasibility::Near)
    }

    fn block(&self, block: &Block) -> Option<Feasibility> {
        let mut matrix: Vec<Vec<Dyadic>> = (1..=block.order()).map(|length| vec![Dyadic::ZERO; length]).collect();
        block.entries().for_each(|(row, column, entry)| matrix[row][column] = self.point.numerator_of(entry));
        if is_psd(matrix.clone()) {
            return Some(Feasibility::Exact);
        }
        for (row, _, entry) in block.entries().filter(|entry| entry.0 == entry.1) {
            matrix[row][row] += &self.point.allowance(entry);
        }
        let is_strict = !block.may_be_rounded && block.entries().all(|entry| self.is_discrete(entry.2));
        (!is_strict && is_psd(matrix)).then_some(Feasibility::Near)
    }

    fn is_discrete(&self, function: &Affine) -> bool {
        function.terms.iter().all(|term| self.model.variables()[term.0].integer)
    }
}
