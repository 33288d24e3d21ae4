//! Shorthands for a solver that composes steps. The checker relies on none of this.

use crate::Dyadic;
use crate::step::{Form, Number, Source, Sum};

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

impl Form {
    /// The same function, if its numbers fit.
    pub fn exact(function: &crate::kernel::Affine) -> Option<Self> {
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
