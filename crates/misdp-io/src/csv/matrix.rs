//! Matrices, perhaps with unknown entries and with names above and beside them.

use super::numbers::{Numbers, is_number};
use super::table::{Row, Table};
use crate::text::quote;
use crate::{Result, Source};

const UNKNOWN_WORDS: [&str; 7] = ["", "?", "*", "na", "n/a", "#n/a", "null"];

const TOTAL_WORDS: [&str; 6] = ["total", "totals", "grand total", "sum", "summe", "gesamt"];

/// A matrix with at least one row and one column.
#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    /// Rows of equal length. `None` is an empty cell, `?` or `NA`; every value is finite.
    pub rows: Vec<Vec<Option<f64>>>,
    /// The line of each row in the file.
    pub lines: Vec<usize>,
    /// The first column, if it holds names.
    pub row_names: Option<Vec<String>>,
    /// The header, if there is one.
    pub column_names: Option<Vec<String>>,
}

/// Reads a matrix whose cells are separated by commas, semicolons, tabs, bars or blanks.
pub fn read_matrix(source: &Source) -> Result<Matrix> {
    let Table { delimiter, mut rows } = Table::read(source)?;
    let header = take_header(source, &mut rows)?;
    let labelled = rows.iter().all(|row| row.filled() == 0 || is_name(row.cell(0)))
        || header
            .as_ref()
            .is_some_and(|header| header.cell(0).is_empty() && rows.iter().all(|row| !row.cell(0).is_empty()));
    if labelled {
        rows.retain(|row| row.filled() > 0);
    }
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return Err(source.error(NO_NUMBERS)) };
    if let Some(row) = [first, last].into_iter().find(|row| row.filled() == 0) {
        return Err(
            source.error_at(row.line, "the row is empty; delete it, or write ? in a cell if it is a row of unknowns")
        );
    }
    if let Some(row) = rows.iter().find(|row| row.cells.len() != first.cells.len()) {
        let cause = format!("the row has {} cells, but line {} has {}", row.cells.len(), first.line, first.cells.len());
        return Err(source.error_at(row.line, cause));
    }
    let start = usize::from(labelled);
    let mut end = first.cells.len();
    let is_unused = |column: usize| rows.iter().chain(&header).all(|row| row.cell(column).is_empty());
    while header.is_some()
        && end > start
        && is_unused(end - 1)
        && header.as_ref().is_some_and(|row| row.cells.len() >= end)
    {
        end -= 1;
    }
    if end <= start {
        return Err(source.error_at(first.line, NO_NUMBERS));
    }
    if is_unused(end - 1) {
        let cause = "the last column is empty; delete it, or write ? in a cell if it is a column of unknowns";
        return Err(source.error_at(first.line, cause));
    }
    let margins = [(last, 0)].into_iter().chain(header.iter().map(|header| (header, end - 1)));
    for (row, name) in margins.map(|(row, column)| (row, row.cell(column))) {
        if TOTAL_WORDS.iter().any(|word| name.eq_ignore_ascii_case(word)) {
            let cause = format!("{} looks like a sum and not like data; delete it, or rename it", quote(name));
            return Err(source.error_at(row.line, cause));
        }
    }
    let numbers =
        Numbers::new(source, delimiter, rows.iter().flat_map(|row| &row.cells[start..end]).map(|cell| &**cell));
    let entries = |row: &Row<'_>| -> Result<Vec<Option<f64>>> {
        let entry = |cell: &str| (!is_unknown(cell)).then(|| numbers.read(row.line, cell, "an entry")).transpose();
        row.cells[start..end].iter().map(|cell| entry(cell)).collect()
    };
    let column_names = header.map(|header| {
        // R leaves out the corner above the row names.
        let shift = usize::from(labelled && header.cells.len() < first.cells.len());
        (start..end).map(|column| header.cell(column - shift).to_owned()).collect()
    });
    Ok(Matrix {
        rows: rows.iter().map(entries).collect::<Result<_>>()?,
        lines: rows.iter().map(|row| row.line).collect(),
        row_names: labelled.then(|| rows.iter().map(|row| row.cell(0).to_owned()).collect()),
        column_names,
    })
}

const NO_NUMBERS: &str = "no matrix: the file has no row of numbers";

/// Removes the rows above the numbers, and returns the last of them if it names the columns.
fn take_header<'a>(source: &Source, rows: &mut Vec<Row<'a>>) -> Result<Option<Row<'a>>> {
    // A row with a name among its numbers is data with a fault, to be reported rather than skipped.
    let width = rows.last().map_or(0, |row| row.cells.len());
    let is_data = |row: &Row<'_>| {
        let entries = row.cells.iter().any(|cell| is_number(cell) || !cell.is_empty() && is_unknown(cell));
        entries && (row.cells.len() == width || !is_name(row.cell(0)))
    };
    let first = rows.iter().position(is_data).ok_or_else(|| source.error(NO_NUMBERS))?;
    let above = rows[..first].iter().rposition(|row| row.filled() > 0);
    let names = above.filter(|&row| rows[row].filled() > 1 || width <= 2 && rows[row].cells.len() == width);
    if source.header == Some(true) && names.is_none() {
        return Ok(rows.drain(..=first).next_back());
    }
    // Empty rows between a title and the numbers are spacing.
    let mut removed: Vec<_> = rows.drain(..if above.is_some() { first } else { 0 }).collect();
    Ok(names.map(|row| removed.swap_remove(row)))
}

fn is_unknown(cell: &str) -> bool {
    UNKNOWN_WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn is_name(cell: &str) -> bool {
    !is_unknown(cell) && !is_number(cell)
}
