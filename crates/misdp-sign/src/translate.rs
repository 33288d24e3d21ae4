//! The model's objective and constraints as functions of the sign vector.

use misdp_lowrank::internal::{PairRow, Problem, Signed};
use misdp_model::{Domain, Model, TOLERANCE};

use crate::classify::{Clause, Constraints};
use crate::embedding::{DATA_ERROR, Embedding, Image};
use misdp_model::lattice::common_step;

/// The costs have a step only if their error is below this share of it.
const LARGEST_STEP_ERROR: f64 = 1e-3;

/// The values of `z_0 z_i`, `z_0 z_j` and `z_i z_j` that sign vectors give.
const PATTERNS: [[f64; 3]; 4] = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];

/// The cost alone, unless its sums could overflow.
pub(crate) fn objective(model: &Model, embedding: &Embedding) -> Option<Problem> {
    let (order, sense, terms) = (embedding.order, model.sense().sign(), model.objective().terms());
    let (mut cost, mut constant) = (vec![0.0; order * order], sense * model.objective().constant());
    let (mut mass, mut dyadic) = (constant.abs(), true);
    for &(var, coefficient) in terms {
        let (image, weight) = (&embedding.images[var.index()], sense * coefficient);
        constant += weight * image.constant;
        mass += weight.abs() * image.size();
        dyadic &= is_short(image.constant) && image.terms().all(|term| is_short(term.2));
        for (row, column, factor) in image.terms() {
            cost[row * order + column] += weight * factor;
            cost[column * order + row] += weight * factor;
        }
    }
    // Summing here and again after a merging takes at most three additions for each term, both times.
    let error = mass * ((3 * terms.len() + 4) as f64 * f64::EPSILON + if dyadic { 0.0 } else { 4.0 * DATA_ERROR });
    (mass < 1e300).then(|| Problem { order, cost, constant, error, ..Problem::default() })
}

/// Whether a number has so few bits that no rounding went into it.
fn is_short(number: f64) -> bool {
    number.to_bits().trailing_zeros() >= 36
}

/// `lower <= constant + sum of weight * image <= upper` as a row in the products of signs.
fn pair_row<'a>(parts: impl Iterator<Item = (f64, &'a Image)>, lower: f64, upper: f64) -> PairRow {
    let (mut terms, mut constant, mut mass) = (Vec::new(), 0.0, 0.0);
    for (weight, image) in parts {
        constant += weight * image.constant;
        mass += weight.abs() * image.size();
        terms.extend(image.terms().map(|(row, column, factor)| (row, column, weight * factor)));
    }
    let error = mass * (DATA_ERROR + (terms.len() + 4) as f64 * f64::EPSILON);
    let mut terms = PairRow::collected(terms);
    // What is left of terms that cancel would hide the row's shape.
    let residue = 0.25 * DATA_ERROR * mass / terms.len() as f64;
    terms.retain(|term| term.2.abs() > residue);
    PairRow { terms, lower: lower - constant, upper: upper - constant, error: 1.25 * error }
}

/// The model's rows and the block's ties, without the variables' domains.
pub(crate) fn rows<'a>(model: &'a Model, embedding: &'a Embedding) -> impl Iterator<Item = PairRow> + 'a {
    let rows = model.rows().iter().map(|row| {
        let parts = row.terms().iter().map(|&(var, coefficient)| (coefficient, &embedding.images[var.index()]));
        pair_row(parts, row.lower(), row.upper())
    });
    rows.chain(embedding.ties.iter().map(|[one, other]| pair_row([(1.0, one), (-1.0, other)].into_iter(), 0.0, 0.0)))
}

/// The variables' bounds as rows.
pub(crate) fn bounds<'a>(model: &'a Model, embedding: &'a Embedding) -> impl Iterator<Item = PairRow> + 'a {
    let pairs = model.domains().iter().zip(&embedding.images);
    pairs.map(|(domain, image)| pair_row([(1.0, image)].into_iter(), domain.lower(), domain.upper()))
}

/// All side constraints of a model with integers.
pub(crate) fn constraints(model: &Model, embedding: &Embedding) -> Constraints {
    let mut clauses: Vec<Clause> = Vec::new();
    for (&domain, image) in model.domains().iter().zip(&embedding.images) {
        for pattern in PATTERNS.into_iter().filter(|&pattern| !allows(domain, image, pattern)) {
            let corner = |index: u16, sign: f64| Signed::new(index.into(), sign < 0.0);
            clauses.push([Signed::new(0, false), corner(image.first, pattern[0]), corner(image.second, pattern[1])]);
        }
    }
    let idle = (1..embedding.order).filter(|&index| embedding.tellers[index].is_none());
    clauses.extend(idle.map(|index| [Signed::new(0, false), Signed::new(0, false), Signed::new(index, true)]));
    Constraints::classify(embedding.order, clauses, rows(model, embedding))
}

#[inline]
fn allows(domain: Domain, image: &Image, pattern: [f64; 3]) -> bool {
    let (value, slack) = (image.at(pattern), DATA_ERROR * image.size());
    let whole = || value == (value as i64) as f64 || (value - value.round()).abs() <= TOLERANCE;
    domain.lower() - slack <= value && value <= domain.upper() + slack && (!domain.is_integer() || whole())
}

/// A step of which all differences between costs are multiples.
pub(crate) fn cost_step(model: &Model, embedding: &Embedding, problem: &Problem) -> Option<f64> {
    // A flip changes the cost by twice a signed sum of a row, which has the parity of the plain sum.
    let lower_triangle = (0..problem.order).flat_map(|row| problem.cost_row(row)[..row].iter().copied());
    let by_flips = common_step(lower_triangle).filter(|&step| problem.error < LARGEST_STEP_ERROR * step).map(|step| {
        let is_even = |row: usize| (problem.cost_row(row).iter().sum::<f64>() / step).round() % 2.0 == 0.0;
        if (0..problem.order).all(is_even) { 4.0 * step } else { 2.0 * step }
    });
    by_flips.or_else(|| {
        let terms = model.objective().terms();
        let is_whole = |image: &Image| PATTERNS.iter().all(|&pattern| image.at(pattern).fract() == 0.0);
        let whole = terms.iter().all(|term| is_whole(&embedding.images[term.0.index()]));
        whole.then(|| common_step(terms.iter().map(|term| term.1))).flatten()
    })
}
