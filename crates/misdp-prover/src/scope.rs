//! Which models a proof can be made for.

use misdp_model::{Model, Var};
use misdp_proof::internal::{Kernel, Number};

use crate::exact::{Prover, Root};
use misdp_tree::Search;
use misdp_tree::SolveError;

/// Stands in for a solution's cost, to see which variables such a cost would bound.
const ANY_COST: Number = Number { mantissa: 1, exponent: 100 };

/// Refuses a model that is out of scope. Otherwise tells whether some bounds follow only from a solution's cost.
pub fn examine(search: &Search<'_>, root: &Root) -> Result<bool, SolveError> {
    let model = search.model();
    if root.inspect(Prover::is_empty) || search.should_stop() {
        return Ok(false);
    }
    if let Some((block, number)) = root.inspect(|prover| irrational_datum(model, &prover.kernel)) {
        return Err(SolveError::Proof(format!(
            "block {block} holds {number}, which looks like a rounded irrational number; with the rounded data, \
             the solutions that are meant may be infeasible"
        )));
    }
    if root.inspect(unbounded_variable).is_none() {
        return Ok(false);
    }
    let mut prover = root.prover();
    let cutoff = prover.cut_off(ANY_COST);
    prover.propagate_cutoff(cutoff, &|| search.should_stop());
    match unbounded_variable(&prover).filter(|_| !prover.is_empty() && !search.should_stop()) {
        None => Ok(true),
        Some((var, side)) => Err(SolveError::Proof(format!(
            "{} has no {side} bound, and none follows from the rows, the blocks or the objective; state one",
            model.name(var)
        ))),
    }
}

/// The first variable that is left without a bound, and the side.
pub(crate) fn unbounded_variable(prover: &Prover) -> Option<(Var, &'static str)> {
    let kernel = &prover.kernel;
    let mut used = vec![false; kernel.variables().len()];
    let entries = kernel.blocks().iter().flat_map(|block| block.entries().map(|entry| entry.2));
    let functions = entries.chain(kernel.facts().iter().map(|fact| &fact.function)).chain([kernel.objective()]);
    functions.flat_map(|function| &function.terms).for_each(|term| used[term.0] = true);
    let mut left = kernel.variables().iter().enumerate().filter(|(index, var)| used[*index] && !var.is_eliminated());
    left.find_map(|(index, variable)| match (&variable.range.lower, &variable.range.upper) {
        (None, _) => Some((Var::from_index(index), "lower")),
        (_, None) => Some((Var::from_index(index), "upper")),
        _ => None,
    })
}

/// Solutions of a discrete model make its blocks singular, so rounding the data can cut them off. A block that has a
/// continuous variable on its diagonal can give way, and is let through.
fn irrational_datum(model: &Model, kernel: &Kernel) -> Option<(usize, f64)> {
    model.lmis().iter().zip(kernel.blocks()).enumerate().find_map(|(index, (lmi, block))| {
        let mut numbers = lmi.entries().flat_map(|entry| entry.terms.iter().map(|term| term.1).chain([entry.constant]));
        let number = numbers.find(|&number| looks_irrational(number))?;
        let mut diagonal = (0..block.order()).filter_map(|row| block.entry(row, row));
        diagonal.all(|entry| kernel.step_of(&kernel.reduce(entry)).is_some()).then_some((index, number))
    })
}

/// Whether the number needs nearly all the digits of an `f64`, in binary and in decimal.
fn looks_irrational(number: f64) -> bool {
    let short_in_decimal = || format!("{number:.12e}").parse() == Ok(number);
    number.fract() != 0.0 && number.to_bits().trailing_zeros() < 8 && !short_in_decimal()
}
