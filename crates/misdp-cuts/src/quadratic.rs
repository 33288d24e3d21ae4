//! The inequality `v'A(x)v >= 0`, which is linear in `x`.

use misdp_relax::{Block, Entry};

use crate::draft::{Draft, Term};

/// The relative error of data such as a cosine. The checker accepts a point that is off by this much.
const DATA_ERROR: f64 = 1e-12;
/// A step is sought among the least coefficient's parts, down to this one.
const MOST_PARTS: u32 = 8;
/// A coefficient is a multiple of a step if it misses one by less than this share of the step.
const STEP_ERROR: f64 = 1e-10;

/// `v'Mv` and a bound on its error.
#[inline]
fn form(entries: &[Entry], vector: &[f64]) -> (f64, f64) {
    let (mut value, mut magnitude) = (0.0, 0.0);
    for entry in entries {
        let term = entry.weight() * vector[entry.row] * vector[entry.column];
        value += term;
        magnitude += term.abs();
    }
    (value, ((entries.len() + 2) as f64 * f64::EPSILON + DATA_ERROR) * magnitude)
}

/// The inequality of a vector.
pub(crate) fn quadratic_form(block: &Block, vector: &[f64]) -> Draft {
    let mut terms = Vec::with_capacity(block.terms().len());
    for (variable, entries) in block.terms() {
        let (value, error) = form(entries, vector);
        if error > 0.0 {
            terms.push(Term { variable, value, error });
        }
    }
    let (constant, error) = form(block.constant(), vector);
    Draft { terms, side: -constant - error }
}

/// A step of which the coefficients of `v'A(x)v` are multiples whenever `v` is `scales` times an integer vector.
pub(crate) fn coefficient_step(block: &Block, scales: &[f64]) -> Option<f64> {
    let entries = block.terms().flat_map(|(_, entries)| entries);
    let weights: Vec<f64> =
        entries.map(|entry| (entry.weight() * scales[entry.row] * scales[entry.column]).abs()).collect();
    let least = weights.iter().copied().reduce(f64::min)?;
    let divides =
        |step: &f64| weights.iter().all(|weight| (weight / step - (weight / step).round()).abs() < STEP_ERROR);
    (1..=MOST_PARTS).map(|parts| least / f64::from(parts)).find(divides)
}
