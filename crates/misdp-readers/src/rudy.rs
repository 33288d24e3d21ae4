//! Edge lists that start with a line of counts, and how to tell them from those that do not.

use misdp_io::text::{Cursor, Line, parse_number, quote};
use misdp_io::{Error, Result, Source, limits};

use crate::edge_list::{EdgeList, Listed};
use crate::names;

pub(crate) fn cursor(source: &Source) -> Cursor<'_> {
    Cursor::new(source).comments("cC!").inline_comments("#%")
}

fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> {
    let mut cursor = cursor(source);
    std::iter::from_fn(move || cursor.next_line())
}

/// Vertices count from 1, or from 0 if only that fits.
pub(crate) fn read(source: &Source) -> Result<EdgeList> {
    read_from(source, 1).or_else(|error| {
        let Ok(mut list) = read_from(source, 0) else { return Err(with_hint(source, error)) };
        list.names = Some(names::from_zero(list.order));
        list.notes.push("the first line is read as the counts, and the vertices are counted from 0".into());
        Ok(list)
    })
}

fn read_from(source: &Source, first_vertex: usize) -> Result<EdgeList> {
    let mut cursor = cursor(source);
    let mut header = cursor.line("the header, which holds the numbers of vertices and of edges")?;
    let order = header.token("the number of vertices")?.count(limits::ORDER)?;
    let stated = header.token("the number of edges")?.count(limits::ENTRIES)?;
    if order == 0 && cursor.peek().is_some() {
        return Err(header.error("the header announces no vertices, but edges follow"));
    }
    // Either all edges have a weight or none has, so that a damaged line is not read as weight 1.
    let mut are_weighted = None;
    let mut edges = Vec::new();
    while let Some(line) = cursor.next_line() {
        match edge(line, first_vertex, order)? {
            (listed, has_weight) if *are_weighted.get_or_insert(has_weight) == has_weight => edges.push(listed),
            (_, true) => return Err(line.error("this edge has a weight, but the edges of this file have none")),
            (_, false) => return Err(line.error("the line ends before the weight")),
        }
    }
    let mut list = EdgeList::new(order, edges);
    list.check_count(source, header.number(), stated)?;
    if !header.is_empty() {
        list.notes.push(format!("{} after the counts on line {} is ignored", quote(header.text()), header.number()));
    }
    Ok(list)
}

/// Two vertices and perhaps a weight; also returns whether there was one.
pub(crate) fn edge(mut line: Line<'_>, first_vertex: usize, order: usize) -> Result<(Listed, bool)> {
    let from = line.token("the first vertex")?.index(first_vertex, order)?;
    let to = line.token("the second vertex")?.index(first_vertex, order)?;
    let weight = line.next_token("the weight").map(|token| token.number()).transpose()?;
    line.finish("the weight")?;
    Ok((Listed { from, to, weight: weight.unwrap_or(1.0), line: line.number() }, weight.is_some()))
}

fn with_hint(source: &Source, error: Error) -> Error {
    match error.line() {
        Some(line) if starts_like_an_edge(source) => source
            .error_at(line, format_args!("{}; a list without the line of counts needs --format csv", error.cause())),
        _ => error,
    }
}

/// Whether the first line has as many words as the second.
fn starts_like_an_edge(source: &Source) -> bool {
    let widths: Vec<usize> = lines(source).take(2).map(|line| line.words().count()).collect();
    matches!(widths[..], [first, second] if first == second || first == 3)
}

/// The first line of a file of numbers, beside the vertices on the other lines.
pub(crate) struct FirstLine {
    numbers: [f64; 2],
    other_lines: f64,
    largest_vertex: f64,
    /// The share of the vertices that the first number would admit as a count.
    admitted: f64,
}

impl FirstLine {
    /// `None` if the first line is shaped unlike an edge, so that there is no doubt about it.
    pub(crate) fn in_doubt(source: &Source) -> Option<Self> {
        if !starts_like_an_edge(source) {
            return None;
        }
        let ends = |line: Line<'_>| {
            let mut numbers = line.words().map(parse_number);
            Some([numbers.next()??, numbers.next()??])
        };
        let mut lines = lines(source);
        let numbers = ends(lines.next().filter(|line| line.words().count() == 2)?)?;
        let vertices = lines.map(ends).collect::<Option<Vec<[f64; 2]>>>()?.concat();
        let admitted = vertices.iter().filter(|&&vertex| (1.0..=numbers[0]).contains(&vertex)).count();
        Some(Self {
            numbers,
            other_lines: (vertices.len() / 2) as f64,
            largest_vertex: vertices.iter().copied().fold(0.0, f64::max),
            admitted: admitted as f64 / vertices.len() as f64,
        })
    }

    /// Whether an edge could join its two numbers without bringing in a vertex beyond the first.
    pub(crate) fn may_be_edge(&self) -> bool {
        self.numbers[1] <= self.numbers[0]
    }

    /// Whether one of its numbers fits as a count.
    pub(crate) fn may_be_counts(&self) -> bool {
        self.largest_vertex <= self.numbers[0] || self.numbers[1] == self.other_lines && self.numbers[0] > 1.0
    }

    /// Whether a file that does not match its counts is more likely damaged than without any.
    pub(crate) fn is_likely_counts(&self) -> bool {
        const MOSTLY: f64 = 0.75;
        let [order, edges] = self.numbers;
        if edges == self.other_lines {
            return self.admitted >= MOSTLY;
        }
        self.largest_vertex <= order && (edges > self.other_lines || edges > order)
    }
}
