//! Bad instances, and solutions that are not solutions.

use std::fmt::Display;

use misdp_io::text::quote;

/// Why an instance cannot be read or formulated.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is at fault. The error names it, and the line where there is one.
    #[error(transparent)]
    File(#[from] misdp_io::Error),
    /// The data make no sense, or the formulation cannot express them.
    #[error("`{field}` {cause}")]
    Invalid {
        /// The part of the data at fault.
        field: String,
        /// What is wrong with it, as the rest of a sentence.
        cause: String,
    },
    /// A problem, a formulation or a format was asked for by a name that it does not have.
    #[error("{0}")]
    UnknownName(String),
    /// The model is too large, or a product of the data overflows.
    #[error(transparent)]
    Model(misdp_formulations::Error),
}

impl Error {
    pub(crate) fn invalid(field: &str, cause: impl Display) -> Self {
        Self::Invalid { field: field.to_owned(), cause: cause.to_string() }
    }

    /// Lists the choices, and suggests the closest if one is close.
    pub(crate) fn unknown_name(kind: &str, name: &str, choices: &[&str]) -> Self {
        let typed: String = name.to_lowercase().chars().take(100).collect();
        let scored = choices.iter().map(|choice| (strsim::jaro_winkler(&typed, choice), choice));
        let closest = scored.filter(|(score, _)| *score > 0.75).max_by(|a, b| a.0.total_cmp(&b.0));
        let hint = closest.map_or(".".to_owned(), |(_, choice)| format!("; did you mean `{choice}`?"));
        Self::UnknownName(format!("there is no {kind} {}{hint} The choices are: {}", quote(name), choices.join(", ")))
    }
}

impl From<misdp_formulations::Error> for Error {
    fn from(error: misdp_formulations::Error) -> Self {
        match error {
            misdp_formulations::Error::Invalid { field, cause } => Self::Invalid { field, cause },
            other => Self::Model(other),
        }
    }
}

impl From<misdp_model::ModelError> for Error {
    fn from(error: misdp_model::ModelError) -> Self {
        Self::Model(error.into())
    }
}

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
