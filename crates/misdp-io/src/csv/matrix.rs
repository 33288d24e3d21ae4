//! Matrices, perhaps with unknown entries and with names above and beside them.

use std::collections::HashMap;

use super::margins::{NO_NUMBERS, Shape, has_row_labels, is_unknown, read_sheet};
use super::networkx::has_python_values;
use super::numbers::{Numbers, is_number};
use super::sheet::{Sheet, first_of_count, refuse_total};
use super::table::{Row, Table};
use super::titles::{TOP_ROWS, names_edge_columns};
use crate::{Notes, Result, Source};

/// An edge list without a header has at most an index, two ends and a weight.
const WIDEST_EDGE_LIST: usize = 4;

/// A matrix with at least one row and one column.
#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    /// Rows of equal length. `None` is an empty cell, `?`, `NA` or `nan`; every value is finite.
    pub rows: Vec<Vec<Option<f64>>>,
    /// The line of each row in the file.
    pub lines: Vec<usize>,
    /// The first column, if it holds names or an index.
    pub row_names: Option<Vec<String>>,
    /// The header, if there is one.
    pub column_names: Option<Vec<String>>,
    /// What was taken for its margins.
    pub notes: Notes,
}

impl Matrix {
    /// The names of a square matrix's objects. An index says less than a header.
    pub fn names(&self) -> Option<&[String]> {
        let is_index = |names: &&Vec<String>| first_of_count(names.iter().map(String::as_str)).is_some();
        let telling = self.row_names.as_ref().filter(|names| !is_index(names));
        telling.or(self.column_names.as_ref()).or(self.row_names.as_ref()).map(Vec::as_slice)
    }

    /// Whether a square matrix equals its transpose.
    pub fn is_symmetric(&self) -> bool {
        (0..self.rows.len()).all(|row| (0..row).all(|column| self.rows[row][column] == self.rows[column][row]))
    }

    /// Whether a square matrix has only zeros and gaps on one side of its diagonal.
    pub fn is_triangular(&self) -> bool {
        let nonzeros = || self.entries().filter(|&(_, _, entry)| entry != 0.0);
        nonzeros().all(|(row, column, _)| row <= column) || nonzeros().all(|(row, column, _)| row >= column)
    }

    /// Each known entry with its row and its column, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.rows.iter().enumerate().flat_map(|(row, entries)| {
            entries.iter().enumerate().filter_map(move |(column, entry)| Some((row, column, (*entry)?)))
        })
    }

    /// Whether the diagonal of a square matrix is 0 or empty.
    pub fn is_hollow(&self) -> bool {
        self.rows.iter().enumerate().all(|(row, entries)| entries[row].is_none_or(|entry| entry == 0.0))
    }

    /// Puts the columns in the order of the rows, if they have the same names.
    fn align_columns(&mut self) {
        let (Some(beside), Some(above)) = (&self.row_names, &self.column_names) else { return };
        let mut columns: HashMap<&String, usize> = above.iter().zip(0..).collect();
        let Some(order) = beside.iter().map(|name| columns.remove(name)).collect::<Option<Vec<usize>>>() else {
            return;
        };
        for row in &mut self.rows {
            *row = order.iter().map(|&column| row[column]).collect();
        }
        self.column_names.clone_from(&self.row_names);
    }
}

/// Reads a matrix whose cells are separated by commas, semicolons, tabs, bars or blanks.
pub fn read_matrix(source: &Source) -> Result<Matrix> {
    read(source, Shape::Any)
}

/// Reads a matrix whose rows and columns stand for the same objects.
pub fn read_square_matrix(source: &Source) -> Result<Matrix> {
    let mut matrix = read(source, Shape::Square)?;
    let (rows, columns) = (matrix.rows.len(), matrix.rows[0].len());
    if rows != columns {
        let cause = format!(
            "the matrix must be square, but has {rows} rows and {columns} columns; a header of numbers needs \
             --header yes, and a table that is not a matrix needs --columns"
        );
        return Err(source.error_at(matrix.lines[columns.min(rows - 1)], cause));
    }
    matrix.align_columns();
    Ok(matrix)
}

