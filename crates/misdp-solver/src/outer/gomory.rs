//! Gomory's mixed-integer cuts, as the mixed-integer rounding of a row of the simplex tableau.
//!
//! Any combination of rows, each with its slack, is an equation. Measuring every variable from its nearer bound turns
//! it into `sum a_j y_j >= b` with `y >= 0`. With `f` the fractional part of `b`, every solution then satisfies
//! `sum F(a_j) y_j >= f ceil(b)`, where `F(a) = f floor(a) + min(frac(a), f)` for an integer `y_j` and `max(a, 0)` for
//! a continuous one. `F` is monotone, so rounding errors are covered by erring upward in `a` and downward in `b`.

use misdp_relax::Row;

use super::cut::{Cut, Domains, Draft, Reason, Term, Total};

/// A cut from a right side nearer than this to an integer is weak or badly scaled.
const LEAST_FRACTION: f64 = 0.02;
const LARGEST_COEFFICIENT_RATIO: f64 = 1e6;

/// The cut of the combination with these multipliers, in which `variable` has coefficient one.
pub(super) fn gomory_cut(
    variable: usize,
    multipliers: &[(usize, f64)],
    rows: &[Row],
    domains: Domains<'_>,
    point: &[f64],
) -> Option<Cut> {
    let (mut sums, mut side) = (vec![Total::default(); point.len()], Total::default());
    // A row is `activity - sign * slack = its side`; an equation has no slack.
    let mut slacks = Vec::new();
    for &(index, weight) in multipliers {
        let row = &rows[index];
        let is_lower = row.upper().is_infinite() || {
            let activity = row.activity(point);
            activity - row.lower() <= row.upper() - activity
        };
        let (sign, at) = if is_lower { (1.0, row.lower()) } else { (-1.0, row.upper()) };
        side.add(weight * at);
        row.terms().iter().for_each(|&(variable, value)| sums[variable].add(weight * value));
        slacks.extend((!row.is_equation()).then_some((row, sign, at, -sign * weight)));
    }
    let mut shifted = Vec::new();
    for Term { variable, value, error } in Draft::of_sums(&sums, side).terms {
        let (lower, upper) = (domains.lower[variable], domains.upper[variable]);
        let (sign, bound) =
            if point[variable] - lower <= upper - point[variable] { (1.0, lower) } else { (-1.0, upper) };
        side.add(-value * bound);
        side.add(-error * bound.abs());
        shifted.extend((lower < upper).then_some((variable, sign, bound, sign * value + 2.0 * error)));
    }
    let side = side.floor();
    let fraction = side - side.floor();
    ((LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) && side.abs() < 1e6).then_some(())?;
    let rounded = |value: f64, is_integer: bool| {
        let spare = 4.0 * f64::EPSILON * value.abs();
        if is_integer {
            fraction * value.floor() + (value - value.floor()).min(fraction) + spare
        } else {
            value.max(0.0)
        }
    };

    sums.fill(Total::default());
    let mut new_side = Total::of(fraction * side.ceil());
    for (variable, sign, bound, value) in shifted {
        let weight = sign * rounded(value, domains.integer[variable]);
        sums[variable].add(weight);
        new_side.add(weight * bound);
    }
    for (row, sign, at, value) in slacks {
        let is_whole = |&(variable, value): &(usize, f64)| domains.integer[variable] && value.fract() == 0.0;
        let weight = sign * rounded(value, at.fract() == 0.0 && row.terms().iter().all(is_whole));
        if weight != 0.0 {
            row.terms().iter().for_each(|&(variable, value)| sums[variable].add(weight * value));
            new_side.add(weight * at);
        }
    }
    let cut = Draft::of_sums(&sums, new_side).finish(domains, Reason::Gomory { variable })?;
    let sizes = cut.row.terms().iter().map(|term| term.1.abs());
    (sizes.clone().reduce(f64::max)? <= LARGEST_COEFFICIENT_RATIO * sizes.reduce(f64::min)?).then_some(cut)
}
