//! Floats as the decimals that were written.
//!
//! Two decimals of up to 15 significant digits never round to the same float. So a number that a person wrote is the
//! shortest decimal that rounds to its float, and a model needs to store nothing else to keep it.

use std::fmt;

use crate::tolerance::{SHORT_BITS, WRITTEN_DIGITS, WRITTEN_PLACES};

/// Up to this many significant digits survive the trip through a float.
const FAITHFUL_DIGITS: u32 = 15;
/// The powers of ten that floats hold exactly.
const POWERS_OF_TEN: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = 10.0 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};
/// Floats hold every integer up to this one.
pub const LARGEST_WHOLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// The number `significand * 10^exponent`. The significand does not end in 0, unless the number is 0.
///
/// ```
/// use misdp_model::Decimal;
///
/// let price = Decimal::shortest(10000.10).unwrap();
/// assert_eq!((price.significand(), price.exponent()), (100001, -1));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Decimal {
    significand: i64,
    exponent: i32,
}

impl Decimal {
    /// The decimal with the fewest digits that rounds to `number`, if that is finite.
    pub fn shortest(number: f64) -> Option<Self> {
        Self::faithful(number).or_else(|| Self::printed(number))
    }

    /// The same, if it is short enough to have been written rather than computed and rounded, as 1/3 is.
    #[doc(hidden)]
    pub fn written(number: f64) -> Option<Self> {
        Self::faithful(number).filter(|decimal| decimal.is_within(WRITTEN_DIGITS, WRITTEN_PLACES))
    }

    /// The digits, with the sign.
    pub fn significand(self) -> i64 {
        self.significand
    }

    /// The power of ten that the significand is multiplied by.
    pub fn exponent(self) -> i32 {
        self.exponent
    }

    /// Whether it has at most this many significant digits, or else at most this many places.
    pub(crate) fn is_within(self, digits: u32, places: i32) -> bool {
        self.digits() <= digits || self.exponent >= -places
    }

    /// The number of significant digits.
    pub(crate) fn digits(self) -> u32 {
        self.significand.unsigned_abs().checked_ilog10().map_or(0, |power| power + 1)
    }

    /// How many times `10^exponent` goes into the number, if that is whole and fits.
    pub(crate) fn in_units_of(self, exponent: i32) -> Option<i128> {
        if self.significand == 0 {
            return Some(0);
        }
        let zeros = u32::try_from(self.exponent - exponent).ok()?;
        10i128.checked_pow(zeros)?.checked_mul(self.significand.into())
    }

    fn new(mut significand: i64, mut exponent: i32) -> Self {
        while significand != 0 && significand % 10 == 0 {
            significand /= 10;
            exponent += 1;
        }
        Self { significand, exponent }
    }

    /// The decimal of at most 15 digits that rounds to `number`, if there is one. Most need no printing.
    fn faithful(number: f64) -> Option<Self> {
        if number.abs() < POWERS_OF_TEN[FAITHFUL_DIGITS as usize] && number.fract() == 0.0 {
            return Some(Self::new(number as i64, 0));
        }
        let places = f64::from(FAITHFUL_DIGITS - 1) - number.abs().log10().floor();
        if !(0.0..POWERS_OF_TEN.len() as f64).contains(&places) {
            return Self::printed(number).filter(|decimal| decimal.digits() <= FAITHFUL_DIGITS);
        }
        let power = POWERS_OF_TEN[places as usize];
        let significand = (number * power).round();
        // Both operands are exact, so the quotient is the float that the decimal rounds to.
        if significand / power != number {
            return None;
        }
        Some(Self::new(significand as i64, -places as i32))
    }

    fn printed(number: f64) -> Option<Self> {
        let text = format!("{number:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let (whole, places) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let significand = format!("{whole}{places}").parse().ok()?;
        Some(Self::new(significand, exponent.parse::<i32>().ok()? - places.len() as i32))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}e{}", self.significand, self.exponent)
    }
}

/// Whether a float is an integer or a binary fraction that no rounding went into.
#[inline]
pub fn is_short_binary(number: f64) -> bool {
    number.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - SHORT_BITS
        || number.abs() <= LARGEST_WHOLE && (number as i64) as f64 == number
}

/// The greatest decimal of which some written numbers are all whole multiples.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Grid {
    divisor: i128,
    exponent: i32,
}

impl Grid {
    /// `None` if a number is not [written](Decimal::written), or they are too far apart in size. Zeros alone give 1.
    pub fn of(numbers: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut grid: Option<Self> = None;
        for number in numbers.into_iter().filter(|&number| number != 0.0) {
            let decimal = Decimal::written(number)?;
            let Self { divisor, exponent } = grid.unwrap_or(Self { divisor: 0, exponent: decimal.exponent });
            let finer = exponent.min(decimal.exponent);
            let divisor = divisor.checked_mul(10i128.checked_pow(exponent.abs_diff(finer))?)?;
            grid = Some(Self { divisor: gcd(decimal.in_units_of(finer)?.abs(), divisor), exponent: finer });
        }
        Some(grid.unwrap_or(Self { divisor: 1, exponent: 0 }))
    }

    /// How many steps of the grid make up one of its numbers.
    #[inline]
    pub fn steps(self, number: f64) -> Option<i128> {
        Some(Decimal::written(number)?.in_units_of(self.exponent)? / self.divisor)
    }

    /// The float that is nearest to this many steps.
    pub fn value(self, steps: i128) -> Option<f64> {
        format!("{}e{}", steps.checked_mul(self.divisor)?, self.exponent).parse().ok()
    }
}

fn gcd(first: i128, second: i128) -> i128 {
    match second {
        0 => first,
        1 => 1,
        _ => gcd(second, first % second),
    }
}

/// The float nearest to the difference of two written numbers: 10000.3 - 10000.1 gives 0.2. Others subtract as floats.
pub(crate) fn difference(first: f64, second: f64) -> f64 {
    let exact = || {
        let grid = Grid::of([first, second])?;
        grid.value(grid.steps(first)?.checked_sub(grid.steps(second)?)?)
    };
    if first == 0.0 || second == 0.0 || is_short_binary(first) && is_short_binary(second) {
        return first - second;
    }
    exact().unwrap_or(first - second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_written_decimal_comes_back_from_its_float() {
        for significand in [1, -3, 100_001, 50_000_007, 999_999_999_999, -123_456_789_012_345, 999_999_999_999_999] {
            for exponent in -290..290 {
                let decimal = Decimal { significand, exponent };
                assert_eq!(Decimal::shortest(decimal.to_string().parse().unwrap()), Some(decimal));
            }
        }
        assert_eq!(Decimal::shortest(0.1 + 0.2), Some(Decimal::new(30_000_000_000_000_004, -17)));
        assert_eq!([f64::NAN, f64::INFINITY].map(Decimal::shortest), [None; 2]);
    }

    #[test]
    fn a_grid_counts_written_numbers_in_whole_steps() {
        let grid = Grid::of([0.15, 0.0, -2.5, 1e7]).unwrap();
        assert_eq!((grid.value(1), grid.steps(-2.5), grid.steps(1e7)), (Some(0.05), Some(-50), Some(200_000_000)));
        assert_eq!(Grid::of([1.0, 1.0 / 3.0]), None);
        assert_eq!(Grid::of([1e-30, 1e30]), None);
        assert_eq!(difference(10000.3, 10000.1), 0.2);
    }
}
