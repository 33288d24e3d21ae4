//! Affine expressions within a box, and the cuts that they combine to.

use misdp_cuts::{Cut, Domains, Reason, combination};
use misdp_presolve::Affine;
use misdp_relax::Row;

/// The least value of `sign * sum` within the domains, but for rounding.
pub(crate) fn least(sign: f64, sum: &Affine, domains: Domains<'_>) -> f64 {
    let term = |&(variable, factor): &(usize, f64)| {
        sign * factor * if sign * factor > 0.0 { domains.lower[variable] } else { domains.upper[variable] }
    };
    sign * sum.constant + sum.terms.iter().map(term).sum::<f64>()
}

pub(crate) fn largest_coefficient(sum: &Affine) -> f64 {
    sum.terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max)
}

/// The row `sum >= 0`, or `sum = 0`.
pub(crate) fn row(sum: &Affine, is_equation: bool) -> Row {
    Row::new(-sum.constant, sum.terms.iter().copied(), if is_equation { -sum.constant } else { f64::INFINITY })
}

pub(crate) fn signed(sign: f64, sum: &Affine) -> Affine {
    Affine { constant: sign * sum.constant, terms: sum.terms.iter().map(|term| (term.0, sign * term.1)).collect() }
}

/// The cut that says that the weighted sum of some expressions is not negative.
pub(crate) fn cut<'a>(
    parts: impl IntoIterator<Item = (f64, &'a Affine)>,
    domains: Domains<'_>,
    reason: Reason,
) -> Option<Cut> {
    combination(parts.into_iter().map(|(weight, sum)| (weight, sum.constant, sum.terms.as_slice())), domains, reason)
}

/// The side of a local row that the point violates, as a cut.
pub(crate) fn violated_side(row: &Row, point: &[f64], domains: Domains<'_>) -> Option<Cut> {
    let activity = row.activity(point);
    let sides = [(1.0, row.lower()), (-1.0, row.upper())];
    let (sign, side) = sides.into_iter().find(|(sign, side)| sign * activity < sign * side)?;
    combination([(sign, -side, row.terms())], domains, Reason::Conditional)
}
