//! The sizes at which a model's continuous variables matter, read from its data.
//!
//! Constants and integer variables have known sizes. A constraint that holds one suggests a size for each of its other
//! variables: that at which the variable's term is as large. A variable takes the geometric mean of the suggestions,
//! and passes it on in the next round. Rescaling a variable rescales its unit; rescaling a constraint changes none.

use crate::tolerance::{LARGEST_MARGIN, ROUNDING};
use crate::{Cone, Decimal, Expr, Lmi, Membership, Model, Row, Set, Term};

/// Each round costs a pass over the model, and few variables are further than this from every constant.
const MOST_ROUNDS: usize = 6;

/// Which constants count. Bounds are often just large numbers and margins just small ones, so they come last.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    Firm,
    Any,
}

/// A power of two for each variable; 1 for an integer variable, and where the data say nothing.
pub(crate) fn estimate(model: &Model) -> Vec<f64> {
    let units: Vec<f64> = model.domains().iter().map(|domain| f64::from(domain.is_integer())).collect();
    let mut survey = Survey { suggestions: Vec::new(), units, model };
    for evidence in [Evidence::Firm, Evidence::Any] {
        for _ in 0..MOST_ROUNDS {
            if !survey.units.contains(&0.0) || !survey.round(evidence) {
                break;
            }
        }
    }
    survey.units.into_iter().map(|unit| if unit == 0.0 { 1.0 } else { unit }).collect()
}

/// The greatest power of two up to a positive number.
pub(crate) fn power_of_two(number: f64) -> f64 {
    from_exponent(exponent(number))
}

#[inline]
fn exponent(number: f64) -> i64 {
    (number.abs().to_bits() >> (f64::MANTISSA_DIGITS - 1)) as i64 - i64::from(f64::MAX_EXP - 1)
}

fn from_exponent(exponent: i64) -> f64 {
    let largest = i64::from(f64::MAX_EXP) - 2;
    2f64.powi(exponent.clamp(-largest, largest) as i32)
}

/// By how much the row excludes the origin; zero if it does not, or is an equation.
pub(crate) fn demand(row: &Row) -> f64 {
    if row.is_equation() { 0.0 } else { row.lower().max(-row.upper()).max(0.0) }
}

struct Survey<'a> {
    model: &'a Model,
    /// Zero where not known yet.
    units: Vec<f64>,
    /// For each variable, the sum of the suggested exponents and their number.
    suggestions: Vec<(i64, i64)>,
}

impl Survey<'_> {
    /// Returns whether some variable got its unit.
    fn round(&mut self, evidence: Evidence) -> bool {
        self.suggestions.clear();
        self.suggestions.resize(self.units.len(), (0, 0));
        for row in self.model.rows().iter().filter(|row| row.terms().len() > 1 || evidence == Evidence::Any) {
            let is_ignored = evidence == Evidence::Firm && self.is_margin(demand(row), row.terms());
            let side = if is_ignored { 0.0 } else { largest_finite([row.lower(), row.upper()]) };
            self.suggest(row.terms(), self.known_size(row.terms(), side));
        }
        for lmi in self.model.lmis() {
            self.survey_block(lmi, evidence);
        }
        for membership in self.model.memberships() {
            self.survey_membership(membership);
        }
        let mut has_moved = false;
        for (index, domain) in self.model.domains().iter().enumerate() {
            let bound = largest_finite([domain.lower(), domain.upper()]);
            let reach = domain.lower().abs().max(domain.upper().abs());
            let unit = match self.suggestions[index] {
                _ if self.units[index] != 0.0 => continue,
                (_, 0) if evidence == Evidence::Any && bound > 0.0 => bound,
                (_, 0) => continue,
                (sum, count) if reach > 0.0 => from_exponent((sum + count / 2).div_euclid(count)).min(reach),
                _ => continue,
            };
            self.units[index] = power_of_two(unit);
            has_moved = true;
        }
        has_moved
    }

    /// An entry is about as large as the geometric mean of its two diagonal entries.
    fn survey_block(&mut self, lmi: &Lmi, evidence: Evidence) {
        let mut known = vec![0.0; lmi.order()];
        for entry in lmi.entries().filter(|entry| entry.row == entry.column) {
            let is_ignored = evidence == Evidence::Firm && self.is_margin(-entry.constant, entry.terms);
            known[entry.row] = self.known_size(entry.terms, if is_ignored { 0.0 } else { entry.constant }).sqrt();
        }
        let mut roots = known.clone();
        for entry in lmi.entries() {
            for (own, other) in [(entry.row, entry.column), (entry.column, entry.row)] {
                if known[own] == 0.0 && known[other] > 0.0 {
                    roots[own] = roots[own].max(self.known_size(entry.terms, entry.constant) / known[other]);
                } else if known[own] == 0.0 && own != other && evidence == Evidence::Any {
                    // Only the product of the two diagonal entries is known, as in the model of a nuclear norm.
                    roots[own] = roots[own].max(self.known_size(entry.terms, entry.constant).sqrt());
                }
            }
        }
        for entry in lmi.entries() {
            let mut size = roots[entry.row] * roots[entry.column];
            if size == 0.0 && entry.row != entry.column {
                size = self.known_size(entry.terms, entry.constant);
            }
            self.suggest(entry.terms, size);
        }
    }

    /// The members of a second-order cone have one size. Those of other sets may be far apart.
    fn survey_membership(&mut self, membership: &Membership) {
        let size = |member: &Expr| self.known_size(member.terms(), member.constant());
        let mut sizes: Vec<f64> = membership.members().iter().map(size).collect();
        if *membership.set() == Set::Cone(Cone::SecondOrder) {
            let largest = sizes.iter().copied().fold(0.0, f64::max);
            sizes.fill(largest);
        }
        for (member, size) in membership.members().iter().zip(sizes) {
            self.suggest(member.terms(), size);
        }
    }

    fn is_margin(&self, demand: f64, terms: &[Term]) -> bool {
        let continuous = terms.iter().filter(|term| !self.model.domains()[term.0.index()].is_integer());
        demand > 0.0 && demand <= LARGEST_MARGIN * continuous.map(|term| term.1.abs()).sum::<f64>()
    }

    #[inline]
    fn known_size(&self, terms: &[Term], constant: f64) -> f64 {
        let may_be_zero =
            |term: &Term| constant.abs() < ROUNDING * term.1.abs() && Decimal::written(constant).is_none();
        // What rounding left of a zero says nothing.
        let constant = if constant != 0.0 && terms.first().is_some_and(may_be_zero) { 0.0 } else { constant };
        terms.iter().fold(constant.abs(), |size, term| size.max(term.1.abs() * self.units[term.0.index()]))
    }

    #[inline]
    fn suggest(&mut self, terms: &[Term], size: f64) {
        for &(var, coefficient) in terms {
            let suggestion = size / coefficient;
            if self.units[var.index()] == 0.0 && suggestion.is_normal() {
                let (sum, count) = &mut self.suggestions[var.index()];
                *sum += exponent(suggestion);
                *count += 1;
            }
        }
    }
}

fn largest_finite(numbers: [f64; 2]) -> f64 {
    numbers.into_iter().filter(|number| number.is_finite()).map(f64::abs).fold(0.0, f64::max)
}
