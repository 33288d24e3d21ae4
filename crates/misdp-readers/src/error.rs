//! Bad instances.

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
    #[doc(hidden)]
    pub fn invalid(field: &str, cause: impl Display) -> Self {
        Self::Invalid { field: field.to_owned(), cause: cause.to_string() }
    }

    /// Lists the choices, and suggests the closest if one is close.
    #[doc(hidden)]
    pub fn unknown_name(kind: &str, name: &str, choices: &[&str]) -> Self {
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
