//! Edges as a file lists them, and what to do about those that it lists more than once.

use misdp_io::text::{plain_integer, quote};
use misdp_io::{Result, Source};

use crate::reader::Repeats;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Listed {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) weight: f64,
    pub(crate) line: usize,
}

impl Listed {
    fn pair(&self) -> (usize, usize) {
        (self.from.min(self.to), self.from.max(self.to))
    }
}

/// A graph as read, with its loops and repeats.
pub(crate) struct EdgeList {
    pub(crate) order: usize,
    /// Without names, the vertices are numbered from 1.
    pub(crate) names: Option<Vec<String>>,
    edges: Vec<Listed>,
    /// The weights of each vertex in turn; METIS allows several.
    pub(crate) vertex_weights: Vec<f64>,
    /// The rule for repeats that the format itself gives.
    pub(crate) repeats: Option<Repeats>,
    pub(crate) notes: Vec<String>,
}

impl EdgeList {
    pub(crate) fn new(order: usize, mut edges: Vec<Listed>) -> Self {
        edges.sort_by_key(Listed::pair);
        Self { order, names: None, edges, vertex_weights: Vec::new(), repeats: None, notes: Vec::new() }
    }

    /// A vertex for a message.
    fn quoted(&self, vertex: usize) -> String {
        match &self.names {
            None => (vertex + 1).to_string(),
            Some(names) if plain_integer(&names[vertex]).is_some() => names[vertex].clone(),
            Some(names) => quote(&names[vertex]),
        }
    }

    /// The listings of each pair, in the file's order.
    fn groups(&self) -> impl Iterator<Item = &[Listed]> {
        self.edges.chunk_by(|a, b| a.pair() == b.pair())
    }

    /// The first edge that is not listed once in each direction with the same weight. A loop is listed once.
    pub(crate) fn unmirrored(&self) -> Option<Listed> {
        let is_mirrored = |group: &[Listed]| match group {
            [only] => only.from == only.to,
            [there, back] => there.from != back.from && there.weight == back.weight,
            _ => false,
        };
        self.groups()
            .filter(|group| !is_mirrored(group))
            .map(|group| group[group.len() - 1])
            .min_by_key(|edge| edge.line)
    }

    /// Two listings of one pair.
    pub(crate) fn first_repeat(&self) -> Option<(Listed, Listed)> {
        self.groups().find(|group| group.len() > 1).map(|group| (group[0], group[1]))
    }

    /// Checks a header's count. Where every edge is listed in both directions, it may count them once or twice.
    pub(crate) fn check_count(&self, source: &Source, header_line: usize, stated: usize) -> Result<()> {
        if self.edges.len() == stated || self.unmirrored().is_none() && self.groups().count() == stated {
            return Ok(());
        }
        Err(source.error_at(
            header_line,
            format_args!("the header announces {stated} edges, but the file lists {}", self.edges.len()),
        ))
    }

    /// Keeps one listing of each edge and sets its weight to 1.
    pub(crate) fn forget_weights(&mut self) {
        self.edges.dedup_by_key(|edge| edge.pair());
        self.edges.iter_mut().for_each(|edge| edge.weight = 1.0);
    }

    pub(crate) fn drop_loops(&mut self) {
        if let Some(line) = self.edges.iter().filter(|edge| edge.from == edge.to).map(|edge| edge.line).min() {
            self.notes.push(format!("edges from a vertex to itself are ignored, first on line {line}"));
            self.edges.retain(|edge| edge.from != edge.to);
        }
    }

    /// Each pair `(i, j, weight)` once, with `i <= j`.
    pub(crate) fn merged(&mut self, source: &Source, wanted: Option<Repeats>) -> Result<Vec<(usize, usize, f64)>> {
        let mut repeats = wanted.or(self.repeats);
        if repeats.is_none() && self.groups().any(|group| group.len() > 1) && self.unmirrored().is_none() {
            self.notes.push("every edge is listed in both directions and counts once; --repeats sum adds them".into());
            repeats = Some(Repeats::Once);
        }
        let merge = |group: &[Listed]| {
            let (first, (i, j)) = (group[0], group[0].pair());
            let culprit = match repeats {
                Some(Repeats::Sum) => return Ok((i, j, group.iter().map(|edge| edge.weight).sum())),
                Some(Repeats::Once) => group.iter().find(|edge| edge.weight != first.weight),
                None => group.get(1),
            };
            let Some(again) = culprit else { return Ok((i, j, first.weight)) };
            let advice = if again.weight == first.weight {
                "; settle it with --repeats sum or --repeats once"
            } else {
                " with another weight; --repeats sum adds the weights"
            };
            let (i, j) = (self.quoted(i), self.quoted(j));
            Err(source.error_at(again.line, format_args!("the pair {i} {j} is also on line {}{advice}", first.line)))
        };
        self.groups().map(merge).collect()
    }
}