/// Whether a table is meant as a square matrix, and not as a list of edges or points. A small one must pass `is_likely`.
pub fn holds_matrix(source: &Source, is_likely: impl Fn(&Matrix) -> bool) -> bool {
    if source.columns.is_some() || has_python_values(source) || names_edge_columns(source) {
        return false;
    }
    let numbers = |row: &Row<'_>| row.cells.iter().filter(|cell| is_number(cell)).count();
    let top = Table::top(source, TOP_ROWS + 2 * WIDEST_EDGE_LIST);
    let is_wide = 2 * top.iter().filter(|row| numbers(row) > WIDEST_EDGE_LIST).count() > top.len();
    let width = top.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let most_rows = width + TOP_ROWS;
    let is_long = Table::top(source, most_rows + 1).len() > most_rows;
    if is_wide || is_long {
        let has_titles = top.first().is_some_and(|row| numbers(row) == 0);
        return is_wide && !(is_long && has_titles);
    }
    let Ok(matrix) = read_square_matrix(source) else { return false };
    let is_index = |names: &Vec<String>| first_of_count(names.iter().map(String::as_str)).is_some();
    match &matrix.row_names {
        _ if matrix.rows.len() > WIDEST_EDGE_LIST => true,
        _ if matrix.rows.len() == 1 => false,
        Some(names) if !is_index(names) => matrix.row_names == matrix.column_names,
        _ => is_likely(&matrix),
    }
}

fn read(source: &Source, shape: Shape) -> Result<Matrix> {
    let mut notes = Notes::default();
    let mut sheet = read_sheet(source, shape, &mut notes)?;
    let is_labelled = has_row_labels(&sheet, shape, &mut notes);
    if is_labelled {
        sheet.rows.retain(|row| row.filled() > 0);
    }
    let width = common_width(&sheet)?;
    // R leaves out the corner above the row names.
    if let Some(header) = sheet.header.as_mut().filter(|header| is_labelled && header.cells.len() < width) {
        header.cells.insert(0, "".into());
    }
    let columns = match sheet.chosen_columns()? {
        Some(columns) if !columns.is_empty() => columns,
        _ => data_columns(&sheet, usize::from(is_labelled), width)?,
    };
    let is_labelled = is_labelled && !columns.contains(&0);

    let cells = sheet.rows.iter().flat_map(|row| columns.iter().map(|&column| row.cell(column)));
    let numbers = Numbers::new(source, sheet.delimiter, cells);
    let entry = |row: &Row<'_>, column: usize| match row.cell(column) {
        cell if is_unknown(cell) => Ok(None),
        cell => numbers.read(row.line, cell, "an entry").map(Some),
    };
    let entries = |row: &Row<'_>| columns.iter().map(|&column| entry(row, column)).collect();
    let mut line = format!("a matrix of {} rows and {} columns", sheet.rows.len(), columns.len());
    if let Some(header) = &sheet.header {
        line += &format!("; line {} is its header", header.line);
    }
    if is_labelled {
        line += &format!("; {} names the rows", sheet.label(0));
    }
    notes.say(line);
    let titles = |header: &Row<'_>| columns.iter().map(|&column| header.cell(column).to_owned()).collect();
    Ok(Matrix {
        rows: sheet.rows.iter().map(entries).collect::<Result<_>>()?,
        lines: sheet.rows.iter().map(|row| row.line).collect(),
        row_names: is_labelled.then(|| sheet.cells(0).map(str::to_owned).collect()),
        column_names: sheet.header.as_ref().map(titles),
        notes,
    })
}

fn common_width(sheet: &Sheet<'_>) -> Result<usize> {
    let source = sheet.source;
    let (Some(first), Some(last)) = (sheet.rows.first(), sheet.rows.last()) else {
        return Err(source.error(NO_NUMBERS));
    };
    if let Some(row) = [first, last].into_iter().find(|row| row.filled() == 0) {
        let cause = "the row is empty; delete it, or write ? in a cell if it is a row of unknowns";
        return Err(source.error_at(row.line, cause));
    }
    if let Some(row) = sheet.rows.iter().find(|row| row.cells.len() != first.cells.len()) {
        let cause = format!("the row has {} cells, but line {} has {}", row.cells.len(), first.line, first.cells.len());
        return Err(source.error_at(row.line, cause));
    }
    refuse_total(source, last, 0)?;
    Ok(first.cells.len())
}

/// The columns from `start` on, without those that only trailing delimiters make.
fn data_columns(sheet: &Sheet<'_>, start: usize, mut end: usize) -> Result<Vec<usize>> {
    let (source, line) = (sheet.source, sheet.rows[0].line);
    let is_unused = |column: usize| sheet.title(column).is_empty() && sheet.cells(column).all(str::is_empty);
    let titles = sheet.header.as_ref().map_or(0, |header| header.cells.len());
    while end > start && titles >= end && is_unused(end - 1) {
        end -= 1;
    }
    if end <= start {
        return Err(source.error_at(line, NO_NUMBERS));
    }
    if is_unused(end - 1) {
        let cause = "the last column is empty; delete it, or write ? in a cell if it is a column of unknowns";
        return Err(source.error_at(line, cause));
    }
    if let Some(header) = &sheet.header {
        refuse_total(source, header, end - 1)?;
    }
    Ok((start..end).collect())
}
