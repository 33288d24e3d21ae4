//! Shorthands for a solver that composes steps. The checker relies on none of this.

use crate::Dyadic;
use crate::kernel::Affine;
use crate::step::{Form, Number, Source, Sum};

/// A coefficient below this share of the largest is what rounding has left of a zero.
const RESIDUE: f64 = 1e-13;

impl Number {
    /// The same number, if it fits.
    pub fn exact(number: &Dyadic) -> Option<Self> {
        let (mantissa, exponent) = number.parts()?;
        Some(Self { mantissa: mantissa.try_into().ok()?, exponent: exponent.try_into().ok()? })
    }

    /// The same number; zero for one that is not finite.
    pub fn from_f64(value: f64) -> Self {
        Dyadic::from_f64(value).as_ref().and_then(Self::exact).unwrap_or_default()
    }

    /// The same number if it fits, and otherwise a little more.
    pub fn above(number: &Dyadic) -> Self {
        Self::exact(number).unwrap_or_else(|| {
            let mut float = number.to_f64().max(f64::MIN);
            while Dyadic::from_f64(float).is_some_and(|exact| exact < *number) {
                float = float.next_up();
            }
            Self::from_f64(float)
        })
    }

    /// The nearest multiple of `2^exponent`.
    pub fn rounded(value: f64, exponent: i32) -> Self {
        let unit = 2f64.powi(exponent.clamp(-1000, 1000));
        Self::from_f64((value / unit).round() * unit)
    }
}

impl From<i64> for Number {
    fn from(mantissa: i64) -> Self {
        Self { mantissa, exponent: 0 }
    }
}

impl From<&Form> for Affine {
    fn from(form: &Form) -> Self {
        let terms = form.terms.iter().map(|&(index, coefficient)| (index as usize, coefficient.into())).collect();
        Self { terms, constant: form.constant.into() }
    }
}

impl Form {
    /// `function / divisor + shift`, in floating point.
    pub fn near(function: &Affine, divisor: f64, shift: f64) -> Self {
        let terms = function.terms.iter().map(|(index, factor)| (*index as u32, factor.to_f64() / divisor));
        let largest = terms.clone().fold(0.0, |largest: f64, term| largest.max(term.1.abs()));
        let terms =
            terms.filter(|term| term.1.abs() > RESIDUE * largest).map(|term| (term.0, Number::from_f64(term.1)));
        Self { terms: terms.collect(), constant: Number::from_f64(function.constant.to_f64() / divisor + shift) }
    }

    /// The same function, if its numbers fit.
    pub fn exact(function: &Affine) -> Option<Self> {
        let terms = function.terms.iter().map(|(index, factor)| Some((*index as u32, Number::exact(factor)?)));
        Some(Self { terms: terms.collect::<Option<_>>()?, constant: Number::exact(&function.constant)? })
    }
}

impl Sum {
    /// A multiple of one constraint.
    pub fn of(source: Source, multiplier: impl Into<Number>) -> Self {
        Self { terms: vec![(source, multiplier.into())], factors: Vec::new() }
    }
}
