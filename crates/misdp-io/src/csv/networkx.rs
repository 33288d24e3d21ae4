//! The edge lists of networkx, whose names may be Python tuples and whose attributes are a Python dictionary.

use std::borrow::Cow;

use super::sheet::Sheet;
use super::table::Row;
use crate::text::{Cursor, Line, quote};
use crate::{Result, Source};

/// An edge without this attribute weighs 1 in networkx.
const WEIGHT: &str = "weight";
const MOST_ATTRIBUTES: usize = 100;
const DELIMITERS: [char; 4] = ['\t', ',', ';', '|'];

fn cursor(source: &Source) -> Cursor<'_> {
    Cursor::new(source).comments("#")
}

/// Whether the first edge ends in a dictionary or starts with a tuple.
pub fn has_python_values(source: &Source) -> bool {
    let Some(text) = cursor(source).next_line().map(|line| line.text()) else { return false };
    let has_dictionary = text.ends_with("{}") || text.ends_with('}') && text.contains("{'");
    let has_tuples = text.starts_with('(') && text.contains(", ") && text.contains(") (");
    !text.starts_with('{') && (has_dictionary || has_tuples)
}

/// The edges as a table with a column for each attribute.
pub(super) fn read(source: &Source) -> Result<Sheet<'_>> {
    let mut titles: Vec<Cow<'_, str>> = vec!["from".into(), "to".into()];
    let mut rows = Vec::new();
    let mut cursor = cursor(source);
    while let Some(line) = cursor.next_line() {
        let (names, dictionary) = line.text().split_at(line.text().find('{').unwrap_or(line.text().len()));
        let mut cells: Vec<Cow<'_, str>> = split_names(names).into_iter().map(Cow::from).collect();
        let mut attributes = attributes(line, dictionary)?;
        if cells.len() == 3 && dictionary.is_empty() {
            attributes.push((WEIGHT, split_names(names)[2]));
            cells.truncate(2);
        }
        if cells.len() != 2 {
            let cause = "an edge needs two names before its attributes; names with blanks need another delimiter";
            return Err(line.error(cause));
        }
        for (key, value) in attributes {
            let column = titles.iter().skip(2).position(|title| title == key).map_or(titles.len(), |found| found + 2);
            if column > MOST_ATTRIBUTES {
                return Err(line.error(format_args!("the edges have over {MOST_ATTRIBUTES} attributes")));
            } else if column == titles.len() {
                titles.push(key.into());
            }
            cells.resize(cells.len().max(column + 1), "".into());
            cells[column] = value.into();
        }
        rows.push(Row { line: line.number(), cells });
    }
    if let Some(column) = titles.iter().position(|title| title == WEIGHT) {
        for row in rows.iter_mut().filter(|row| row.cell(column).is_empty()) {
            row.cells.resize(row.cells.len().max(column + 1), "".into());
            row.cells[column] = "1".into();
        }
    }
    let header = Row { line: rows.first().map_or(1, |row| row.line), cells: titles };
    Ok(Sheet { source, delimiter: ' ', header: Some(header), rows })
}

fn split_names(text: &str) -> Vec<&str> {
    let mut names = split_outside_brackets(text, Quotes::AreText, |character| DELIMITERS.contains(&character));
    if names.len() < 2 {
        names = split_outside_brackets(text, Quotes::AreText, char::is_whitespace);
    }
    names
}

/// The keys and values of `{'key': value, ...}`.
fn attributes<'a>(line: Line<'a>, dictionary: &'a str) -> Result<Vec<(&'a str, &'a str)>> {
    if dictionary.is_empty() {
        return Ok(Vec::new());
    }
    let inside = dictionary[1..].strip_suffix('}').ok_or_else(|| line.error("the attributes do not end in `}`"))?;
    let mut attributes = Vec::new();
    for item in split_outside_brackets(inside, Quotes::EncloseStrings, |character| character == ',') {
        let [key, value] = split_outside_brackets(item, Quotes::EncloseStrings, |character| character == ':')[..]
        else {
            return Err(line.error(format_args!("the attribute {} is not written `'key': value`", quote(item))));
        };
        attributes.push((plain(key), plain(value)));
    }
    Ok(attributes)
}

/// A value without its quotes, and without numpy's `np.float64(..)` around it.
fn plain(value: &str) -> &str {
    let typed = value.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
    typed.unwrap_or(value).trim_matches(['\'', '"'])
}

#[derive(Clone, Copy, PartialEq)]
enum Quotes {
    /// As in the name O'Neil.
    AreText,
    EncloseStrings,
}

/// The trimmed pieces between separators, without the empty ones.
fn split_outside_brackets(text: &str, quotes: Quotes, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut depth = 0_usize;
    let mut open_quote = None;
    let mut is_escaped = false;
    let separates = |character: char| {
        match (open_quote, character) {
            (Some(_), _) if is_escaped => is_escaped = false,
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) if open == character => open_quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') if quotes == Quotes::EncloseStrings => open_quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) => return depth == 0 && is_separator(character),
        }
        false
    };
    text.split(separates).map(str::trim).filter(|piece| !piece.is_empty()).collect()
}
