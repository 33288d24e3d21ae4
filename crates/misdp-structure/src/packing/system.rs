//! The linear part of a model, tidied so that the way it was written no longer shows.
//!
//! Parallel rows are joined, rows on one variable become bounds, and short equations are substituted. What is left
//! answers two questions about an entry of a block: whether it is integer, and what range it has.

use std::collections::HashMap;

use misdp_model::Model;
use misdp_model::tolerance::{DATA_NOISE, FINEST_ROW, NEARLY_WHOLE};

use super::form::{Form, NOISE, Substitution};
use crate::Interval;
use crate::hash;

/// Sides further apart than this are no equation, however large they are.
const WIDEST_EQUATION: f64 = 1e-3;
/// A constant row nearer to zero is allowed the error of one of this size.
const SMALLEST_VALUE: f64 = 1e-3;

/// A form without a constant, and the interval that holds it.
#[derive(Debug, Clone)]
pub struct Range {
    pub form: Form,
    pub sides: Interval,
}

impl Range {
    pub fn new(form: Form, sides: Interval) -> Self {
        Self { sides: sides.shifted(-form.constant), form: Form { constant: 0.0, ..form } }
    }

    /// The form that vanishes, if this is an equation.
    pub fn equation(&self) -> Option<Form> {
        let Interval { lower, upper } = self.sides;
        let equal = (upper - lower).abs() <= (NOISE * lower.abs()).min(WIDEST_EQUATION) && lower.is_finite();
        equal.then(|| Form { terms: self.form.terms.clone(), constant: -lower })
    }
}

pub struct System {
    pub integer: Vec<bool>,
    pub bounds: Vec<Interval>,
    /// Rows on two variables or more, and any contradiction on none.
    pub rows: Vec<Range>,
    pub substitution: Substitution,
    /// The position of each row, by the direction of its coefficients.
    directions: HashMap<u64, usize>,
}

impl System {
    pub fn new(model: &Model) -> Self {
        let domains = model.domains();
        let mut system = Self {
            integer: domains.iter().map(|domain| domain.is_integer()).collect(),
            bounds: domains.iter().map(|domain| Interval { lower: domain.lower(), upper: domain.upper() }).collect(),
            rows: Vec::new(),
            substitution: Substitution::new(domains.len()),
            directions: HashMap::new(),
        };
        for row in model.rows() {
            system.insert(Form::of_model(row.terms(), 0.0), Interval { lower: row.lower(), upper: row.upper() });
        }
        // Each pass can expose more, but the writers seen so far need two at most.
        for _ in 0..3 {
            if !system.substitute() {
                break;
            }
        }
        system
    }

    fn insert(&mut self, form: Form, sides: Interval) {
        let Range { form, sides } = Range::new(form, sides);
        if let [(variable, coefficient)] = form.terms[..] {
            let Interval { lower, upper } = sides.scaled(coefficient.recip());
            let whole = Interval { lower: (lower - NEARLY_WHOLE).ceil(), upper: (upper + NEARLY_WHOLE).floor() };
            let sides = if self.integer[variable] { whole } else { Interval { lower, upper } };
            self.bounds[variable] = self.bounds[variable].meet(sides);
        } else if let Some((position, factor)) = self.find(&form) {
            self.rows[position].sides = self.rows[position].sides.meet(sides.scaled(factor.recip()));
        } else if !form.terms.is_empty() || !sides.contains(0.0) {
            if !form.terms.is_empty() {
                self.directions.insert(direction(&form), self.rows.len());
            }
            self.rows.push(Range { form, sides });
        }
    }

    /// The row whose terms, times the factor, are those of `form`.
    fn find(&self, form: &Form) -> Option<(usize, f64)> {
        let first = form.terms.first()?;
        let position = *self.directions.get(&direction(form))?;
        let terms = &self.rows[position].form.terms;
        let factor = first.1 / terms[0].1;
        let same =
            |(a, b): (&(usize, f64), &(usize, f64))| a.0 == b.0 && (a.1 - factor * b.1).abs() <= NOISE * a.1.abs();
        (terms.len() == form.terms.len() && form.terms.iter().zip(terms).all(same)).then_some((position, factor))
    }

    /// Eliminates fixed variables, aliases, and continuous variables that integer ones determine.
    fn substitute(&mut self) -> bool {
        let mut defined = Vec::new();
        for variable in 0..self.bounds.len() {
            let Interval { lower, upper } = self.bounds[variable];
            if lower == upper && lower.is_finite() && !self.substitution.is_defined(variable) {
                self.substitution.define(Form { terms: vec![(variable, 1.0)], constant: -lower }, 0);
                defined.push(variable);
            }
        }
        let mut equations: Vec<Form> = self.rows.iter().filter_map(Range::equation).collect();
        equations.sort_by_key(|equation| equation.terms.len());
        for equation in equations {
            let zero = self.substitution.reduce(equation);
            let mut continuous = (0..zero.terms.len()).filter(|&position| !self.integer[zero.terms[position].0]);
            let position = match (continuous.next_back(), continuous.next_back(), &zero.terms[..]) {
                (Some(position), None, _) | (Some(position), _, [_, _]) => position,
                (None, _, [first, second]) if (first.1.abs() - second.1.abs()).abs() <= NOISE * first.1.abs() => 1,
                _ => continue,
            };
            defined.push(zero.terms[position].0);
            self.substitution.define(zero, position);
        }
        if defined.is_empty() {
            return false;
        }
        self.directions.clear();
        let bounds = defined.into_iter().map(|variable| Range::new(Form::symbol(variable), self.bounds[variable]));
        let mut ranges: Vec<Range> = bounds.collect();
        ranges.append(&mut self.rows);
        for range in ranges {
            let form = self.substitution.reduce(range.form);
            if form
                .as_constant()
                .is_none_or(|value| range.sides.excess(value) > FINEST_ROW * value.abs().max(SMALLEST_VALUE))
            {
                self.insert(form, range.sides);
            }
        }
        true
    }

    /// The form with integer data, if it takes only integer values.
    pub fn whole(&self, form: &Form, tolerance: f64) -> Option<Form> {
        form.rounded(tolerance).filter(|form| form.terms.iter().all(|term| self.integer[term.0]))
    }

    /// An interval that holds a reduced form.
    pub fn range(&self, form: &Form) -> Interval {
        let parts = form.terms.iter().map(|&(variable, coefficient)| self.bounds[variable].scaled(coefficient));
        let sum = parts.fold(Interval::at(0.0), |sum, part| Interval {
            lower: sum.lower + part.lower,
            upper: sum.upper + part.upper,
        });
        let stated = if form.terms.len() > 1 { self.find(form) } else { None };
        stated
            .map_or(sum, |(position, factor)| sum.meet(self.rows[position].sides.scaled(factor)))
            .shifted(form.constant)
    }

    /// Whether a reduced form of about unit size is zero at every feasible point.
    pub fn vanishes(&self, form: &Form) -> bool {
        Interval { lower: -DATA_NOISE, upper: DATA_NOISE }.covers(self.range(form))
    }
}

/// A hash of the terms that a common factor does not change.
fn direction(form: &Form) -> u64 {
    let first = form.terms[0].1;
    hash(form.terms.iter().flat_map(|term| [term.0 as u64, u64::from(((term.1 / first) as f32).to_bits())]))
}
