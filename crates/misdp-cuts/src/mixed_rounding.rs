//! Mixed-integer rounding of a weighted sum of rows (Nemhauser and Wolsey).
//!
//! Give each row a slack and measure each variable from a bound, so that the sum reads `a'x + c's >= b` in integer
//! `x >= 0` and continuous `s >= 0`. If `f` is the fractional part of `b`, every solution satisfies
//!
//! ```text
//! sum_j (f floor(a_j) + min(f, frac(a_j))) x_j + sum_j max(0, c_j) s_j >= f ceil(b).
//! ```

use misdp_relax::Row;

use crate::cut::{Cut, Reason};
use crate::domains::{Domains, Total};
use crate::draft::{Draft, Term};

/// A side nearer to an integer gives a cut that is weak, or that magnifies errors in the data.
const LEAST_FRACTION: f64 = 0.03;
/// The side is lowered by this share of itself, since the checker takes decimal data as written.
const DATA_SLACK: f64 = 1e-9;
/// Cuts whose coefficients differ by a larger factor make the simplex method unstable.
const WIDEST_RANGE: f64 = 1e6;

/// A row with its weight in a sum.
pub(crate) type Weighted<'a> = (f64, &'a Row);

/// A variable, measured from the bound that is nearer to the point.
struct Shifted {
    variable: usize,
    bound: f64,
    /// 1 above a lower bound, and -1 below an upper one.
    sign: f64,
    /// Rounded up.
    coefficient: f64,
    distance: f64,
    is_integer: bool,
}

/// The sum `a'x + c's >= b`.
pub(crate) struct Base<'a> {
    terms: Vec<Shifted>,
    side: f64,
    /// The rows whose slacks have positive coefficients, with the weights that put these into the cut.
    slack_rows: Vec<Weighted<'a>>,
    /// What those slacks add at the point.
    slack: f64,
}

/// The rounded sum of these rows, if it separates the point.
pub(crate) fn mixed_rounding_cut(rows: &[Weighted<'_>], domains: Domains<'_>, point: &[f64]) -> Option<Cut> {
    let base = Base::new(rows, domains, point)?;
    base.depth(1.0)?;
    base.cut(domains).filter(is_well_scaled)
}

fn is_well_scaled(cut: &Cut) -> bool {
    cut.row.terms().iter().all(|term| WIDEST_RANGE * term.1.abs() >= cut.norm)
}

/// The terms of a weighted sum, by ascending variable.
pub(crate) fn summed_terms(rows: &[Weighted<'_>]) -> Vec<Term> {
    let mut parts = Vec::new();
    for &(weight, row) in rows {
        parts.extend(row.terms().iter().map(|&(variable, value)| (variable, weight * value)));
    }
    parts.sort_by_key(|part| part.0);
    let summed = |parts: &[(usize, f64)]| {
        let mut sum = Total::default();
        parts.iter().for_each(|part| sum.add(part.1));
        Term { variable: parts[0].0, value: sum.value, error: sum.error() }
    };
    parts.chunk_by(|left, right| left.0 == right.0).map(summed).collect()
}

impl<'a> Base<'a> {
    /// `None` if a variable has no bound at all.
    pub(crate) fn new(rows: &[Weighted<'a>], domains: Domains<'_>, point: &[f64]) -> Option<Self> {
        let (mut side, mut slack_rows, mut slack) = (Total::default(), Vec::new(), 0.0);
        for &(weight, row) in rows {
            let activity = row.activity(point);
            let is_at_lower = activity - row.lower() <= row.upper() - activity;
            let own_side = if is_at_lower { row.lower() } else { row.upper() };
            side.add(weight * own_side);
            if !row.is_equation() && is_at_lower == (weight < 0.0) {
                slack_rows.push((-weight, row));
                slack += weight * (own_side - activity);
            }
        }
        let mut terms = Vec::new();
        for Term { variable, value, error } in summed_terms(rows) {
            let (lower, upper, at) = (domains.lower[variable], domains.upper[variable], point[variable]);
            let (bound, sign) = if at - lower <= upper - at { (lower, 1.0) } else { (upper, -1.0) };
            side.add(-value * bound);
            side.add(-error * bound.abs());
            if lower < upper {
                let (coefficient, distance) = (sign * value + 2.0 * error, sign * (at - bound));
                terms.push(Shifted {
                    variable,
                    bound,
                    sign,
                    coefficient,
                    distance,
                    is_integer: domains.integer[variable],
                });
            }
        }
        let side = side.floor() - DATA_SLACK * (1.0 + side.value.abs());
        side.is_finite().then_some(Self { terms, side, slack_rows, slack })
    }

    /// The sizes of the coefficients of the integer variables that are further than `least` from their bounds.
    pub(crate) fn steps(&self, least: f64) -> impl Iterator<Item = f64> {
        self.terms
            .iter()
            .filter(move |term| term.is_integer && term.distance > least)
            .map(|term| term.coefficient.abs())
    }

    /// About the distance by which rounding the sum over `divisor` separates the point, if it does.
    pub(crate) fn depth(&self, divisor: f64) -> Option<f64> {
        let side = self.side / divisor;
        let fraction = side - side.floor();
        if !(LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) {
            return None;
        }
        let (mut violation, mut squares) = (fraction * side.ceil() - self.slack / divisor, 0.0);
        for term in &self.terms {
            let coefficient = rounded(term.coefficient / divisor, term.is_integer, fraction);
            violation -= coefficient * term.distance;
            squares += coefficient * coefficient;
        }
        (violation > 0.0).then(|| violation / squares.sqrt())
    }

    fn cut(&self, domains: Domains<'_>) -> Option<Cut> {
        let fraction = self.side - self.side.floor();
        let (mut terms, mut side) = (Vec::new(), Total::of(fraction * self.side.ceil()));
        for term in &self.terms {
            let coefficient = rounded(term.coefficient, term.is_integer, fraction);
            let error = if term.is_integer { 4.0 * f64::EPSILON * (1.0 + coefficient.abs()) } else { 0.0 };
            let coefficient = term.sign * (coefficient + error);
            terms.push((term.variable, coefficient));
            side.add(coefficient * term.bound);
        }
        let own = Row::new(side.floor(), terms, f64::INFINITY);
        let rows = self.slack_rows.iter().copied().chain([(1.0, &own)]);
        Draft::combine(rows, domains.integer.len()).finish(domains, Reason::MixedRounding)
    }
}

fn rounded(coefficient: f64, is_integer: bool, fraction: f64) -> f64 {
    let whole = coefficient.floor();
    if is_integer { fraction * whole + fraction.min(coefficient - whole) } else { coefficient.max(0.0) }
}
