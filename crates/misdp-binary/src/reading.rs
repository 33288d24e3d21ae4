//! A model whose variables are all functions of one sign vector, as a program in binary variables.
//!
//! Binary variable `i` is 1 where sign `i + 1` equals the border's.

use std::sync::Arc;

use misdp_model::Model;
use misdp_model::tolerance::{DATA_ERROR, NEARLY_WHOLE};
use misdp_structure::sign::{Embedding, Image, PATTERNS};

use misdp_tree::Decision;

use crate::program::{Program, Row, Term};

/// A product of two signs has terms of nine times its size in binary variables.
const GROWTH_OF_MASS: f64 = 9.0;

pub struct Reading {
    embedding: Arc<Embedding>,
    pub(crate) program: Program,
    pub(crate) objective: Vec<Term>,
    pub(crate) rows: Vec<Row>,
    /// The cost of the point 0, and how far any cost may be off through rounding.
    pub(crate) constant: f64,
    pub(crate) error: f64,
}

/// A quadratic function in the making.
#[derive(Default)]
struct Sum {
    constant: f64,
    terms: Vec<Term>,
    mass: f64,
    /// How far a value may be off through rounding, in the data and here.
    error: f64,
}

impl Sum {
    fn of<'a>(parts: impl IntoIterator<Item = (f64, &'a Image)>) -> Self {
        let mut sum = Self::default();
        for (weight, image) in parts {
            sum.constant += weight * image.constant;
            sum.mass += weight.abs() * image.size();
            image.terms().for_each(|(high, low, factor)| sum.add_product(high, low, weight * factor));
        }
        sum.error = sum.mass * (3.0 * DATA_ERROR + GROWTH_OF_MASS * sum.terms.len() as f64 * f64::EPSILON);
        sum.collect();
        sum
    }

    /// Adds a multiple of `z[high] z[low]`, where `z = 2x - 1` but for the border's sign, which is 1.
    fn add_product(&mut self, high: usize, low: usize, factor: f64) {
        let first = high - 1;
        let Some(second) = low.checked_sub(1) else {
            self.constant -= factor;
            return self.terms.push((first, first, 2.0 * factor));
        };
        self.constant += factor;
        self.terms.extend([(first, second, 4.0 * factor), (first, first, -2.0 * factor)]);
        self.terms.push((second, second, -2.0 * factor));
    }

    /// Leaves each product once, and none that has cancelled.
    fn collect(&mut self) {
        self.terms.sort_unstable_by_key(|term| (term.0, term.1));
        let residue = DATA_ERROR * self.mass / self.terms.len() as f64;
        let products = self.terms.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1));
        let sums = products.map(|same| (same[0].0, same[0].1, same.iter().map(|term| term.2).sum::<f64>()));
        self.terms = sums.filter(|term| term.2.abs() > residue).collect();
    }

    fn between(self, lower: f64, upper: f64) -> Row {
        Row { terms: self.terms, lower: lower - self.constant - self.error, upper: upper - self.constant + self.error }
    }
}

impl Reading {
    /// `None` if the embedding leaves a variable or a block of the model.
    pub fn new(model: &Model, embedding: Arc<Embedding>) -> Option<Self> {
        if !embedding.is_whole(model) {
            return None;
        }
        let sum = |terms: &[misdp_model::Term], sign: f64| {
            Sum::of(terms.iter().map(|term| (sign * term.1, &embedding.images[term.0.index()])))
        };
        let sense = model.sense().sign();
        let objective = sum(model.objective().terms(), sense);
        let mut rows: Vec<Row> =
            model.rows().iter().map(|row| sum(row.terms(), 1.0).between(row.lower(), row.upper())).collect();
        rows.extend(embedding.ties.iter().map(|[one, other]| Sum::of([(1.0, one), (-1.0, other)]).between(0.0, 0.0)));
        for (domain, image) in model.domains().iter().zip(&embedding.images) {
            let fits = |value: f64| domain.lower() - NEARLY_WHOLE <= value && value <= domain.upper() + NEARLY_WHOLE;
            if !PATTERNS.into_iter().all(|pattern| fits(image.at(pattern))) {
                rows.push(Sum::of([(1.0, image)]).between(domain.lower(), domain.upper()));
            }
        }
        // The sign of an index with a constant border entry is the border's.
        let idle = (1..embedding.order).filter(|&index| embedding.tellers[index].is_none());
        rows.extend(idle.map(|index| Row { terms: vec![(index - 1, index - 1, 1.0)], lower: 1.0, upper: 1.0 }));

        let program = Program::new(embedding.order - 1, &objective.terms, &rows);
        let constant = objective.constant + sense * model.objective().constant();
        let error = objective.error + f64::EPSILON * constant.abs();
        Some(Self { embedding, program, objective: objective.terms, rows, constant, error })
    }

    /// The model's point.
    pub(crate) fn point(&self, binaries: &[bool]) -> Vec<f64> {
        let agrees = |index: usize| index == 0 || binaries[index - 1];
        self.embedding.point(|one, other| if agrees(one) == agrees(other) { 1.0 } else { -1.0 })
    }

    /// The binary variable that a decision fixes, and its value.
    pub(crate) fn fixing(&self, decision: &Decision) -> Option<(usize, bool)> {
        if decision.terms().any(|term| self.embedding.is_side_variable(term.0)) {
            return None;
        }
        let sum = Sum::of(decision.terms().map(|(variable, factor)| (factor, &self.embedding.images[variable])));
        let row = sum.between(decision.lower(), decision.upper());
        let [(variable, other, coefficient)] = row.terms[..] else { return None };
        let [allows_zero, allows_one] = [0.0, coefficient].map(|value| (row.lower..=row.upper).contains(&value));
        (variable == other && allows_zero != allows_one).then_some((variable, allows_one))
    }

    /// The decision that fixes a binary variable, unless the model has no variable for it.
    pub(crate) fn decision(&self, (variable, value): (usize, bool)) -> Option<Decision> {
        let (teller, lower) = self.embedding.tellers[variable + 1]?;
        let value = lower as f64 + f64::from(value);
        Some(Decision::on_variable(teller, value, value))
    }

    /// The value of each binary variable at a point of the model or of its relaxation.
    pub(crate) fn shares(&self, point: &[f64]) -> Vec<f64> {
        let share = |teller: &Option<(usize, i64)>| teller.map_or(1.0, |(at, lower)| point[at] - lower as f64);
        self.embedding.tellers[1..].iter().map(share).collect()
    }
}
