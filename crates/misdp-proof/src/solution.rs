//! Whether a point is feasible, in exact arithmetic.
//!
//! Continuous variables may have no feasible dyadic values, and decimal data are rounded when they are read. A
//! constraint with either may therefore miss by 2^-19 of its size, and the point is then only *nearly* feasible.

use crate::Dyadic;
use crate::definite::is_psd;
use crate::kernel::{Affine, Block, Kernel, Range};

const TOLERANCE_EXPONENT: i64 = -19;
/// Data are taken as meant exactly if they are integers after multiplying by 2^30.
const EXACT_DATA_EXPONENT: i64 = 30;

/// How well a point meets the constraints.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feasibility {
    Near,
    Exact,
}

/// Judges a point against a kernel to which no step has been applied. The error names what it violates.
pub fn judge(model: &Kernel, point: &[Dyadic]) -> Result<Feasibility, String> {
    if point.len() != model.variables().len() {
        return Err(format!("it has {} values, but the model has {} variables", point.len(), model.variables().len()));
    }
    let judge = Judge { model, point };
    let mut worst = Feasibility::Exact;
    let mut note = |found: Option<Feasibility>, what: &str, index: usize| {
        found.map(|found| worst = worst.min(found)).ok_or_else(|| format!("it violates {what} {index}"))
    };
    for (index, variable) in model.variables().iter().enumerate() {
        let integral = !variable.integer || point[index].is_integer();
        note(integral.then_some(Feasibility::Exact), "the integrality of variable", index)?;
        note(judge.range(&Affine::variable(index), &variable.range), "the bounds of variable", index)?;
    }
    for (index, row) in model.facts().iter().enumerate() {
        note(judge.range(&row.function, &row.range), "row", index)?;
    }
    for (index, block) in model.blocks().iter().enumerate() {
        note(judge.block(block), "block", index)?;
    }
    Ok(worst)
}

struct Judge<'a> {
    model: &'a Kernel,
    point: &'a [Dyadic],
}

impl Judge<'_> {
    fn range(&self, function: &Affine, range: &Range) -> Option<Feasibility> {
        let value = function.value(self.point);
        let (below, above) =
            (range.lower.iter().map(|side| side - &value), range.upper.iter().map(|side| &value - side));
        let Some(miss) = below.chain(above).max().filter(Dyadic::is_positive) else { return Some(Feasibility::Exact) };
        let discrete = self.is_discrete(function) && range.lower.iter().chain(&range.upper).all(is_meant_exactly);
        (!discrete && miss <= self.allowance(function)).then_some(Feasibility::Near)
    }

    fn block(&self, block: &Block) -> Option<Feasibility> {
        let mut matrix: Vec<Vec<Dyadic>> = (1..=block.order()).map(|length| vec![Dyadic::ZERO; length]).collect();
        block.entries().for_each(|(row, column, entry)| matrix[row][column] = entry.value(self.point));
        if is_psd(matrix.clone()) {
            return Some(Feasibility::Exact);
        }
        for (row, _, entry) in block.entries().filter(|entry| entry.0 == entry.1) {
            matrix[row][row] += &self.allowance(entry);
        }
        (!block.entries().all(|entry| self.is_discrete(entry.2)) && is_psd(matrix)).then_some(Feasibility::Near)
    }

    fn is_discrete(&self, function: &Affine) -> bool {
        let discrete =
            |(index, factor): &(usize, Dyadic)| self.model.variables()[*index].integer && is_meant_exactly(factor);
        is_meant_exactly(&function.constant) && function.terms.iter().all(discrete)
    }

    fn allowance(&self, function: &Affine) -> Dyadic {
        let sizes =
            function.terms.iter().map(|(index, factor)| &factor.abs() * &self.point[*index].abs().max(Dyadic::ONE));
        sizes.fold(function.constant.abs(), |sum, size| &sum + &size).shifted(TOLERANCE_EXPONENT)
    }
}

pub fn is_meant_exactly(number: &Dyadic) -> bool {
    number.clone().shifted(EXACT_DATA_EXPONENT).is_integer()
}
