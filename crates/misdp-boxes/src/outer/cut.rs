//! Cuts, and the two ways in which a computed inequality becomes one despite its rounding errors.
//!
//! If `a'x >= b` holds and `t` is any vector, then `t'x >= b + min (t - a)'x`, the minimum being over the variables'
//! bounds. With `t` the computed `a` this absorbs rounding errors. With `t` integer on the integer variables and zero
//! elsewhere, the right side can be rounded up: the Chvatal-Gomory cut.

use std::fmt;

use misdp_relax::{Rigor, Row};

use super::clip::clip;

/// A coefficient below this share of the largest is moved to the right side, if its variable's bounds allow.
const NEGLIGIBLE: f64 = 1e-9;
/// A right side this near above an integer is not rounded up: the checker accepts data such as a cosine as exact.
const ROUNDING_MARGIN: f64 = 1e-6;

/// The bounds and the integrality on which a cut may rely.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domains<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub integer: &'a [bool],
}

impl Domains<'_> {
    /// The least value of `c x` for `x` within its bounds and `c` within `error` of `coefficient`.
    #[inline]
    pub(super) fn least(&self, variable: usize, coefficient: f64, error: f64) -> f64 {
        let product = |factor: f64, bound: f64| if factor == 0.0 { 0.0 } else { factor * bound };
        let at = |bound: f64| product(coefficient - error.copysign(bound), bound);
        at(self.lower[variable]).min(at(self.upper[variable]))
    }
}

/// Why a cut holds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reason {
    /// `v'A(x)v >= 0` for this vector.
    Vector { block: usize, vector: Box<[f64]> },
    /// The same for an integer vector, divided by `unit` and rounded.
    IntegerVector { block: usize, vector: Box<[f64]>, unit: f64 },
    /// The same for the indicator of these rows of the block, shifted along the all-ones vector until the model's
    /// equations make `v'A(x)1` zero; see [`Connectivity`](super::connectivity::Connectivity).
    Subset { block: usize, members: Vec<usize>, unit: f64 },
    /// Half the sum of this many rows, rounded.
    ZeroHalf { rows: usize },
    /// Another cut with its coefficients tightened within a node's bounds. It holds only there.
    Clipped,
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vector { block, vector } => write!(out, "the cut of block {block} by {vector:?}"),
            Self::IntegerVector { block, vector, unit } => {
                write!(out, "the cut of block {block} by {vector:?}, rounded to {unit}")
            }
            Self::Subset { block, members, unit } => {
                write!(out, "the cut of block {block} by the subset {members:?}, rounded to {unit}")
            }
            Self::ZeroHalf { rows } => write!(out, "a zero-half cut of {rows} rows"),
            Self::Clipped => write!(out, "a cut tightened within a node"),
        }
    }
}

/// An inequality `row >= its lower side` that every solution satisfies.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub row: Row,
    pub reason: Reason,
    pub rigor: Rigor,
    pub(super) norm: f64,
}

impl Cut {
    pub(super) fn new(terms: Vec<(usize, f64)>, side: f64, reason: Reason, rigor: Rigor) -> Option<Self> {
        let norm = terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        (side.is_finite() && norm.is_finite()).then(|| Self {
            row: Row::new(side, terms, f64::INFINITY),
            reason,
            rigor,
            norm: if norm > 0.0 { norm } else { side.abs().max(f64::MIN_POSITIVE) },
        })
    }

    /// The distance by which the cut separates the point; negative if the point satisfies it.
    pub(crate) fn depth(&self, point: &[f64]) -> f64 {
        (self.row.lower() - self.row.activity(point)) / self.norm
    }

    /// The cosine of the angle to another cut, given that cut's coefficients as a dense vector.
    pub(super) fn cosine(&self, other: &Self, dense: &[f64]) -> f64 {
        self.row.activity(dense) / (self.norm * other.norm)
    }
}

/// A computed coefficient with a bound on its error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub variable: usize,
    pub value: f64,
    pub error: f64,
}

/// The valid inequality `sum of terms >= side`, whose coefficients are known only to within their errors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub terms: Vec<Term>,
    pub side: f64,
}

/// A sum that can be rounded down.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Total {
    pub(super) value: f64,
    magnitude: f64,
    count: u32,
}

impl Total {
    pub(super) fn of(value: f64) -> Self {
        Self { value, magnitude: value.abs(), count: 1 }
    }

    #[inline]
    pub(super) fn add(&mut self, term: f64) {
        self.value += term;
        self.magnitude += term.abs();
        self.count += 1;
    }

    /// Allows each term to be the rounded result of up to three operations.
    #[inline]
    pub(super) fn error(&self) -> f64 {
        f64::from(self.count + 3) * f64::EPSILON * self.magnitude
    }

    pub(super) fn floor(&self) -> f64 {
        self.value - self.error()
    }
}

impl Draft {
    /// The sum of the rows times their weights, each row at the side that its weight's sign selects.
    pub(crate) fn combine<'a>(rows: impl IntoIterator<Item = (f64, &'a Row)>, width: usize) -> Self {
        let (mut sums, mut side) = (vec![Total::default(); width], Total::default());
        for (weight, row) in rows {
            side.add(weight * if weight > 0.0 { row.lower() } else { row.upper() });
            row.terms().iter().for_each(|&(variable, value)| sums[variable].add(weight * value));
        }
        let present = sums.iter().enumerate().filter(|(_, sum)| sum.count > 0);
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
                near if (near - value).abs() < 1e-9 && (upper - lower).is_finite() => near,
                _ if is_near_lower => (value + error).ceil(),
                _ => (value - error).floor(),
            };
            side.add(domains.least(variable, whole - value, error + f64::EPSILON * (whole - value).abs()));
            terms.extend((whole != 0.0).then_some((variable, whole)));
        }
        Cut::new(terms, (side.floor() - ROUNDING_MARGIN).ceil(), reason, Rigor::Rigorous)
    }
}
