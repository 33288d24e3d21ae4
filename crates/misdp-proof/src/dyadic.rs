//! Exact arithmetic on the dyadic rationals m * 2^e, which include every finite `f64`.
//!
//! They are closed under addition and multiplication. The mantissa is an `i128` until a checked operation overflows,
//! and a big integer from then on, so no operation here can wrap or round.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

/// A rational number whose denominator is a power of two. It prints as an integer or as a fraction in lowest terms.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Dyadic {
    /// Odd, or zero with a zero exponent, so that equal numbers have equal fields.
    mantissa: Mantissa,
    exponent: i64,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Mantissa {
    Small(i128),
    /// Only for what does not fit an `i128`.
    Big(Box<BigInt>),
}
use Mantissa::{Big, Small};

impl Dyadic {
    /// The numerator in lowest terms.
    pub fn numerator(&self) -> BigInt {
        self.big_at(self.exponent.min(0))
    }

    /// The denominator in lowest terms.
    pub fn denominator(&self) -> BigInt {
        BigInt::from(1) << (-self.exponent).max(0)
    }

    /// An `f64` within a few rounding errors of this number, and equal to it if there is one. No verdict relies on it.
    pub fn to_f64(&self) -> f64 {
        let (mantissa, exponent) = match &self.mantissa {
            Small(small) => (*small as f64, self.exponent),
            Big(big) => {
                let dropped = big.bits() as i64 - 100;
                ((&**big >> dropped).to_f64().unwrap_or(f64::NAN), self.exponent + dropped)
            }
        };
        let exponent = exponent.clamp(-2000, 2000) as i32;
        mantissa * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
    }
}

/// Arithmetic for the sibling crates.
#[doc(hidden)]
impl Dyadic {
    pub const ZERO: Self = Self { mantissa: Small(0), exponent: 0 };
    pub const ONE: Self = Self { mantissa: Small(1), exponent: 0 };

    /// `mantissa * 2^exponent`.
    #[inline]
    pub fn new(mantissa: i128, exponent: i64) -> Self {
        if mantissa == 0 {
            return Self::ZERO;
        }
        let twos = mantissa.trailing_zeros();
        Self { mantissa: Small(mantissa >> twos), exponent: exponent + i64::from(twos) }
    }

    /// The exact value, read from the bits of IEEE 754 binary64. `None` for an infinity or a NaN.
    #[inline]
    pub fn from_f64(value: f64) -> Option<Self> {
        let bits = value.to_bits();
        let (biased, fraction) = ((bits >> 52 & 0x7ff) as i64, i128::from(bits & ((1 << 52) - 1)));
        let magnitude = if biased == 0 { fraction } else { fraction | 1 << 52 };
        (biased != 0x7ff).then(|| Self::new(if bits >> 63 == 1 { -magnitude } else { magnitude }, biased.max(1) - 1075))
    }

    /// The odd mantissa and the exponent, if the mantissa is small.
    pub fn parts(&self) -> Option<(i128, i64)> {
        if let Small(small) = self.mantissa { Some((small, self.exponent)) } else { None }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.mantissa, Small(0))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.mantissa {
            Small(small) => *small < 0,
            Big(big) => big.is_negative(),
        }
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.exponent >= 0
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// `self * 2^power`.
    #[inline]
    pub fn shifted(mut self, power: i64) -> Self {
        if !self.is_zero() {
            self.exponent += power;
        }
        self
    }

    /// The greatest integer that is at most `self / divisor`. The divisor must not be zero.
    pub fn floor_div(&self, divisor: &Self) -> Self {
        let exponent = self.exponent.min(divisor.exponent);
        match (self.small_at(exponent), divisor.small_at(exponent)) {
            (Some(a), Some(b)) if a != i128::MIN => Self::new(Integer::div_floor(&a, &b), 0),
            _ => Self::from_big(self.big_at(exponent).div_floor(&divisor.big_at(exponent)), 0),
        }
    }

    /// The greatest multiple of the positive `step` that is at most `self`.
    pub fn floor_to(&self, step: &Self) -> Self {
        &self.floor_div(step) * step
    }

    /// The least multiple of the positive `step` that is at least `self`.
    pub fn ceil_to(&self, step: &Self) -> Self {
        -&(-self).floor_to(step)
    }

