//! The exact number that a float of the model stands for.
//!
//! A decimal is a dyadic number over a power of five. A row, a block or the objective means the same when it is
//! multiplied by a positive number, so each is cleared of its fives, and all arithmetic stays dyadic.

use misdp_model::Decimal;
use misdp_model::decimal::{LARGEST_WHOLE, is_short_binary};

use super::Fault;
use crate::Dyadic;

/// Two decimals with significands below this never round to the same float.
const FAITHFUL_SIGNIFICAND: u64 = 10u64.pow(15);

/// How floats are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// As their own binary values, in format 1.
    Binary,
    /// As the decimals that were written.
    Decimal,
}

/// The number `dyadic / 5^fives`.
struct Datum {
    dyadic: Dyadic,
    fives: u32,
    /// Whether it has so many digits that it may be the rounding of another number.
    is_long: bool,
}

/// The positive factor that makes some numbers dyadic.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    reading: Reading,
    fives: u32,
    /// How many of the numbers may have been rounded.
    pub(super) long_numbers: usize,
}

impl Datum {
    fn read(number: f64, reading: Reading) -> Result<Self, Fault> {
        let binary = Self { dyadic: Dyadic::from_f64(number).ok_or(Fault::NotFinite)?, fives: 0, is_long: false };
        let is_huge = number.abs() >= LARGEST_WHOLE;
        if reading == Reading::Binary || (binary.dyadic.is_integer() && !is_huge) {
            return Ok(binary);
        }
        let decimal = Decimal::shortest(number).ok_or(Fault::NotFinite)?;
        let is_long = decimal.significand().unsigned_abs() >= FAITHFUL_SIGNIFICAND;
        if is_long && !is_huge && is_short_binary(number) {
            return Ok(binary);
        }
        let (mut significand, mut fives) = (decimal.significand(), -decimal.exponent());
        while fives > 0 && significand % 5 == 0 {
            significand /= 5;
            fives -= 1;
        }
        let dyadic =
            &Dyadic::new(significand.into(), decimal.exponent().into()) * &power_of_five((-fives).max(0) as u32);
        Ok(Self { dyadic, fives: fives.max(0) as u32, is_long })
    }
}

impl Scale {
    pub(super) fn of(numbers: impl IntoIterator<Item = f64>, reading: Reading) -> Result<Self, Fault> {
        let mut scale = Self { reading, fives: 0, long_numbers: 0 };
        for number in numbers {
            let datum = Datum::read(number, reading)?;
            scale.fives = scale.fives.max(datum.fives);
            scale.long_numbers += usize::from(datum.is_long);
        }
        Ok(scale)
    }

    /// The factor: a power of five, over the power of two that brings it near to 1.
    pub(super) fn factor(self) -> Dyadic {
        power_of_five(self.fives).shifted(self.twos())
    }

    /// One of the numbers, times the factor.
    pub(super) fn times(self, number: f64) -> Result<Dyadic, Fault> {
        let datum = Datum::read(number, self.reading)?;
        if self.fives == 0 {
            return Ok(datum.dyadic);
        }
        Ok((&datum.dyadic * &power_of_five(self.fives - datum.fives)).shifted(self.twos()))
    }

    fn twos(self) -> i64 {
        -i64::from(7 * self.fives / 3)
    }
}

fn power_of_five(exponent: u32) -> Dyadic {
    match 5i128.checked_pow(exponent) {
        Some(power) => Dyadic::new(power, 0),
        None => &power_of_five(exponent / 2) * &power_of_five(exponent - exponent / 2),
    }
}
