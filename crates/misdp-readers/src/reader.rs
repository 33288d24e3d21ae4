//! A file being read, and what the user has said about it.

use misdp_io::Source;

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

/// A file being read.
#[doc(hidden)]
pub struct Reader<'a> {
    pub source: &'a Source,
    pub format: Format,
    /// Whether the user named the format.
    pub is_format_stated: bool,
    pub repeats: Option<Repeats>,
    /// What was passed over or merged.
    pub notes: &'a mut Vec<String>,
}
