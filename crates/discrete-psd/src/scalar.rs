//! The number types that matrices may hold.

use std::fmt::Display;

use ndarray::{Array2, ArrayRef2};
use num_bigint::BigInt;
use num_rational::{BigRational, Ratio};
use num_traits::{ToPrimitive, Zero};

use crate::Error;

mod sealed {
    use super::{BigRational, Display};

    pub trait Scalar: Clone + PartialEq + Display {
        /// The value, if it is cheaply seen to be a small integer.
        fn small(&self) -> Option<i64>;
        /// The exact value, if it is finite.
        fn rational(&self) -> Option<BigRational>;
    }

    pub trait Entry: Copy {
        const ZERO: Self;
        const ONE: Self;
        /// A second 1 for unsigned types, so that testing for it accepts nothing new.
        const MINUS_ONE: Self;
        fn is_opposite_of(self, other: Self) -> bool;
        /// Copies a row into bytes. It succeeds on any ternary row, and only where no value changes.
        fn narrow(row: &[Self], bytes: &mut [i8]) -> bool;
    }
}

/// A number with an exact rational value: a primitive number, a [`BigInt`], or a `Ratio` of `i32`, `i64` or `BigInt`.
///
/// A float stands for exactly the number that it stores, so `0.1` is not one tenth. The trait is sealed.
pub trait Scalar: sealed::Scalar {}

/// A primitive number, as held by a {0,1}, {±1} or {0,±1} matrix. The trait is sealed.
pub trait Entry: Scalar + sealed::Entry {}

macro_rules! integers {
    ($minus_one:literal, $offset:literal: $($type:ty)*) => {$(
        impl Scalar for $type {}
        impl sealed::Scalar for $type {
            fn small(&self) -> Option<i64> {
                self.to_i64()
            }
            fn rational(&self) -> Option<BigRational> {
                Some(BigInt::from(*self).into())
            }
        }
        impl Entry for $type {}
        impl sealed::Entry for $type {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const MINUS_ONE: Self = $minus_one;
            #[inline]
            fn is_opposite_of(self, other: Self) -> bool {
                self == other.wrapping_neg()
            }
            fn narrow(row: &[Self], bytes: &mut [i8]) -> bool {
                let mut bits = 0;
                for (byte, &entry) in bytes.iter_mut().zip(row) {
                    *byte = entry as i8;
                    bits |= entry.wrapping_add($offset);
                }
                bits & !3 == 0
            }
        }
    )*};
}
integers!(-1, 1: i8 i16 i32 i64 i128 isize);
integers!(1, 0: u8 u16 u32 u64 u128 usize);

macro_rules! floats {
    ($($type:ty)*) => {$(
        impl Scalar for $type {}
        impl sealed::Scalar for $type {
            fn small(&self) -> Option<i64> {
                self.to_i64().filter(|_| self.fract() == 0.0)
            }
            fn rational(&self) -> Option<BigRational> {
                BigRational::from_float(*self)
            }
        }
        impl Entry for $type {}
        impl sealed::Entry for $type {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const MINUS_ONE: Self = -1.0;
            #[inline]
            fn is_opposite_of(self, other: Self) -> bool {
                self == -other
            }
            fn narrow(row: &[Self], bytes: &mut [i8]) -> bool {
                let mut is_ternary = true;
                for (byte, &entry) in bytes.iter_mut().zip(row) {
                    *byte = i8::from(entry > 0.0) - i8::from(entry < 0.0);
                    is_ternary &= (entry == 0.0) | (entry.abs() == 1.0);
                }
                is_ternary
            }
        }
    )*};
}
floats!(f32 f64);

impl Scalar for BigInt {}
impl sealed::Scalar for BigInt {
    fn small(&self) -> Option<i64> {
        self.to_i64()
    }
    fn rational(&self) -> Option<BigRational> {
        Some(self.clone().into())
    }
}

macro_rules! ratios {
    ($($type:ty)*) => {$(
        impl Scalar for Ratio<$type> {}
        impl sealed::Scalar for Ratio<$type> {
            fn small(&self) -> Option<i64> {
                self.numer().to_i64().filter(|_| self.is_integer())
            }
            fn rational(&self) -> Option<BigRational> {
                let (numerator, denominator) = self.clone().into_raw();
                (!denominator.is_zero()).then(|| BigRational::new(numerator.into(), denominator.into()))
            }
        }
    )*};
}
ratios!(i32 i64 BigInt);

/// The exact values of any matrix.
pub(crate) fn rationals<T: Scalar>(matrix: &ArrayRef2<T>) -> Result<Array2<BigRational>, Error> {
    let mut values = Array2::zeros(matrix.dim());
    for ((row, column), entry) in matrix.indexed_iter() {
        values[[row, column]] = entry.rational().ok_or(Error::NotFinite { row, column })?;
    }
    Ok(values)
}

/// The exact values of a matrix that must be symmetric.
pub(crate) fn symmetric_rationals<T: Scalar>(matrix: &ArrayRef2<T>) -> Result<Array2<BigRational>, Error> {
    crate::error::square_order(matrix.dim())?;
    let values = rationals(matrix)?;
    require_symmetric(matrix)?;
    Ok(values)
}

/// Names the first entry of a square matrix that differs from its mirror image.
pub(crate) fn require_symmetric<T: Scalar>(matrix: &ArrayRef2<T>) -> Result<(), Error> {
    for row in 0..matrix.nrows() {
        for column in row + 1..matrix.ncols() {
            let (value, mirror) = (&matrix[[row, column]], &matrix[[column, row]]);
            if value != mirror {
                return Err(Error::NotSymmetric { row, column, value: value.to_string(), mirror: mirror.to_string() });
            }
        }
    }
    Ok(())
}

/// The value of an entry that is 0, 1 or -1.
#[inline]
pub(crate) fn ternary<T: Entry>(entry: T) -> Option<i8> {
    [(T::ZERO, 0), (T::ONE, 1), (T::MINUS_ONE, -1)].into_iter().find(|(letter, _)| entry == *letter).map(|pair| pair.1)
}
