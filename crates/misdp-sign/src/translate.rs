//! The model's objective and constraints as functions of the sign vector.

use misdp_lowrank::internal::{PairRow, Problem, Signed};
use misdp_model::decimal::{LARGEST_WHOLE, is_short_binary};
use misdp_model::{Domain, Model, TOLERANCE};

use crate::classify::Constraints;
use crate::patterns::Clause;
use misdp_model::lattice::common_step;
use misdp_structure::sign::{Cover, DATA_ERROR, Embedding, Image, PATTERNS};

/// The costs have a step only if their error is below this share of it.
const LARGEST_STEP_ERROR: f64 = 1e-3;

/// The cost alone, unless its sums could overflow.
pub(crate) fn objective(model: &Model, embedding: &Embedding) -> Option<Problem> {
    let (order, sense, terms) = (embedding.order, model.sense().sign(), model.objective().terms());
    let (mut cost, mut constant) = (vec![0.0; order * order], sense * model.objective().constant());
    let (mut mass, mut dyadic) = (constant.abs(), true);
    for &(var, coefficient) in terms {
        let (image, weight) = (&embedding.images[var.index()], sense * coefficient);
        constant += weight * image.constant;
        mass += weight.abs() * image.size();
        dyadic &= is_short_binary(image.constant) && image.terms().all(|term| is_short_binary(term.2));
        for (row, column, factor) in image.terms() {
            cost[row * order + column] += weight * factor;
            cost[column * order + row] += weight * factor;
        }
    }
    // Summing here and again after a merging takes at most three additions for each term, both times.
    let error = mass * ((3 * terms.len() + 4) as f64 * f64::EPSILON + if dyadic { 0.0 } else { 4.0 * DATA_ERROR });
    (mass < 1e300).then(|| Problem { order, cost, constant, error, ..Problem::default() })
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
    PairRow { terms, lower: lower - constant, upper: upper - constant, error: 1.25 * error, ..PairRow::default() }
}

/// A row of variables that the signs determine.
pub(crate) fn row(embedding: &Embedding, terms: impl Iterator<Item = (usize, f64)>, lower: f64, upper: f64) -> PairRow {
    pair_row(terms.map(|(variable, coefficient)| (coefficient, &embedding.images[variable])), lower, upper)
}

/// The blocks' ties and the model's rows, without those that have a side variable and without the domains.
pub(crate) fn rows<'a>(model: &'a Model, embedding: &'a Embedding, cover: Cover) -> impl Iterator<Item = PairRow> + 'a {
    let own =
        model.rows().iter().filter(|own| !own.terms().iter().any(|term| embedding.is_side_variable(term.0.index())));
    let rows = own.flat_map(move |own| {
        let terms = own.terms().iter().map(|term| (term.0.index(), term.1));
        let ends = match cover {
            Cover::Integer => forced_ends(embedding, terms.clone(), own.lower(), own.upper()),
            Cover::Continuous => Vec::new(),
        };
        let whole = ends.is_empty().then(|| row(embedding, terms, own.lower(), own.upper()));
        let single = |(variable, value): (usize, f64)| row(embedding, [(variable, 1.0)].into_iter(), value, value);
        ends.into_iter().map(single).chain(whole)
    });
    rows.chain(embedding.ties.iter().map(|[one, other]| pair_row([(1.0, one), (-1.0, other)].into_iter(), 0.0, 0.0)))
}

/// Each variable with its value, if a row of whole terms holds only where all are at one end of their range. So
/// `<A, X> = 0` forbids each pair, even if only the block says that `X` is not negative.
fn forced_ends(
    embedding: &Embedding,
    terms: impl Iterator<Item = (usize, f64)> + Clone,
    lower: f64,
    upper: f64,
) -> Vec<(usize, f64)> {
    for (side, sign) in [(upper, 1.0), (lower, -1.0)].into_iter().filter(|side| side.0.is_finite()) {
        let ends = terms.clone().map(|(variable, coefficient)| {
            let range = embedding.images[variable].range();
            (variable, coefficient, if sign * coefficient > 0.0 { range.lower } else { range.upper })
        });
        let is_exact = |(variable, coefficient, end): (usize, f64, f64)| {
            embedding.images[variable].is_whole() && (end == 0.0 || is_short_binary(coefficient))
        };
        if ends.clone().map(|(_, coefficient, end)| coefficient * end).sum::<f64>() == side
            && lower <= upper
            && ends.clone().map(|(_, coefficient, end)| (coefficient * end).abs()).sum::<f64>() < LARGEST_WHOLE
            && ends.clone().all(|term| is_exact(term) && (term.1 * term.2).fract() == 0.0)
        {
            return ends.map(|(variable, _, end)| (variable, end)).collect();
        }
    }
    Vec::new()
}

/// The variables' bounds as rows.
pub(crate) fn bounds<'a>(model: &'a Model, embedding: &'a Embedding) -> impl Iterator<Item = PairRow> + 'a {
    let pairs = model.domains().iter().zip(&embedding.images);
    pairs.map(|(domain, image)| pair_row([(1.0, image)].into_iter(), domain.lower(), domain.upper()))
}

/// All side constraints of a model with integers.
pub(crate) fn constraints(model: &Model, embedding: &Embedding) -> Constraints {
    let mut clauses: Vec<Clause> = Vec::new();
    for variable in (0..model.variable_count()).filter(|&variable| !embedding.is_side_variable(variable)) {
        let (domain, image) = (model.domains()[variable], &embedding.images[variable]);
        for pattern in PATTERNS.into_iter().filter(|&pattern| !allows(domain, image, pattern)) {
            let corner = |index: u16, sign: f64| Signed::new(index.into(), sign < 0.0);
            clauses.push([Signed::new(0, false), corner(image.first, pattern[0]), corner(image.second, pattern[1])]);
        }
    }
    let idle = (1..embedding.order).filter(|&index| embedding.tellers[index].is_none());
    clauses.extend(idle.map(|index| [Signed::new(0, false), Signed::new(0, false), Signed::new(index, true)]));
    Constraints::classify(embedding.order, clauses, rows(model, embedding, Cover::Integer))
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
        let terms = model.objective().terms().iter().filter(|term| !embedding.is_side_variable(term.0.index()));
        let whole = terms.clone().all(|term| embedding.images[term.0.index()].is_whole());
        whole.then(|| common_step(terms.map(|term| term.1))).flatten()
    })
}
