//! The readers, and the options that a file cannot hold.

pub(crate) mod biqcrunch;
mod edge_list;
mod format;
mod graphs;
pub(crate) mod json;
pub(crate) mod knapsack;
pub(crate) mod lp;
mod lp_tokens;
mod metis;
pub(crate) mod qaplib;
pub(crate) mod qplib;
mod tsp_distance;
pub(crate) mod tsplib;

pub use format::Format;
pub(crate) use graphs::{Weights, read_sparse};
use misdp_io::Source;
use misdp_io::text::Cursor;

use crate::Error;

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

/// What the command line adds to a file.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ReadOptions {
    pub(crate) problem: Option<String>,
    pub(crate) format: Option<Format>,
    pub(crate) classes: Option<usize>,
    pub(crate) sizes: Option<Vec<usize>>,
    pub(crate) exactly: bool,
    pub(crate) values: Option<Vec<f64>>,
    pub(crate) repeats: Option<Repeats>,
}

impl ReadOptions {
    /// No options: the file must say what it holds.
    pub fn new() -> Self {
        Self::default()
    }

    /// The problem's name (`--problem`).
    #[must_use]
    pub fn problem(self, name: impl Into<String>) -> Self {
        Self { problem: Some(name.into()), ..self }
    }

    /// The file's format (`--format`).
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The number of classes (`-k`).
    #[must_use]
    pub fn classes(self, classes: usize) -> Self {
        Self { classes: Some(classes), ..self }
    }

    /// The classes' sizes (`--sizes`).
    #[must_use]
    pub fn sizes(self, sizes: impl Into<Vec<usize>>) -> Self {
        Self { sizes: Some(sizes.into()), ..self }
    }

    /// Whether every class must be used (`--exactly`).
    #[must_use]
    pub fn exactly(self, exactly: bool) -> Self {
        Self { exactly, ..self }
    }

    /// The values that a missing entry of a matrix may take (`--values`).
    #[must_use]
    pub fn values(self, values: impl Into<Vec<f64>>) -> Self {
        Self { values: Some(values.into()), ..self }
    }

    /// What to make of repeated edges (`--repeats`).
    #[must_use]
    pub fn repeats(self, repeats: Repeats) -> Self {
        Self { repeats: Some(repeats), ..self }
    }

    /// The options that were given and belong to some problems only.
    pub(crate) fn given(&self) -> impl Iterator<Item = Flag> {
        let flags = [
            (Flag::Classes, self.classes.is_some()),
            (Flag::Sizes, self.sizes.is_some()),
            (Flag::Exactly, self.exactly),
            (Flag::Values, self.values.is_some()),
        ];
        flags.into_iter().filter_map(|(flag, given)| given.then_some(flag))
    }
}

/// An option that belongs to some problems only.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flag {
    Classes,
    Sizes,
    Exactly,
    Values,
}

impl Flag {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Classes => "-k",
            Self::Sizes => "--sizes",
            Self::Exactly => "--exactly",
            Self::Values => "--values",
        }
    }

    /// The flag's value, which this problem cannot do without.
    pub(crate) fn required<T>(self, value: Option<T>) -> Result<T, Error> {
        value.ok_or_else(|| Error::invalid(self.name(), "is missing, and this problem needs it"))
    }
}

/// A file being read.
pub(crate) struct Reading<'a> {
    pub(crate) source: &'a Source,
    pub(crate) format: Format,
    pub(crate) options: &'a ReadOptions,
    pub(crate) notes: Vec<String>,
}

/// The next `count` numbers, on any lines. Memory follows the file, not the count.
fn read_numbers<'a>(cursor: &mut Cursor<'a>, count: usize, what: &'a str) -> misdp_io::Result<Vec<f64>> {
    let mut numbers = Vec::with_capacity(cursor.capacity_for(count));
    for _ in 0..count {
        numbers.push(cursor.token(what)?.number()?);
    }
    Ok(numbers)
}
