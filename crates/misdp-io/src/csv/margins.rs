//! The margins of a matrix: a header above its numbers, and names or an index beside them.

use std::collections::HashSet;

use super::numbers::is_number;
use super::sheet::{Sheet, first_of_count, has_default_titles, row_of_chosen_titles};
use super::table::{Row, Table};
use super::titles::{Role, role};
use crate::text::plain_integer;
use crate::{Notes, Result, Source};

const UNKNOWN_WORDS: [&str; 10] = ["", "?", "*", "na", "n/a", "#n/a", "null", "nan", "<na>", "none"];

pub(super) const NO_NUMBERS: &str = "no matrix: the file has no row of numbers";

/// What is known about the matrix beforehand. A square one shows its margins by its shape.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Any,
    Square,
}

pub(super) fn is_unknown(cell: &str) -> bool {
    UNKNOWN_WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn is_name(cell: &str) -> bool {
    !is_unknown(cell) && !is_number(cell)
}

fn is_index_title(cell: &str) -> bool {
    cell.is_empty() || is_name(cell) && role(cell) == Role::Index
}

/// The table without what stands above its numbers. The last of those rows is its header, if it names the columns.
pub(super) fn read_sheet<'a>(source: &'a Source, shape: Shape, notes: &mut Notes) -> Result<Sheet<'a>> {
    let Table { delimiter, mut rows } = Table::read(source)?;
    if shape == Shape::Square {
        trim_square(&mut rows);
    }
    if let Some(position) = row_of_chosen_titles(source, &rows) {
        let header = rows.drain(..rows.len().min(position + 1)).next_back();
        return Ok(Sheet { source, delimiter, header, rows });
    }
    // A row with a name among its numbers is data with a fault, to be reported rather than skipped.
    let width = rows.last().map_or(0, |row| row.cells.len());
    let is_data = |row: &Row<'_>| {
        let entries = row.cells.iter().any(|cell| is_number(cell) || !cell.is_empty() && is_unknown(cell));
        entries && (row.cells.len() == width || !is_name(row.cell(0)))
    };
    let first = rows.iter().position(is_data).ok_or_else(|| source.error(NO_NUMBERS))?;
    let above = rows[..first].iter().rposition(|row| row.filled() > 0);
    let names = above.filter(|&row| rows[row].filled() > 1 || width <= 2 && rows[row].cells.len() == width);
    if names.is_none() && source.header.unwrap_or_else(|| has_numeric_header(&rows[first..], shape, notes)) {
        let header = rows.drain(..=first).next_back();
        return Ok(Sheet { source, delimiter, header, rows });
    }
    // Empty rows between a title and the numbers are spacing.
    let mut removed: Vec<_> = rows.drain(..if above.is_some() { first } else { 0 }).collect();
    Ok(Sheet { source, delimiter, header: names.map(|row| removed.swap_remove(row)), rows })
}

