//! Edge lists: two names and perhaps a weight in each row.

use std::borrow::Cow;

pub use super::edge_columns::EdgeWeights;
use super::numbers::{Numbers, is_number};
use super::sheet::{Sheet, has_default_titles, row_of_chosen_titles};
use super::table::{Row, Table};
use super::titles::{Role, TOP_ROWS, end_pairs, has_end_words, role, simplify};
use super::{edge_columns, networkx};
use crate::text::{plain_integer, quote};
use crate::{Notes, Result, Source};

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

/// Reads the edges in the file's order. Repeats and loops are left to the caller.
pub fn read_edges(source: &Source) -> Result<Vec<Edge<'_>>> {
    read_edges_with(source, EdgeWeights::Used, &mut Notes::default())
}

/// [`read_edges`], for this use of the weights, and with notes on the columns that were chosen.
pub fn read_edges_with<'a>(source: &'a Source, weights: EdgeWeights, notes: &mut Notes) -> Result<Vec<Edge<'a>>> {
    let sheet = if networkx::has_python_values(source) { networkx::read(source)? } else { read_sheet(source, notes)? };
    if sheet.rows.is_empty() {
        return Err(source.error("no edges: each row needs two names and may have a weight"));
    }
    let last_title = sheet.header.as_ref().and_then(|header| header.cells.iter().rposition(|cell| !cell.is_empty()));
    let mut width = last_title.map_or(usize::MAX, |last| last + 1);
    // An index has no title, and may have been moved to the end.
    if sheet.counts_rows(width) {
        width += 1;
    }
    if let Some(row) = sheet.rows.iter().find(|row| row.cells.iter().skip(width).any(|cell| !cell.is_empty())) {
        return Err(source.error_at(row.line, "the row has more cells than the header"));
    }
    let columns = edge_columns::choose(&sheet, weights, notes)?;
    let weight_cells = sheet.rows.iter().filter_map(|row| Some(row.cell(columns.weight?)));
    let numbers = Numbers::new(source, sheet.delimiter, weight_cells);
    let mut edges = Vec::with_capacity(sheet.rows.len());
    for row in sheet.rows {
        let [from, to] = columns.ends.map(|column| row.cells.get(column).cloned().unwrap_or_default());
        if from.is_empty() || to.is_empty() {
            return Err(source.error_at(row.line, "an edge needs two names"));
        }
        let weight = match columns.weight.map(|column| row.cell(column)) {
            None => 1.0,
            Some("") => return Err(source.error_at(row.line, "the weight is missing")),
            Some(cell) => numbers.read(row.line, cell, "the weight")?,
        };
        edges.push(Edge { line: row.line, from, to, weight });
    }
    Ok(edges)
}

fn read_sheet<'a>(source: &'a Source, notes: &mut Notes) -> Result<Sheet<'a>> {
    let Table { delimiter, mut rows } = Table::read(source)?;
    rows.retain(|row| row.filled() > 0);
    let titles = rows.iter().take_while(|row| row.filled() < 2).count();
    rows.drain(..titles);
    let chosen_header = row_of_chosen_titles(source, &rows);
    if source.header != Some(false) {
        let titles = chosen_header.or_else(|| header_below_title(&rows)).unwrap_or(0);
        rows.drain(..titles);
    }
    let mut sheet = Sheet { source, delimiter, header: None, rows };
    if sheet.rows.is_empty() {
        return Ok(sheet);
    }
    let has_header = match source.header {
        Some(has_header) => has_header,
        None => chosen_header.is_some() || has_header(&sheet, notes)?,
    };
    if has_header {
        sheet.header = Some(sheet.rows.remove(0));
        sheet.restore_corner();
    }
    Ok(sheet)
}

/// A title may hold a delimiter too; it shows by the header below it.
fn header_below_title(rows: &[Row<'_>]) -> Option<usize> {
    let occurrences = |name: &str| rows.iter().filter(|row| row.cell(0) == name || row.cell(1) == name).count();
    let is_header = |row: &Row<'_>| {
        let is_wide = row.filled() > 2 && !row.cells.iter().any(|cell| is_number(cell));
        let is_unique = |name: &str| name.is_empty() || occurrences(name) == 1;
        (is_wide || has_end_words(row)) && is_unique(row.cell(0)) && is_unique(row.cell(1))
    };
    rows.iter().take(TOP_ROWS).take_while(|row| !is_number(row.cell(2))).position(is_header)
}

fn has_header(sheet: &Sheet<'_>, notes: &mut Notes) -> Result<bool> {
    let (first, others) = (&sheet.rows[0], &sheet.rows[1..]);
    let margin = first.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    // An index has no title, but a cell in every row.
    if margin == 1 && !others.is_empty() && others.iter().all(|row| !row.cell(0).is_empty()) {
        return Ok(true);
    }
    let columns = sheet.chosen_columns()?.unwrap_or_else(|| vec![margin, margin + 1, margin + 2]);
    let [from, to, weight] = [0, 1, 2].map(|place| columns.get(place).map_or("", |&column| first.cell(column)));
    let mut names = others.iter().flat_map(|row| columns.iter().take(2).map(|&column| row.cell(column)));
    if has_default_titles(first) && sheet.delimiter == ',' && !others.is_empty() {
        if margin == 0 && !is_number(first.cell(0)) || names.clone().all(|name| plain_integer(name).is_none()) {
            return Ok(true);
        }
        notes.warn(format_args!(
            "line {} is read as an edge, but may be the header that pandas writes for columns without names; \
             settle it with --header yes or --header no",
            first.line
        ));
    }
    let recurs = names.clone().any(|name| name == from || name == to);
    if is_number(weight) || recurs && weight.is_empty() || is_number(from) || is_number(to) {
        return Ok(false);
    }
    // `node 1, node 2` and `u, v` are headers unless other vertices are named alike.
    let shape = |name: &str| {
        let name = simplify(name);
        if name.len() == 1 { String::new() } else { name.chars().take("node".len()).collect() }
    };
    let has_twins = !end_pairs(first).is_empty() && !others.is_empty();
    if has_end_words(first) || has_twins && !names.clone().any(|name| shape(name) == shape(from)) {
        return Ok(true);
    }
    if !weight.is_empty() {
        // Names that recur make this an edge with a bad weight.
        return Ok(!recurs || matches!(role(weight), Role::Weight | Role::Measure));
    }
    if others.is_empty() || names.clone().all(is_number) {
        return Ok(!others.is_empty());
    }
    // Titles are often spelled unlike the names below them: `person` above `Ann` or `p17`.
    let style = |name: &str| (name.starts_with(char::is_uppercase), name.contains(|c: char| c.is_ascii_digit()));
    if others.len() > 1 && names.all(|name| style(name) != style(from) && style(name) != style(to)) {
        notes.warn(format_args!("line {} is read as a header; if it is an edge, say --header no", first.line));
        return Ok(true);
    }
    Err(sheet.error(format_args!(
        "{} and {} may be column names or the first edge; settle it with --header yes or --header no",
        quote(from),
        quote(to)
    )))
}
