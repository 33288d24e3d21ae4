//! Closed intervals.

/// The closed interval between two numbers, which may be infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Interval {
    pub(crate) const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub(crate) const EMPTY: Self = Self { lower: f64::INFINITY, upper: f64::NEG_INFINITY };

    pub(crate) fn at(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    pub(crate) fn meet(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    pub(crate) fn shifted(self, amount: f64) -> Self {
        Self { lower: self.lower + amount, upper: self.upper + amount }
    }

    /// The factor must not be zero.
    pub(crate) fn scaled(self, factor: f64) -> Self {
        let (lower, upper) = (self.lower * factor, self.upper * factor);
        if factor > 0.0 { Self { lower, upper } } else { Self { lower: upper, upper: lower } }
    }

    /// The values of a sum after adding a term that is either zero or `weight`.
    pub(crate) fn with_optional(self, weight: f64) -> Self {
        Self { lower: self.lower + weight.min(0.0), upper: self.upper + weight.max(0.0) }
    }

    pub(crate) fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    pub(crate) fn covers(self, other: Self) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    pub(crate) fn misses(self, other: Self) -> bool {
        self.lower > other.upper || other.lower > self.upper
    }

    /// How far `value` lies outside.
    pub(crate) fn excess(self, value: f64) -> f64 {
        (self.lower - value).max(value - self.upper).max(0.0)
    }
}