/// Removes the empty rows at the end, and the empty last column that trailing delimiters make, unless the shape needs them.
fn trim_square(rows: &mut Vec<Row<'_>>) {
    // Where zeros are written out, an empty last row and column are no part of the matrix.
    let inner = rows.len().saturating_sub(1);
    let is_full_inside = rows[..inner].iter().all(|row| row.filled() == inner && row.cell(inner).is_empty());
    if inner > 1 && is_full_inside && rows[inner].filled() == 0 {
        rows.pop();
    }
    let is_square = |rows: &[Row<'_>]| rows.iter().all(|row| row.cells.len() == rows.len());
    while !is_square(rows) && rows.last().is_some_and(|row| row.filled() == 0) {
        rows.pop();
    }
    let width = rows.last().map_or(0, |row| row.cells.len());
    if width > 1 && !is_square(rows) && rows.iter().all(|row| row.cell(width - 1).is_empty()) {
        rows.iter_mut().for_each(|row| row.cells.truncate(width - 1));
    }
}

fn has_numeric_header(rows: &[Row<'_>], shape: Shape, notes: &mut Notes) -> bool {
    let (first, others) = (&rows[0], &rows[1..]);
    if others.is_empty() {
        return false;
    }
    let side = || others.iter().map(|row| row.cell(0));
    // A word before numbers that count the columns, or that repeat the rows' labels, is the title of those labels.
    let rest = || first.cells.iter().skip(1).map(|cell| &**cell);
    let are_labels = rest().count() > 1 && (rest().eq(side()) || first_of_count(rest()).is_some());
    let has_title = is_name(first.cell(0)) && are_labels && side().all(is_number);
    let has_corner = has_title || is_index_title(first.cell(0));
    let titles = || first.cells.iter().skip(usize::from(has_corner)).map(|cell| &**cell);
    let is_labelled = has_corner && side().chain(titles()).all(|cell| !is_unknown(cell));
    if is_labelled && (side().all(is_name) || is_name(first.cell(0))) {
        return true;
    }
    if shape == Shape::Square {
        let is_count = first_of_count(titles()).is_some();
        if !is_labelled {
            return is_count && others.len() == first.cells.len();
        }
        // A symmetric matrix whose diagonal is left empty starts just like one with labels.
        let has_no_diagonal = others.iter().enumerate().all(|(row, cells)| cells.cell(row + 1).is_empty());
        let has_same_labels = side().collect::<HashSet<_>>() == titles().collect();
        if has_same_labels && has_no_diagonal && !is_count {
            warn_of_header(first, notes);
            return false;
        }
        return is_count || has_same_labels || first_of_count(side()).is_some();
    }
    let is_default = has_default_titles(first);
    if is_labelled && is_default {
        let is_certain = first_of_count(side()) == Some(0);
        if !is_certain {
            notes.warn(format_args!("line {} is read as a header; if it is data, say --header no", first.line));
        }
        return true;
    }
    // pandas writes its titles as integers, and the entries of a matrix with gaps as decimals.
    let mut entries = others.iter().flat_map(|row| &row.cells).filter(|cell| !is_unknown(cell));
    if is_default && !has_corner && entries.all(|cell| plain_integer(cell).is_none()) {
        return true;
    }
    if is_default || is_labelled && first_of_count(side()).is_some() && others.len() > 1 {
        warn_of_header(first, notes);
    }
    false
}

fn warn_of_header(row: &Row<'_>, notes: &mut Notes) {
    notes.warn(format_args!(
        "line {} is read as data, but may be a header; settle it with --header yes or no",
        row.line
    ));
}

/// Whether the first column names or numbers the rows.
pub(super) fn has_row_labels(sheet: &Sheet<'_>, shape: Shape, notes: &mut Notes) -> bool {
    if sheet.rows.iter().all(|row| row.filled() == 0 || is_name(row.cell(0))) {
        return true;
    }
    let is_filled = sheet.cells(0).all(|cell| !cell.is_empty());
    let is_index = sheet.role(0) == Role::Index && (sheet.title(0).is_empty() || sheet.is_distinct(0));
    let titles_are_numbers =
        sheet.header.as_ref().is_some_and(|header| header.cells.iter().skip(1).all(|cell| is_number(cell)));
    if is_filled && (is_index || is_name(sheet.title(0)) && is_number(sheet.title(1)) && titles_are_numbers) {
        return true;
    }
    let width = sheet.rows.first().map_or(0, |row| row.cells.len());
    let lacks_corner = sheet.header.as_ref().is_some_and(|header| header.cells.len() + 1 == width);
    if lacks_corner && sheet.counts_rows(0) {
        return true;
    }
    if shape == Shape::Square {
        let may_be_labels = sheet.counts_rows(0) || sheet.header.is_some() && sheet.is_distinct(0);
        return may_be_labels && width == sheet.rows.len() + 1;
    }
    if sheet.counts_rows(0) && sheet.source.columns.is_none() {
        let first = sheet.label(0);
        notes.warn(format_args!("{first} is read as data, but may just number the rows; settle it with --columns"));
    }
    false
}
