//! Numbers and points as they cross to another rank or into a checkpoint, whose format they are part of.

use serde::{Deserialize, Serialize};

/// A number that takes two bytes instead of eight if it is a small integer, as most in models and solutions are.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Number {
    Whole(i32),
    Real(f64),
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        if f64::from(value as i32) == value { Self::Whole(value as i32) } else { Self::Real(value) }
    }
}

impl From<Number> for f64 {
    fn from(number: Number) -> Self {
        match number {
            Number::Whole(value) => value.into(),
            Number::Real(value) => value,
        }
    }
}

/// A point of the model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point(Vec<Number>);

impl Point {
    pub(crate) fn new(values: &[f64]) -> Self {
        Self(values.iter().map(|&value| value.into()).collect())
    }

    pub(crate) fn values(&self) -> Vec<f64> {
        self.0.iter().map(|&number| number.into()).collect()
    }
}

/// Encoding into memory fails only for a type that postcard cannot represent, whatever the input.
pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("nodes and messages use only what postcard can encode")
}
