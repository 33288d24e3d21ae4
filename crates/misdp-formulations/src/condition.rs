//! Conditions on the value of a function.

use crate::whole::Homogeneous;
use crate::{Error, MatrixQuadratic, Quadratic};

/// The constraint `lower <= function <= upper`.
#[derive(Debug, Clone, PartialEq)]
pub struct Condition<F> {
    pub(crate) function: F,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl<F> Condition<F> {
    /// The function that is constrained.
    pub fn function(&self) -> &F {
        &self.function
    }

    /// The least value allowed, or minus infinity.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The greatest value allowed, or infinity.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The pair whose binary product this condition sets to 0, if that is all that it says about `function`.
    pub(crate) fn excluded_pair(&self, function: &Quadratic) -> Option<(usize, usize)> {
        let &(i, j, _) = function.terms.first()?;
        let one_pair = i != j && function.terms.iter().all(|&(k, l, _)| (k, l) == (i, j) || (l, k) == (i, j));
        let allows = |product: f64| (self.lower..=self.upper).contains(&function.sum(|_, _| product));
        (one_pair && allows(0.0) && !allows(1.0)).then_some((i, j))
    }

    pub(crate) fn validate_sides(&self, field: &str) -> Result<(), Error> {
        let sound = self.lower < f64::INFINITY && self.upper > f64::NEG_INFINITY;
        if sound { Ok(()) } else { Err(Error::invalid(field, "has a right side that is not finite")) }
    }
}

impl<F: Homogeneous> Homogeneous for Condition<F> {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        self.function.numbers().chain([&mut self.lower, &mut self.upper])
    }
}

macro_rules! comparisons {
    ($($function:ty),*) => {$(
        impl $function {
            /// The condition `lower <= self <= upper`; either side may be infinite.
            pub fn between(self, lower: f64, upper: f64) -> Condition<Self> {
                Condition { function: self, lower, upper }
            }

            /// The condition `self <= limit`.
            pub fn at_most(self, limit: f64) -> Condition<Self> {
                self.between(f64::NEG_INFINITY, limit)
            }

            /// The condition `self >= limit`.
            pub fn at_least(self, limit: f64) -> Condition<Self> {
                self.between(limit, f64::INFINITY)
            }

            /// The condition `self == value`.
            pub fn equals(self, value: f64) -> Condition<Self> {
                self.between(value, value)
            }
        }
    )*};
}

comparisons!(Quadratic, MatrixQuadratic);
