//! Rows that say no more than bounds do, and variables that their bounds fix.

use std::cmp::Ordering;
use std::collections::HashMap;

use misdp_model::tolerance::{FINEST_ROW, NEARLY_WHOLE};
use misdp_model::{Domain, Term};
use misdp_structure::Interval;

use crate::columns::{Columns, Direction};
use crate::edit::{Edit, Ground};
use crate::exact;

/// Turns rows of one variable into bounds, joins parallel rows, drops the sides that the bounds imply, and substitutes
/// the variables that are then fixed. A row that holds only at a corner of the bounds, as `<A, X> = 0` does for
/// nonnegative `A` and `X`, fixes all its variables.
pub(crate) fn simplify(columns: &Columns<'_>) -> Edit {
    let model = columns.model;
    let mut domains: Vec<Domain> = model.domains().iter().map(|&domain| within(domain, Interval::ALL)).collect();
    let mut sides: Vec<Interval> = model.rows().iter().map(Interval::of_row).collect();
    for (row, sides) in model.rows().iter().zip(&mut sides) {
        if let [(variable, coefficient)] = *row.terms()
            && let Some(bounds) = as_bounds(*sides, coefficient, domains[variable.index()])
        {
            domains[variable.index()] = within(domains[variable.index()], bounds);
            *sides = Interval::ALL;
        }
    }
    join_parallel_rows(columns, &mut sides);
    for (row, sides) in model.rows().iter().zip(&mut sides).filter(|pair| *pair.1 != Interval::ALL) {
        compare_with_bounds(row.terms(), sides, &mut domains);
    }

    let mut edit = Edit::default();
    for (variable, &domain) in domains.iter().enumerate() {
        if domain.lower() == domain.upper() && columns.may_substitute(variable) {
            edit.define(variable, domain.lower().into(), Ground::Implied);
        } else if domain != columns.domain(variable) {
            edit.domains.push((variable, domain));
        }
    }
    let is_changed = |&(index, sides): &(usize, Interval)| sides != Interval::of_row(&model.rows()[index]);
    edit.sides.extend(sides.into_iter().enumerate().filter(is_changed));
    edit
}

/// The part of a domain within the bounds.
fn within(domain: Domain, bounds: Interval) -> Domain {
    let lower = domain.lower().max(bounds.lower);
    let upper = domain.upper().min(bounds.upper);
    if domain.is_integer() {
        Domain::integer(lower.ceil() + 0.0, upper.floor() + 0.0)
    } else {
        Domain::real(lower, upper)
    }
}

/// The sides of a row of one variable as its bounds, unless rounding could change what they allow.
fn as_bounds(sides: Interval, coefficient: f64, domain: Domain) -> Option<Interval> {
    let bound = |side: f64| {
        let rounded = side / coefficient;
        let is_between_integers = (rounded - rounded.round()).abs() > NEARLY_WHOLE * rounded.abs().max(1.0);
        if domain.is_integer() && is_between_integers { Some(rounded) } else { exact::quotient(side, coefficient) }
    };
    Some(Interval { lower: bound(sides.lower)?, upper: bound(sides.upper)? }.scaled_ends(coefficient))
}

/// Gives the sides of each row to the first of which it is an exact multiple.
fn join_parallel_rows(columns: &Columns<'_>, sides: &mut [Interval]) {
    let rows = columns.model.rows();
    let mut firsts = HashMap::new();
    for (index, row) in rows.iter().enumerate() {
        let [first, .., last] = row.terms() else { continue };
        let middle = row.terms()[row.terms().len() / 2];
        let variables: usize = row.terms().iter().map(|term| term.0.index()).sum();
        let ratios = [middle.1, last.1].map(|coefficient| ((coefficient / first.1) as f32).to_bits());
        let twin = *firsts.entry((first.0, middle.0, last.0, variables, ratios)).or_insert(index);
        if twin != index
            && let Some(scaled) = sides_in_terms_of(row.terms(), sides[index], rows[twin].terms())
        {
            sides[twin] = sides[twin].meet(scaled);
            sides[index] = Interval::ALL;
        }
    }
}

/// The sides that a row gives to `other`, if that is an exact multiple of it.
fn sides_in_terms_of(terms: &[Term], sides: Interval, other: &[Term]) -> Option<Interval> {
    let factor = exact::quotient(other[0].1, terms[0].1)?;
    let agrees = |(own, other): (&Term, &Term)| own.0 == other.0 && exact::product(own.1, factor) == Some(other.1);
    if terms.len() != other.len() || !terms.iter().zip(other).all(agrees) {
        return None;
    }
    let ends = Interval { lower: exact::product(sides.lower, factor)?, upper: exact::product(sides.upper, factor)? };
    Some(ends.scaled_ends(factor))
}

/// Drops the sides that no point within the bounds passes, and fixes the variables if only one corner meets a side.
fn compare_with_bounds(terms: &[Term], sides: &mut Interval, domains: &mut [Domain]) {
    if sides.lower > sides.upper {
        return;
    }
    for direction in Direction::BOTH {
        let far_side = direction.opposite().end(sides.lower, sides.upper);
        if reach(terms, domains, direction, far_side) == Some(Ordering::Equal) {
            for &(variable, coefficient) in terms {
                let domain = &mut domains[variable.index()];
                *domain = within(*domain, Interval::at(direction.times(coefficient).bound(*domain)));
            }
            *sides = Interval::ALL;
            return;
        }
    }
    if reach(terms, domains, Direction::Down, sides.lower).is_some_and(Ordering::is_le) {
        sides.lower = f64::NEG_INFINITY;
    }
    if reach(terms, domains, Direction::Up, sides.upper).is_some_and(Ordering::is_le) {
        sides.upper = f64::INFINITY;
    }
}

/// Whether a sum, pushed this way as far as the bounds allow, passes a finite level, meets it, or falls short of it.
/// `None` if only rounding could tell.
pub(crate) fn reach(terms: &[Term], domains: &[Domain], direction: Direction, level: f64) -> Option<Ordering> {
    if level.is_infinite() {
        return None;
    }
    let corner = terms
        .iter()
        .map(|&(variable, coefficient)| (coefficient, direction.times(coefficient).bound(domains[variable.index()])));
    let mut sum = 0.0;
    let mut size = level.abs();
    for (coefficient, value) in corner.clone() {
        sum += coefficient * value;
        size += (coefficient * value).abs();
    }
    if sum.is_finite() && (sum - level).abs() <= FINEST_ROW * size {
        sum = 0.0;
        for (coefficient, value) in corner {
            sum = exact::sum(sum, exact::product(coefficient, value)?)?;
        }
    }
    (direction.sign() * sum).partial_cmp(&(direction.sign() * level))
}
