//! Splitting text into rows of cells (RFC 4180, with the delimiter detected).

use std::borrow::Cow;

use crate::{Result, Source};

/// In order of preference: a comma may also be a decimal mark, so it wins only by splitting more rows evenly.
const DELIMITERS: [char; 4] = ['\t', ';', '|', ','];
const BLANKS: char = ' ';
const SAMPLE_ROWS: usize = 200;

pub(super) struct Row<'a> {
    pub(super) line: usize,
    /// Trimmed and unquoted.
    pub(super) cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// The cell in `column`; empty beyond the row's end.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

pub(super) struct Table<'a> {
    pub(super) delimiter: char,
    /// Without blank lines and comments.
    pub(super) rows: Vec<Row<'a>>,
}

impl<'a> Table<'a> {
    pub(super) fn read(source: &'a Source) -> Result<Self> {
        let splitter = Splitter::new(source);
        Ok(Self { delimiter: splitter.delimiter, rows: splitter.collect::<Result<_>>()? })
    }

    /// The first rows, as far as they can be read.
    pub(super) fn top(source: &'a Source, count: usize) -> Vec<Row<'a>> {
        Splitter::new(source).take(count).map_while(Result::ok).collect()
    }
}

#[derive(Clone, Copy)]
struct Splitter<'a> {
    source: &'a Source,
    rest: &'a str,
    line: usize,
    delimiter: char,
}

impl<'a> Splitter<'a> {
    fn new(source: &'a Source) -> Self {
        let mut splitter = Self { source, rest: source.text(), line: 1, delimiter: BLANKS };
        splitter.delimiter = splitter.declared_delimiter().unwrap_or_else(|| splitter.likeliest_delimiter());
        splitter
    }

    /// Consumes Excel's `sep=;` line.
    fn declared_delimiter(&mut self) -> Option<char> {
        let mut after = self.rest.strip_prefix("sep=")?.chars();
        let delimiter = after.next().filter(|delimiter| DELIMITERS.contains(delimiter))?;
        self.rest = after.as_str().strip_prefix('\n')?;
        self.line += 1;
        Some(delimiter)
    }

    /// The delimiter that splits the most rows into one number of cells, if it splits at least half of them at all.
    fn likeliest_delimiter(self) -> char {
        let score = |delimiter: char| {
            let rows = Self { delimiter, ..self }.take(SAMPLE_ROWS).map_while(Result::ok);
            let mut widths: Vec<usize> = rows.map(|row| row.cells.len()).collect();
            let ends_split = widths.last().is_some_and(|&width| width > 1);
            let sampled = widths.len();
            widths.retain(|&width| width > 1);
            widths.sort_unstable();
            let even = widths.chunk_by(|a, b| a == b).map(<[usize]>::len).max().unwrap_or(0);
            if ends_split || 2 * widths.len() >= sampled { even } else { 0 }
        };
        let scored = DELIMITERS.into_iter().rev().map(|delimiter| (delimiter, score(delimiter)));
        let best = scored.filter(|&(_, score)| score > 0).max_by_key(|&(_, score)| score);
        best.map_or(BLANKS, |(delimiter, _)| delimiter)
    }

    /// `#` may also start a name (`#1,#2`), so a comment needs a blank after its mark, or no delimiter.
    fn is_comment(&self, line: &str) -> bool {
        let Some(after) = line.trim_start().strip_prefix(['#', '%']) else { return false };
        self.delimiter == BLANKS || after.starts_with([' ', '#', '%']) || !after.contains(self.delimiter)
    }

    fn ends_cell(&self, character: char) -> bool {
        character == '\n' || character == self.delimiter || (self.delimiter == BLANKS && character.is_whitespace())
    }

    fn skip_padding(&mut self) {
        let delimiter = self.delimiter;
        self.rest = self.rest.trim_start_matches(|character: char| {
            character.is_whitespace() && character != '\n' && (character != delimiter || delimiter == BLANKS)
        });
    }

    fn cell(&mut self) -> Result<Cow<'a, str>> {
        self.skip_padding();
        let Some(inside) = self.rest.strip_prefix('"') else {
            let (cell, rest) = self.rest.split_at(self.rest.find(|c| self.ends_cell(c)).unwrap_or(self.rest.len()));
            self.rest = rest;
            self.skip_padding();
            return Ok(cell.trim_end().into());
        };
        let mut end = 0;
        loop {
            end += inside[end..].find('"').ok_or_else(|| self.source.error_at(self.line, "a quote is never closed"))?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let cell = inside[..end].trim();
        self.line += inside[..end].matches('\n').count();
        self.rest = &inside[end + 1..];
        self.skip_padding();
        if self.delimiter != BLANKS && self.rest.starts_with(|next| !self.ends_cell(next)) {
            return Err(self
                .source
                .error_at(self.line, "text follows a closing quote; write a quote in a name as \"\""));
        }
        Ok(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() })
    }

    fn row(&mut self) -> Result<Row<'a>> {
        let mut row = Row { line: self.line, cells: Vec::new() };
        loop {
            row.cells.push(self.cell()?);
            if self.rest.is_empty() || self.rest.starts_with('\n') {
                return Ok(row);
            }
            self.rest = self.rest.strip_prefix(self.delimiter).unwrap_or(self.rest);
        }
    }
}

impl<'a> Iterator for Splitter<'a> {
    type Item = Result<Row<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
            let blank = line.trim().is_empty() && (self.delimiter == BLANKS || !line.contains(self.delimiter));
            if !blank && !self.is_comment(line) {
                return Some(self.row());
            }
            self.rest = rest;
            self.line += 1;
        }
        None
    }
}
