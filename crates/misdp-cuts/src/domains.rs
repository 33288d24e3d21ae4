//! What a cut may assume of the variables, and sums that know their rounding error.

/// The bounds and the integrality on which a cut may rely.
#[derive(Clone, Copy, Debug)]
pub struct Domains<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub integer: &'a [bool],
}

impl Domains<'_> {
    /// The least value of `c x` for `x` within its bounds and `c` within `error` of `coefficient`.
    #[inline]
    pub(crate) fn least(&self, variable: usize, coefficient: f64, error: f64) -> f64 {
        let product = |factor: f64, bound: f64| if factor == 0.0 { 0.0 } else { factor * bound };
        let at = |bound: f64| product(coefficient - error.copysign(bound), bound);
        at(self.lower[variable]).min(at(self.upper[variable]))
    }
}

/// Each term of a [`Total`] may be the rounded result of this many operations.
const OPERATIONS_PER_TERM: u32 = 3;

/// A sum that can be rounded down.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Total {
    pub(crate) value: f64,
    magnitude: f64,
    count: u32,
}

impl Total {
    pub(crate) fn of(value: f64) -> Self {
        Self { value, magnitude: value.abs(), count: 1 }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline]
    pub(crate) fn add(&mut self, term: f64) {
        self.value += term;
        self.magnitude += term.abs();
        self.count += 1;
    }

    #[inline]
    pub(crate) fn error(&self) -> f64 {
        f64::from(self.count + OPERATIONS_PER_TERM) * f64::EPSILON * self.magnitude
    }

    pub(crate) fn floor(&self) -> f64 {
        self.value - self.error()
    }
}
