//! Solutions that are not solutions.

use std::fmt::Display;

/// Why something is not a feasible solution of an instance.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Rejection(String);

impl Rejection {
    /// A rejection for this reason.
    pub fn new(reason: impl Display) -> Self {
        Self(reason.to_string())
    }

    /// Rejects a solution with `found` entries where `expected` are needed.
    pub(crate) fn check_length(found: usize, expected: usize) -> Result<(), Self> {
        require!(found == expected, "the solution has {found} entries, but needs {expected}");
        Ok(())
    }
}

/// Returns a [`Rejection`] with this message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Rejection::new(format_args!($($message)+)));
        }
    };
}

pub(crate) use require;
