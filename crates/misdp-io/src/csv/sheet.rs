//! A table with its header set apart, and what its cells say about each column.

use std::collections::HashSet;

use super::numbers::is_number;
use super::table::Row;
use super::titles::{Role, TOP_ROWS, role};
use crate::text::{parse_number, quote};
use crate::{Error, Result, Source};

const TOTAL_WORDS: [&str; 6] = ["total", "totals", "grand total", "sum", "summe", "gesamt"];

/// Fewer rows than this count 0, 1, 2 by chance.
const FEWEST_COUNTED: usize = 3;

pub(super) struct Sheet<'a> {
    pub(super) source: &'a Source,
    pub(super) delimiter: char,
    pub(super) header: Option<Row<'a>>,
    pub(super) rows: Vec<Row<'a>>,
}

/// What most cells of a column hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Text,
    WholeNumbers,
    Fractions,
}

impl<'a> Sheet<'a> {
    /// The column's title; empty if it has none.
    pub(super) fn title(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| header.cell(column))
    }

    pub(super) fn role(&self, column: usize) -> Role {
        if self.header.is_some() { role(self.title(column)) } else { Role::Unknown }
    }

    /// The column for a message.
    pub(super) fn label(&self, column: usize) -> String {
        match self.title(column) {
            "" => format!("column {}", column + 1),
            title => quote(title),
        }
    }

    /// The first few of these columns for a message.
    pub(super) fn labels(&self, columns: &[usize]) -> String {
        const SHOWN: usize = 8;
        let shown: Vec<String> = columns.iter().take(SHOWN).map(|&column| self.label(column)).collect();
        shown.join(", ") + if columns.len() > SHOWN { ", ..." } else { "" }
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.iter().map(move |row| row.cell(column))
    }

    /// The columns that hold anything below the header.
    pub(super) fn used_columns(&self) -> Vec<usize> {
        let mut is_used = Vec::new();
        for row in &self.rows {
            is_used.resize(is_used.len().max(row.cells.len()), false);
            for (column, cell) in row.cells.iter().enumerate() {
                is_used[column] |= !cell.is_empty();
            }
        }
        (0..is_used.len()).filter(|&column| is_used[column]).collect()
    }

    pub(super) fn content(&self, column: usize) -> Content {
        let filled = self.cells(column).filter(|cell| !cell.is_empty());
        let numbers = filled.clone().filter(|cell| is_number(cell));
        if 2 * numbers.clone().count() < filled.count() {
            Content::Text
        } else if numbers.clone().all(|cell| parse_number(cell).is_some_and(|number| number.fract() == 0.0)) {
            Content::WholeNumbers
        } else {
            Content::Fractions
        }
    }

    /// Whether the column numbers the rows, from 0 or from 1.
    pub(super) fn counts_rows(&self, column: usize) -> bool {
        self.rows.len() >= FEWEST_COUNTED && first_of_count(self.cells(column)).is_some()
    }

    pub(super) fn is_distinct(&self, column: usize) -> bool {
        let mut seen = HashSet::new();
        self.cells(column).all(|cell| seen.insert(cell))
    }

    pub(super) fn share_a_value(&self, first: usize, second: usize) -> bool {
        let values: HashSet<&str> = self.cells(first).collect();
        self.cells(second).any(|cell| values.contains(cell))
    }

    /// R's `write.table` leaves out the title of its row numbers.
    pub(super) fn restore_corner(&mut self) {
        let Some(titles) = self.header.as_ref().map(|header| header.cells.len()) else { return };
        let is_wider = self.rows.iter().all(|row| row.filled() == titles + 1);
        if let (true, Some(header)) = (is_wider && self.counts_rows(0), &mut self.header) {
            header.cells.insert(0, "".into());
        }
    }

    /// An error about the choice of columns, placed on the header or else on the first row.
    pub(super) fn error(&self, cause: impl std::fmt::Display) -> Error {
        let line = self.header.as_ref().or(self.rows.first()).map_or(1, |row| row.line);
        self.source.error_at(line, cause)
    }

    /// The columns that `--columns` names, by title or by position.
    pub(super) fn chosen_columns(&self) -> Result<Option<Vec<usize>>> {
        let Some(wanted) = &self.source.columns else { return Ok(None) };
        let width = self.rows.iter().chain(&self.header).map(|row| row.cells.len()).max().unwrap_or(0);
        let mut columns = Vec::new();
        for name in wanted {
            let column = self.find(name, width)?;
            if columns.contains(&column) {
                return Err(self.error(format_args!("--columns names {} twice", self.label(column))));
            }
            columns.push(column);
        }
        Ok(Some(columns))
    }

    fn find(&self, name: &str, width: usize) -> Result<usize> {
        if let Ok(position) = name.parse::<usize>() {
            if !(1..=width).contains(&position) {
                return Err(self.error(format_args!("--columns has {position}, but positions run from 1 to {width}")));
            }
            return Ok(position - 1);
        }
        let mut matches: Vec<usize> = (0..width).filter(|&column| self.title(column) == name).collect();
        if matches.is_empty() {
            matches = (0..width).filter(|&column| is_same_title(self.title(column), name)).collect();
        }
        let name = quote(name);
        match matches[..] {
            [column] => Ok(column),
            [] => {
                let all = self.labels(&Vec::from_iter(0..width));
                Err(self.error(format_args!("--columns has {name}, but the file has {all}")))
            }
            _ => Err(self.error(format_args!("several columns are called {name}; give --columns their positions"))),
        }
    }
}

fn is_same_title(title: &str, name: &str) -> bool {
    title.to_lowercase() == name.to_lowercase()
}

/// The position of the first row that holds a title which `--columns` names. `None` if it gives positions alone.
pub(super) fn row_of_chosen_titles(source: &Source, rows: &[Row<'_>]) -> Option<usize> {
    let name = source.columns.as_ref()?.iter().find(|name| name.parse::<usize>().is_err())?;
    let holds_name = |row: &Row<'_>| row.cells.iter().any(|cell| is_same_title(cell, name));
    Some(rows.iter().take(TOP_ROWS).position(holds_name).unwrap_or(0))
}

/// 0 or 1, if the cells count up from there.
pub(super) fn first_of_count<'c>(cells: impl Iterator<Item = &'c str>) -> Option<usize> {
    let mut numbers = cells.map(parse_number);
    let first = numbers.next()?.filter(|&first| first == 0.0 || first == 1.0)? as usize;
    let counts_up = numbers.zip(first + 1..).all(|(number, expected)| number == Some(expected as f64));
    counts_up.then_some(first)
}

/// Whether a row holds the titles 0, 1, 2, which pandas gives to columns that have no names.
pub(super) fn has_default_titles(row: &Row<'_>) -> bool {
    let titles = &row.cells[usize::from(role(row.cell(0)) == Role::Index)..];
    titles.len() > 1 && titles.iter().enumerate().all(|(position, title)| *title == position.to_string())
}

/// Refuses a cell that names its row or its column like a total.
pub(super) fn refuse_total(source: &Source, row: &Row<'_>, column: usize) -> Result<()> {
    let name = row.cell(column);
    if TOTAL_WORDS.iter().any(|word| name.eq_ignore_ascii_case(word)) {
        let cause = format!("{} looks like a sum and not like data; delete it, or rename it", quote(name));
        return Err(source.error_at(row.line, cause));
    }
    Ok(())
}