    /// `self / divisor`, if that is dyadic. The divisor must not be zero.
    pub fn exact_div(&self, divisor: &Self) -> Option<Self> {
        let exponent = self.exponent - divisor.exponent;
        // An odd number is not `i128::MIN`, so the division cannot overflow.
        if let (Small(a), Small(b)) = (&self.mantissa, &divisor.mantissa) {
            return (a % b == 0).then(|| Self::new(a / b, exponent));
        }
        let (quotient, remainder) = self.big_at(self.exponent).div_rem(&divisor.big_at(divisor.exponent));
        remainder.is_zero().then(|| Self::from_big(quotient, exponent))
    }

    /// The greatest number of which both are integer multiples; zero if both are.
    pub fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return (self + other).abs();
        }
        let exponent = self.exponent.min(other.exponent);
        match (&self.mantissa, &other.mantissa) {
            (Small(1), _) => Self::new(1, exponent),
            (Small(a), Small(b)) => Self::new(a.gcd(b), exponent),
            _ => Self::from_big(self.big_at(self.exponent).gcd(&other.big_at(other.exponent)), exponent),
        }
    }

    /// `mantissa * 2^exponent`.
    pub fn from_big(mantissa: BigInt, exponent: i64) -> Self {
        let Some(twos) = mantissa.trailing_zeros() else { return Self::ZERO };
        let odd = mantissa >> twos;
        Self { mantissa: odd.to_i128().map_or_else(|| Big(Box::new(odd)), Small), exponent: exponent + twos as i64 }
    }

    /// The mantissa for an exponent that is at most this number's own, if it fits.
    #[inline]
    fn small_at(&self, exponent: i64) -> Option<i128> {
        let Small(small) = self.mantissa else { return None };
        let shift = self.exponent - exponent;
        (shift < 127 && (small << shift) >> shift == small).then(|| small << shift)
    }

    fn big_at(&self, exponent: i64) -> BigInt {
        match &self.mantissa {
            Small(small) => BigInt::from(*small) << (self.exponent - exponent),
            Big(big) => &**big << (self.exponent - exponent),
        }
    }
}

impl Default for Dyadic {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Dyadic {
    #[inline]
    fn from(integer: i64) -> Self {
        Self::new(integer.into(), 0)
    }
}

impl Add for &Dyadic {
    type Output = Dyadic;

    #[inline]
    fn add(self, other: Self) -> Dyadic {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        let exponent = self.exponent.min(other.exponent);
        match self.small_at(exponent).zip(other.small_at(exponent)).and_then(|(a, b)| a.checked_add(b)) {
            Some(sum) => Dyadic::new(sum, exponent),
            None => Dyadic::from_big(self.big_at(exponent) + other.big_at(exponent), exponent),
        }
    }
}

impl AddAssign<&Dyadic> for Dyadic {
    #[inline]
    fn add_assign(&mut self, other: &Dyadic) {
        *self = &*self + other;
    }
}

impl Sub for &Dyadic {
    type Output = Dyadic;

    #[inline]
    fn sub(self, other: Self) -> Dyadic {
        self + &-other
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    #[inline]
    fn mul(self, other: Self) -> Dyadic {
        let exponent = self.exponent + other.exponent;
        if let (Small(a), Small(b)) = (&self.mantissa, &other.mantissa)
            && let Some(product) = a.checked_mul(*b)
        {
            return Dyadic::new(product, exponent);
        }
        Dyadic::from_big(self.big_at(self.exponent) * other.big_at(other.exponent), exponent)
    }
}

impl Neg for &Dyadic {
    type Output = Dyadic;

    #[inline]
    fn neg(self) -> Dyadic {
        // The odd numbers of `i128` are symmetric about zero.
        let mantissa = match &self.mantissa {
            Small(small) => Small(-small),
            Big(big) => Big(Box::new(-&**big)),
        };
        Dyadic { mantissa, exponent: self.exponent }
    }
}

impl Ord for Dyadic {
    fn cmp(&self, other: &Self) -> Ordering {
        let difference = self - other;
        difference.is_positive().cmp(&difference.is_negative())
    }
}

impl PartialOrd for Dyadic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Dyadic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.numerator())?;
        if self.is_integer() { Ok(()) } else { write!(f, "/{}", self.denominator()) }
    }
}
