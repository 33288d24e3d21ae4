//! Reads a symmetric matrix of 0, 1 and -1. Errors count rows and columns from 1.

use std::collections::HashMap;

use crate::discrete_psd::ndarray::Array2;
use crate::discrete_psd::{Alphabet, Error};
use crate::io::text::Shortest;
use crate::io::{Result, Source, csv, limits, market};

pub(super) struct Matrix {
    pub(super) entries: Array2<i8>,
    /// The names beside or above the rows, if the file has any.
    pub(super) names: Option<Vec<String>>,
}

pub(super) fn read(source: Source) -> Result<Matrix> {
    if market::has_banner(&source) || source.extension() == "mtx" {
        Ok(Matrix { entries: read_market(&source)?, names: None })
    } else {
        read_table(source)
    }
}

fn read_market(source: &Source) -> Result<Array2<i8>> {
    let header = market::Header::read(source, limits::ENTRIES.isqrt())?;
    require_square(source, header.line, header.rows, header.columns)?;
    let given = header.entries()?;
    let mut entries = Array2::zeros((header.rows, header.rows));
    let mut lines = HashMap::new();
    for market::Entry { row, column, value, line } in given {
        let key = if header.is_symmetric { (row.max(column), row.min(column)) } else { (row, column) };
        if let Some(first) = lines.insert(key, line) {
            return Err(source.error_at(line, format!("{} was already given on line {first}", place(row, column))));
        }
        entries[[row, column]] = letter(source, line, (row, column), value)?;
        if header.is_symmetric {
            entries[[column, row]] = entries[[row, column]];
        }
    }
    require_symmetric(source, &entries, |row, column| lines.get(&(row, column)).copied())?;
    Ok(entries)
}

fn read_table(source: Source) -> Result<Matrix> {
    let mut table = csv::read_matrix(&source)?;
    // No entry may be unknown, so an empty corner belongs to a header of numbers.
    let source = if table.column_names.is_none() && is_numbered(&table.rows) {
        let source = source.with_header(true);
        table = csv::read_matrix(&source)?;
        source
    } else {
        source
    };
    let (rows, columns) = (table.rows.len(), table.rows[0].len());
    require_square(&source, table.lines[columns.min(rows - 1)], rows, columns)?;
    let mut entries = Array2::zeros((rows, rows));
    for ((row, column), entry) in entries.indexed_iter_mut() {
        let line = table.lines[row];
        let missing = || source.error_at(line, format!("{} is missing", place(row, column)));
        *entry = letter(&source, line, (row, column), table.rows[row][column].ok_or_else(missing)?)?;
    }
    if let (Some(beside), Some(above)) = (&table.row_names, &table.column_names)
        && let Some(row) = (0..rows).find(|&row| beside[row] != above[row] && above.contains(&beside[row]))
    {
        return Err(source.error_at(table.lines[row], "the rows are not in the order of the columns' names"));
    }
    require_symmetric(&source, &entries, |row, _| Some(table.lines[row]))?;
    Ok(Matrix { entries, names: table.row_names.or(table.column_names) })
}

/// Whether the first row is an empty corner and then distinct numbers, and the first column repeats them.
fn is_numbered(rows: &[Vec<Option<f64>>]) -> bool {
    let first = &rows[0];
    first.len() > 1
        && first[0].is_none()
        && rows.iter().map(|row| row[0]).eq(first.iter().copied())
        && first.windows(2).all(|pair| pair[0] < pair[1])
}

fn place(row: usize, column: usize) -> String {
    format!("entry ({}, {})", row + 1, column + 1)
}

fn letter(source: &Source, line: usize, (row, column): (usize, usize), value: f64) -> Result<i8> {
    if [-1.0, 0.0, 1.0].contains(&value) {
        return Ok(value as i8);
    }
    Err(source
        .error_at(line, format!("{} is {}, but only 0, 1 and -1 are allowed", place(row, column), Shortest(value))))
}

fn require_square(source: &Source, line: usize, rows: usize, columns: usize) -> Result<()> {
    if rows == columns {
        return Ok(());
    }
    let lonely = if rows > columns { place(columns, 0) } else { place(0, rows) };
    let cause = format!("the matrix is not square but {rows} by {columns}: {lonely} has no mirror image");
    Err(source.error_at(line, cause))
}

/// `line_of` tells where the file gives an entry, if it does.
fn require_symmetric(
    source: &Source,
    entries: &Array2<i8>,
    line_of: impl Fn(usize, usize) -> Option<usize>,
) -> Result<()> {
    match Alphabet::Ternary.check(entries) {
        Ok(()) => Ok(()),
        Err(Error::NotSymmetric { row, column, value, mirror }) => {
            let (upper, lower) = (place(row, column), place(column, row));
            let cause = format!("the matrix is not symmetric: {upper} is {value} but {lower} is {mirror}");
            Err(source.error_at(line_of(row, column).or(line_of(column, row)).unwrap_or(1), cause))
        }
        Err(other) => Err(source.error(other)),
    }
}
