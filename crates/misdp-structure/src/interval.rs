//! Closed intervals.

use misdp_model::Row;

/// The closed interval between two numbers, which may be infinite.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub const EMPTY: Self = Self { lower: f64::INFINITY, upper: f64::NEG_INFINITY };

    #[inline]
    pub fn at(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    #[inline]
    pub fn of_row(row: &Row) -> Self {
        Self { lower: row.lower(), upper: row.upper() }
    }

    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    #[inline]
    pub fn shifted(self, amount: f64) -> Self {
        Self { lower: self.lower + amount, upper: self.upper + amount }
    }

    /// The values of a sum.
    pub fn plus(self, other: Self) -> Self {
        Self { lower: self.lower + other.lower, upper: self.upper + other.upper }
    }

    pub fn widened(self, amount: f64) -> Self {
        Self { lower: self.lower - amount, upper: self.upper + amount }
    }

    /// The factor must not be zero.
    #[inline]
    pub fn scaled(self, factor: f64) -> Self {
        Self { lower: self.lower * factor, upper: self.upper * factor }.scaled_ends(factor)
    }

    /// The interval whose ends were each multiplied or divided by `factor`, with the ends in order again.
    #[inline]
    pub fn scaled_ends(self, factor: f64) -> Self {
        if factor > 0.0 { self } else { Self { lower: self.upper, upper: self.lower } }
    }

    /// The values of a sum after adding a term that is either zero or `weight`.
    #[inline]
    pub fn with_optional(self, weight: f64) -> Self {
        Self { lower: self.lower + weight.min(0.0), upper: self.upper + weight.max(0.0) }
    }

    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    #[inline]
    pub fn covers(self, other: Self) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    #[inline]
    pub fn misses(self, other: Self) -> bool {
        self.lower > other.upper || other.lower > self.upper
    }

    /// How far `value` lies outside.
    #[inline]
    pub fn excess(self, value: f64) -> f64 {
        (self.lower - value).max(value - self.upper).max(0.0)
    }
}
