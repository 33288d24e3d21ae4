//! The step from a file's plain data and the user's options to the catalog's types.

mod options;

use misdp_io::text::quote;
use misdp_io::{Notes, Source};
pub(crate) use misdp_readers::graphs::Weights;
use misdp_readers::{Format, Reader, graphs};
pub(crate) use misdp_readers::{cities, json, knapsack, programs, qaplib};
pub(crate) use options::Flag;
pub use options::ReadOptions;

use crate::labels::Labels;
use crate::negated::{Negatable, Opposite};
use crate::{Error, Graph, Instance};

/// A file being read.
pub(crate) struct Reading<'a> {
    pub(crate) source: &'a Source,
    pub(crate) format: Format,
    pub(crate) options: &'a ReadOptions,
    pub(crate) notes: Notes,
}

impl Reading<'_> {
    pub(crate) fn reader(&mut self) -> Reader<'_> {
        Reader {
            source: self.source,
            format: self.format,
            is_format_stated: self.options.format.is_some(),
            repeats: self.options.repeats,
            vartype: self.options.vartype,
            sense: self.options.sense,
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

    /// The problem in the sense that the user asked for.
    pub(crate) fn directed(&self, problem: impl Negatable) -> Instance {
        match self.options.sense {
            Some(sense) if sense != problem.sense() => Instance::unnamed(Opposite::of(problem)),
            _ => Instance::unnamed(problem),
        }
    }

    /// The objects that `--fix` names, each once, with their values.
    pub(crate) fn fixed_values(&self, labels: &Labels) -> Result<Vec<(usize, f64)>, Error> {
        let refuse = |name: &str, fault: &str| Error::invalid("--fix", format_args!("names {}{fault}", quote(name)));
        let finder = labels.finder();
        let mut is_fixed = vec![false; labels.count()];
        let mut fixed = Vec::new();
        for (name, value) in &self.options.fixed {
            let object = finder(name).ok_or_else(|| refuse(name, ", which the file does not have"))?;
            if std::mem::replace(&mut is_fixed[object], true) {
                return Err(refuse(name, " twice"));
            }
            fixed.push((object, *value));
        }
        Ok(fixed)
    }

    /// The same, where a value is one of `count` choices that the user numbers from `first`. The result counts from 0.
    pub(crate) fn fixed_choices(
        &self,
        labels: &Labels,
        first: usize,
        count: usize,
    ) -> Result<Vec<(usize, usize)>, Error> {
        let choice = |(object, value): (usize, f64)| {
            let choice = value - first as f64;
            if choice.fract() == 0.0 && (0.0..count as f64).contains(&choice) {
                return Ok((object, choice as usize));
            }
            let (name, last) = (labels.quoted(object), (first + count).saturating_sub(1));
            Err(Error::invalid(
                "--fix",
                format_args!("gives {name} the value {value}, but it must be from {first} to {last}"),
            ))
        };
        self.fixed_values(labels)?.into_iter().map(choice).collect()
    }
}
