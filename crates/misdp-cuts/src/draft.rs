//! The two ways in which a computed inequality becomes one despite its rounding errors.
//!
//! If `a'x >= b` holds and `t` is any vector, then `t'x >= b + min (t - a)'x`, the minimum being over the variables'
//! bounds. With `t` the computed `a` this absorbs rounding errors. With `t` integer on the integer variables and zero
//! elsewhere, the right side can be rounded up: the Chvatal-Gomory cut.

use misdp_relax::{Rigor, Row};

use crate::cut::{Cut, Reason};
use crate::domains::{Domains, Total};

/// A coefficient below this share of the largest is moved to the right side, if its variable's bounds allow.
const NEGLIGIBLE: f64 = 1e-9;
/// A right side this near above an integer is not rounded up: the checker accepts data such as a cosine as exact.
pub(crate) const ROUNDING_MARGIN: f64 = 1e-6;
/// A coefficient this near to an integer is rounded to it, at the cost that its variable's bounds give.
const NEARLY_WHOLE: f64 = 1e-9;
/// A gap below this share of the largest coefficient may be an error in the data, which tightening would magnify.
const LEAST_GAP: f64 = 1e-7;

/// A computed coefficient with a bound on its error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) variable: usize,
    pub(crate) value: f64,
    pub(crate) error: f64,
}

/// The valid inequality `sum of terms >= side`, whose coefficients are known only to within their errors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub(crate) terms: Vec<Term>,
    pub(crate) side: f64,
}

impl Draft {
    /// The sum of the rows times their weights, each row at the side that its weight's sign selects.
    pub(crate) fn combine<'a>(rows: impl IntoIterator<Item = (f64, &'a Row)>, width: usize) -> Self {
        let (mut sums, mut side) = (vec![Total::default(); width], Total::default());
        for (weight, row) in rows {
            side.add(weight * if weight > 0.0 { row.lower() } else { row.upper() });
            row.terms().iter().for_each(|&(variable, value)| sums[variable].add(weight * value));
        }
        let present = sums.iter().enumerate().filter(|(_, sum)| !sum.is_empty());
        let terms = present.map(|(variable, sum)| Term { variable, value: sum.value, error: sum.error() }).collect();
        Self { terms, side: side.floor() }
    }

    /// The cut with these coefficients, but for negligible ones, and with each integer variable's coefficient no
    /// larger than it takes to satisfy the cut by one step.
    pub(crate) fn finish(&self, domains: Domains<'_>, reason: Reason) -> Option<Cut> {
        let largest = self.terms.iter().fold(0.0_f64, |largest, term| largest.max(term.value.abs()));
        let (mut side, mut rigor) = (Total::of(self.side), Rigor::Rigorous);
        let mut terms = Vec::with_capacity(self.terms.len());
        for &Term { variable, value, error } in &self.terms {
            let (lower, upper) = (domains.lower[variable], domains.upper[variable]);
            if value.abs() * (upper - lower).max(1.0) <= NEGLIGIBLE * largest {
                side.add(domains.least(variable, -value, error));
            } else if lower.is_finite() || upper.is_finite() {
                // Erring away from the smaller bound leaves a difference of one sign, which that bound can absorb.
                let (shift, bound) =
                    if lower.abs() <= upper.abs() { (2.0 * error, lower) } else { (-2.0 * error, upper) };
                side.add(-4.0 * error * bound.abs());
                terms.push((variable, value + shift));
            } else if error > 0.0 || value != 0.0 {
                rigor = Rigor::Numerical;
                terms.push((variable, value));
            }
        }
        let side = clip(&mut terms, side.floor(), domains).map_or(side.floor(), |clipped| clipped.0);
        Cut::new(terms, side, reason, rigor)
    }

    /// The Chvatal-Gomory cut of the inequality divided by `unit`. A fractional coefficient is rounded in the
    /// direction that costs nothing at the bound nearer to `point`.
    pub(crate) fn round(&self, unit: f64, domains: Domains<'_>, point: &[f64], reason: Reason) -> Option<Cut> {
        let mut side = Total::of(self.side / unit);
        let mut terms = Vec::with_capacity(self.terms.len());
        for &Term { variable, value, error } in &self.terms {
            let (lower, upper) = (domains.lower[variable], domains.upper[variable]);
            let (value, error) = (value / unit, (error + f64::EPSILON * value.abs()) / unit);
            let is_near_lower = point[variable] - lower <= upper - point[variable];
            let whole = match value.round() {
                _ if !domains.integer[variable] => 0.0,
                near if (near - value).abs() < NEARLY_WHOLE && (upper - lower).is_finite() => near,
                _ if is_near_lower => (value + error).ceil(),
                _ => (value - error).floor(),
            };
            side.add(domains.least(variable, whole - value, error + f64::EPSILON * (whole - value).abs()));
            if whole != 0.0 {
                terms.push((variable, whole));
            }
        }
        Cut::new(terms, (side.floor() - ROUNDING_MARGIN).ceil(), reason, Rigor::Rigorous)
    }
}

/// Tightens `terms >= side` within the domains. Returns the new side and the gap, or `None` if there is no gap.
///
/// Measure each variable from the bound at which its term is least. If the row then misses its side by `gap`, one step
/// of an integer variable with a coefficient above `gap` satisfies it, and so does a coefficient of `gap`.
pub(crate) fn clip(terms: &mut Vec<(usize, f64)>, side: f64, domains: Domains<'_>) -> Option<(f64, f64)> {
    let (mut gap, mut largest) = (Total::of(side), 0.0_f64);
    for &(variable, value) in terms.iter() {
        gap.add(-domains.least(variable, value, 0.0));
        largest = largest.max(value.abs());
    }
    let gap = gap.floor();
    if !gap.is_finite() || gap <= LEAST_GAP * largest {
        return None;
    }
    terms.retain(|term| domains.lower[term.0] < domains.upper[term.0]);
    let mut side = Total::of(gap);
    for (variable, value) in terms {
        if domains.integer[*variable] {
            *value = value.clamp(-gap, gap);
        }
        side.add(domains.least(*variable, *value, 0.0));
    }
    Some((side.floor(), gap))
}
