//! Edge lists: two names and perhaps a weight in each row.

use std::borrow::Cow;

use super::numbers::{Numbers, is_number};
use super::table::{Row, Table};
use crate::text::quote;
use crate::{Result, Source};

const FROM_WORDS: [&str; 9] = ["from", "source", "src", "tail", "start", "origin", "first", "von", "quelle"];
const TO_WORDS: [&str; 10] = ["to", "target", "dst", "dest", "destination", "head", "end", "second", "nach", "ziel"];
const WEIGHT_WORDS: [&str; 9] = ["weight", "w", "cost", "value", "length", "distance", "capacity", "gewicht", "poids"];
const REMARK_WORDS: [&str; 9] = ["", "id", "key", "label", "type", "name", "note", "notes", "comment"];
const NUMBERED_WORDS: [&str; 4] = ["node", "vertex", "id", "name"];

/// One row of an edge list.
#[derive(Debug, Clone, PartialEq)]
pub struct Edge<'a> {
    /// The row's line in the file.
    pub line: usize,
    /// The name of one end; never empty.
    pub from: Cow<'a, str>,
    /// The name of the other end; never empty.
    pub to: Cow<'a, str>,
    /// Finite; 1 if the file has no weights.
    pub weight: f64,
}

#[derive(Clone, Copy)]
struct Columns {
    from: usize,
    to: usize,
    weight: Option<usize>,
}

/// Reads the edges in the file's order. Repeats and loops are left to the caller.
pub fn read_edges(source: &Source) -> Result<Vec<Edge<'_>>> {
    let Table { delimiter, mut rows } = Table::read(source)?;
    rows.retain(|row| row.filled() > 0);
    let titles = rows.iter().take_while(|row| row.filled() < 2).count();
    rows.drain(..titles);
    // A title may hold a delimiter too; it shows by the header below it.
    let is_plain_header = |row: &Row<'_>| {
        let is_weighted = row.filled() > 2 && !row.cells.iter().any(|cell| is_number(cell));
        let occurrences =
            |name: &str| rows.iter().filter(|other| other.cell(0) == name || other.cell(1) == name).count();
        (is_weighted || named_columns(row).is_some()) && occurrences(row.cell(0)) + occurrences(row.cell(1)) == 2
    };
    let titles = rows.iter().take(5).take_while(|row| !is_number(row.cell(2))).position(is_plain_header).unwrap_or(0);
    if source.header != Some(false) {
        rows.drain(..titles);
    }
    let header = (!rows.is_empty() && has_header(source, &rows)?).then(|| rows.remove(0));
    if rows.is_empty() {
        return Err(source.error("no edges: each row needs two names and may have a weight"));
    }
    let columns = match header.as_ref().and_then(named_columns) {
        Some(columns) => columns,
        None => positional_columns(source, &rows)?,
    };
    let last_named = header.and_then(|header| header.cells.iter().rposition(|cell| !cell.is_empty()));
    let width = last_named.map_or(usize::MAX, |last| last + 1);
    let weights = rows.iter().filter_map(|row| Some(row.cell(columns.weight?)));
    let numbers = Numbers::new(source, delimiter, weights);
    let edge = |row: Row<'_>| -> Result<f64> {
        if row.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            return Err(source.error_at(row.line, "the row has more cells than the header"));
        }
        if row.cell(columns.from).is_empty() || row.cell(columns.to).is_empty() {
            return Err(source.error_at(row.line, "an edge needs two names"));
        }
        match columns.weight.map(|column| row.cell(column)) {
            None => Ok(1.0),
            Some("") => Err(source.error_at(row.line, "the weight is missing")),
            Some(cell) => numbers.read(row.line, cell, "the weight"),
        }
    };
    let mut edges = Vec::with_capacity(rows.len());
    for row in rows {
        let name = |column: usize| row.cells.get(column).cloned().unwrap_or_default();
        edges.push(Edge { line: row.line, from: name(columns.from), to: name(columns.to), weight: edge(row)? });
    }
    Ok(edges)
}

/// The columns of a header in the usual words, in any order and among others.
fn named_columns(row: &Row<'_>) -> Option<Columns> {
    let names: Vec<String> = row.cells.iter().map(|cell| simplify(cell)).collect();
    let find = |words: &[&str]| {
        let bare =
            |name: &'_ str| NUMBERED_WORDS.iter().find_map(|word| name.strip_suffix(word)).unwrap_or(name).to_owned();
        names.iter().position(|name| words.contains(&bare(name).as_str()))
    };
    let (from, to) = (find(&FROM_WORDS)?, find(&TO_WORDS)?);
    let mut others = (from.max(to) + 1..names.len()).filter(|&column| !REMARK_WORDS.contains(&names[column].as_str()));
    Some(Columns { from, to, weight: find(&WEIGHT_WORDS).or_else(|| others.next()) })
}

fn simplify(cell: &str) -> String {
    cell.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "")
}

fn positional_columns(source: &Source, rows: &[Row<'_>]) -> Result<Columns> {
    let is_used = |column: usize| rows.iter().any(|row| !row.cell(column).is_empty());
    let margin = rows.iter().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty())).min().unwrap_or(0);
    if let Some(row) = rows.iter().find(|row| row.cells.iter().skip(margin + 3).any(|cell| !cell.is_empty())) {
        let cause = "the row has more than two names and a weight; quote a cell that holds the delimiter, \
                     or name the columns `from`, `to` and `weight` in a header";
        return Err(source.error_at(row.line, cause));
    }
    Ok(Columns { from: margin, to: margin + 1, weight: is_used(margin + 2).then_some(margin + 2) })
}

fn has_header(source: &Source, rows: &[Row<'_>]) -> Result<bool> {
    if let Some(header) = source.header {
        return Ok(header);
    }
    let (first, others) = (&rows[0], &rows[1..]);
    let margin = first.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    let (from, to, weight) = (first.cell(margin), first.cell(margin + 1), first.cell(margin + 2));
    let mut names = others.iter().flat_map(|row| [row.cell(margin), row.cell(margin + 1)]);
    let recurs = names.clone().any(|name| name == from || name == to);
    if is_number(weight) || recurs && weight.is_empty() || is_number(from) || is_number(to) {
        return Ok(false);
    }
    // `node 1, node 2` is a header unless other vertices are named alike.
    let is_numbered = |word: &&str| {
        let is_alike = |name: &str| simplify(name).starts_with(*word);
        is_alike(from) && is_alike(to) && !names.clone().any(is_alike)
    };
    if named_columns(first).is_some() || NUMBERED_WORDS[..2].iter().any(is_numbered) {
        return Ok(true);
    }
    if !weight.is_empty() {
        // Names that recur make this an edge with a bad weight.
        return Ok(!recurs || WEIGHT_WORDS.contains(&weight.to_lowercase().as_str()));
    }
    if others.is_empty() || names.all(is_number) {
        return Ok(!others.is_empty());
    }
    let cause = format!(
        "{} and {} may be column names or the first edge; settle it with --header yes or --header no",
        quote(from),
        quote(to)
    );
    Err(source.error_at(first.line, cause))
}
