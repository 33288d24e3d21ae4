//! A file being read, and what the user has said about it.

use misdp_io::{Notes, Source};
use misdp_model::Sense;

use crate::Format;

/// What to make of an edge, or an entry of a sparse matrix, that a file lists more than once.
///
/// Without this option a list that holds every edge in both directions is read as one edge each, and other repeats are
/// refused wherever the weights matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeats {
    /// Parallel edges: add their weights.
    Sum,
    /// One edge; the weights must agree.
    Once,
}

/// The two values that the variables of a QUBO take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vartype {
    /// 0 and 1.
    Binary,
    /// -1 and 1, as in an Ising model. The matrix's diagonal holds the linear coefficients.
    Spin,
}

/// A file being read.
#[doc(hidden)]
pub struct Reader<'a> {
    pub source: &'a Source,
    pub format: Format,
    /// Whether the user named the format.
    pub is_format_stated: bool,
    pub repeats: Option<Repeats>,
    pub vartype: Option<Vartype>,
    pub sense: Option<Sense>,
    pub notes: &'a mut Notes,
}

impl Reader<'_> {
    /// Whether the user or the file's extension names the format, as against its content alone.
    pub(crate) fn is_format_named(&self) -> bool {
        self.is_format_stated || Format::from_extension(&self.source.extension()) == Some(self.format)
    }
}
