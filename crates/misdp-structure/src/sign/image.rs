//! A variable as a function of the sign vector.

use crate::Interval;

/// The values of `z_0 z_i`, `z_0 z_j` and `z_i z_j` that sign vectors give.
pub const PATTERNS: [[f64; 3]; 4] = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];

/// `constant + on_first * z_0 z_first + on_second * z_0 z_second + on_pair * z_first z_second`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Image {
    pub first: u16,
    pub second: u16,
    pub constant: f64,
    pub on_first: f64,
    pub on_second: f64,
    pub on_pair: f64,
}

impl Image {
    /// The value when `z_0 z_first`, `z_0 z_second` and `z_first z_second` are these.
    #[inline]
    pub fn at(&self, [first, second, pair]: [f64; 3]) -> f64 {
        self.constant + self.on_first * first + self.on_second * second + self.on_pair * pair
    }

    /// The terms as (row, column, coefficient) with row > column.
    #[inline]
    pub fn terms(&self) -> impl Iterator<Item = (usize, usize, f64)> + use<> {
        let (first, second) = (usize::from(self.first), usize::from(self.second));
        let terms = [(first, 0, self.on_first), (second, 0, self.on_second), (first, second, self.on_pair)];
        terms.into_iter().filter(|term| term.2 != 0.0)
    }

    /// A bound on the absolute value.
    #[inline]
    pub fn size(&self) -> f64 {
        self.constant.abs() + self.on_first.abs() + self.on_second.abs() + self.on_pair.abs()
    }

    pub(super) fn map(self, factor: impl Fn(f64) -> f64) -> Self {
        let [constant, on_first, on_second, on_pair] =
            [self.constant, self.on_first, self.on_second, self.on_pair].map(factor);
        Self { constant, on_first, on_second, on_pair, ..self }
    }

    pub(super) fn plus(self, offset: f64) -> Self {
        Self { constant: self.constant + offset, ..self }
    }

    /// The least and the greatest value.
    pub fn range(&self) -> Interval {
        PATTERNS.into_iter().fold(Interval::EMPTY, |range, pattern| range.hull(Interval::at(self.at(pattern))))
    }

    /// Whether every value is an integer.
    pub fn is_whole(&self) -> bool {
        PATTERNS.into_iter().all(|pattern| self.at(pattern).fract() == 0.0)
    }
}
