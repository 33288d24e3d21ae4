//! Models with a partial sign block, whose size follows the terms of the objective.
//!
//! Each entry in use is a binary variable, which linear rows tie to its two binaries. The other entries do not exist.
//!
//! Public only so that `misdp-problems` can build them; not a stable interface.

use misdp_model::{Domain, Expr, Model, ModelError, Sense, Var};

use crate::size::check_entries;
use crate::{Error, Lift, Qcqp};

/// Up to this order the full block takes about a millisecond to build.
const SMALL_ORDER: usize = 110;
/// An entry's rows take about as much memory as this many entries of a full block.
const COST_OF_AN_ENTRY: f64 = 4.0;
const COEFFICIENTS_PER_ENTRY: f64 = 12.0;

/// Whether a partial block with this many entries takes at most half the memory of the full one, and that is much.
fn pays(order: usize, entries: usize) -> bool {
    let pairs = 0.5 * order as f64 * order as f64;
    order > SMALL_ORDER && 2.0 * COST_OF_AN_ENTRY * entries as f64 <= pairs
}

/// What an entry is of its two binaries.
#[derive(Clone, Copy)]
enum Entry {
    Product,
    Difference,
}

impl Entry {
    fn require(self, model: &mut Model, entry: Var, [first, second]: [Var; 2]) -> Result<(), ModelError> {
        // The coefficients of the two binaries and of the entry, and what their sum is at most.
        let rows: &[[f64; 4]] = match self {
            Self::Product => &[[-1.0, 0.0, 1.0, 0.0], [0.0, -1.0, 1.0, 0.0], [1.0, 1.0, -1.0, 1.0]],
            Self::Difference => {
                &[[-1.0, -1.0, 1.0, 0.0], [1.0, 1.0, 1.0, 2.0], [1.0, -1.0, -1.0, 0.0], [-1.0, 1.0, -1.0, 0.0]]
            }
        };
        for &[on_first, on_second, on_entry, most] in rows {
            let sum = Expr::new([(first, on_first), (second, on_second), (entry, on_entry)], 0.0);
            model.constrain(sum.between(f64::NEG_INFINITY, most))?;
        }
        Ok(())
    }

    fn value(self, first: bool, second: bool) -> bool {
        match self {
            Self::Product => first && second,
            Self::Difference => first != second,
        }
    }
}

/// The partial model of a program without conditions, if it pays.
pub fn qubo(program: &Qcqp) -> Result<Option<Lift<Vec<bool>>>, Error> {
    let objective = program.objective();
    let products = objective.terms().iter().filter(|term| term.0 != term.1).count();
    if !program.conditions().is_empty() || !pays(program.variables(), products) {
        return Ok(None);
    }
    program.validate()?;
    let terms = objective.terms().to_vec();
    lift(program.variables(), program.sense(), terms, objective.constant(), Entry::Product).map(Some)
}

/// The partial model of the maximum cut of a graph without loops, if it pays.
pub fn max_cut(order: usize, edges: &[(usize, usize, f64)]) -> Result<Option<Lift<Vec<bool>>>, Error> {
    if !pays(order, edges.len()) {
        return Ok(None);
    }
    lift(order, Sense::Maximize, edges.to_vec(), 0.0, Entry::Difference).map(Some)
}

/// A term `(i, i, coefficient)` is linear; any other stands for its entry.
fn lift(
    length: usize,
    sense: Sense,
    mut terms: Vec<(usize, usize, f64)>,
    constant: f64,
    kind: Entry,
) -> Result<Lift<Vec<bool>>, Error> {
    check_entries(length as f64 + COEFFICIENTS_PER_ENTRY * terms.len() as f64)?;
    let pair = |&(i, j, _): &(usize, usize, f64)| [i.min(j), i.max(j)];
    terms.sort_by_key(pair);
    let mut pairs: Vec<[usize; 2]> = terms.iter().map(pair).filter(|[i, j]| i != j).collect();
    pairs.dedup();

    let mut model = Model::new();
    let border = model.variables("x", std::iter::repeat_n(Domain::BINARY, length));
    let entries = model.variables("y", std::iter::repeat_n(Domain::BINARY, pairs.len()));
    for (&entry, ends) in entries.iter().zip(&pairs) {
        kind.require(&mut model, entry, ends.map(|end| border[end]))?;
    }
    let mut objective = Expr::from(constant);
    for term in &terms {
        let variable = pairs.binary_search(&pair(term)).map_or(border[term.0], |position| entries[position]);
        objective.add_term(variable, term.2);
    }
    model.optimize(sense, objective)?;

    let encode = move |x: &Vec<bool>, values: &mut [f64]| {
        if x.len() != length {
            return None;
        }
        let of_pairs = pairs.iter().map(|&[i, j]| kind.value(x[i], x[j]));
        for (value, is_one) in values.iter_mut().zip(x.iter().copied().chain(of_pairs)) {
            *value = f64::from(is_one);
        }
        Some(())
    };
    Ok(Lift::new(model, encode, move |values| values[..length].iter().map(|&value| value > 0.5).collect()))
}
