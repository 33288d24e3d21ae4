//! Why a formulation cannot be built, and the limit on its size.

use std::fmt::Display;

use misdp_model::ModelError;

/// The most coefficients that a formulation's blocks may hold. One block of order 5,000 fits.
pub const MAX_ENTRIES: usize = 13_000_000;

const MEGABYTE: f64 = (1 << 20) as f64;

/// Why a formulation cannot be built.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data make no sense, or this formulation cannot express them.
    #[error("`{field}` {cause}")]
    Invalid {
        /// The part of the data at fault.
        field: String,
        /// What is wrong with it, as the rest of a sentence.
        cause: String,
    },
    /// The model would exceed [`MAX_ENTRIES`].
    #[error("the model would hold {entries:.2e} matrix coefficients, above the limit of {MAX_ENTRIES}")]
    TooLarge {
        /// The number of coefficients, which may be beyond any integer type.
        entries: f64,
    },
    /// The model would not fit in the memory that it is allowed.
    #[error("the model would take about {:.0} MB, above the memory limit of {:.0} MB", needed / MEGABYTE, allowed / MEGABYTE)]
    #[non_exhaustive]
    OutOfMemory {
        /// An estimate, in bytes.
        needed: f64,
        /// The limit, in bytes.
        allowed: f64,
    },
    /// The model refused a number, as when a product of the data overflows.
    #[error(transparent)]
    Model(#[from] ModelError),
}

impl Error {
    pub(crate) fn invalid(field: &str, cause: impl Display) -> Self {
        Self::Invalid { field: field.to_owned(), cause: cause.to_string() }
    }
}
