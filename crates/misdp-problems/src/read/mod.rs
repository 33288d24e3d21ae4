//! The options that a file cannot hold, and the step from a file's plain data to the catalog's types.

pub(crate) mod json;

use misdp_formulations::Quadratic;
use misdp_io::Source;
pub(crate) use misdp_readers::graphs::Weights;
use misdp_readers::{Format, Reader, Repeats, graphs};
pub(crate) use misdp_readers::{biqcrunch, knapsack, lp, qaplib, qplib, tsplib};

use crate::{Error, Graph};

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

impl Reading<'_> {
    pub(crate) fn reader(&mut self) -> Reader<'_> {
        Reader {
            source: self.source,
            format: self.format,
            is_format_stated: self.options.format.is_some(),
            repeats: self.options.repeats,
            notes: &mut self.notes,
        }
    }

    pub(crate) fn graph(&mut self, uses: Weights) -> Result<Graph, Error> {
        let data = graphs::read(&mut self.reader(), uses)?;
        let mut graph = Graph::new(data.order, data.edges)?;
        if let Some(names) = data.names {
            graph = graph.with_names(names)?;
        }
        match data.vertex_weights {
            Some(weights) => graph.with_vertex_weights(weights),
            None => Ok(graph),
        }
    }
}

pub(crate) fn read_sparse(reading: &mut Reading<'_>) -> misdp_io::Result<(usize, Quadratic)> {
    graphs::read_sparse(&mut reading.reader())
}
