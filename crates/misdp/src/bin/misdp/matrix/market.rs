//! Matrix Market files, in coordinate or array form.

use std::collections::HashMap;

use misdp::discrete_psd::ndarray::Array2;
use misdp::io::text::{Cursor, Line};
use misdp::io::{Result, Source, limits};

use super::read::{letter, place, require_square, require_symmetric};

const BANNER: &str = "%%MatrixMarket";

pub(super) fn is_market(source: &Source) -> bool {
    let start = source.text().trim_start().get(..BANNER.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(BANNER)) || source.extension() == "mtx"
}

/// Entries as the file gives them: row, column, value and line.
type Given = Vec<(usize, usize, i8, usize)>;

pub(super) fn read(source: &Source) -> Result<Array2<i8>> {
    let mut banner = Cursor::new(source).line("the banner")?;
    choice(&mut banner, "the banner", &[BANNER])?;
    choice(&mut banner, "the object", &["matrix"])?;
    let is_sparse = choice(&mut banner, "the format", &["coordinate", "array"])? == "coordinate";
    let fields = &["real", "double", "integer", "pattern"][..if is_sparse { 4 } else { 3 }];
    let is_pattern = choice(&mut banner, "the field", fields)? == "pattern";
    let is_triangle = choice(&mut banner, "the symmetry", &["general", "symmetric"])? == "symmetric";

    let mut cursor = Cursor::new(source).comments("%");
    let mut sizes = cursor.line("the sizes")?;
    let order = sizes.token("the number of rows")?.count(limits::ENTRIES.isqrt())?;
    require_square(source, sizes.number(), order, sizes.token("the number of columns")?.count(limits::ORDER)?)?;
    let count = is_sparse.then(|| sizes.token("the number of entries")?.count(order * order)).transpose()?;
    sizes.finish("the sizes")?;
    let given = match count {
        Some(count) => read_sparse(source, &mut cursor, order, count, is_pattern)?,
        None => read_dense(source, &mut cursor, order, is_triangle)?,
    };
    cursor.finish("the last entry")?;

    let mut entries = Array2::zeros((order, order));
    let mut lines = HashMap::new();
    for &(row, column, value, line) in &given {
        let key = if is_triangle { (row.max(column), row.min(column)) } else { (row, column) };
        if is_sparse && let Some(first) = lines.insert(key, line) {
            return Err(source.error_at(line, format!("{} was already given on line {first}", place(row, column))));
        }
        entries[[row, column]] = value;
        if is_triangle {
            entries[[column, row]] = value;
        }
    }
    let line_of = |row, column| given.iter().find(|entry| (entry.0, entry.1) == (row, column)).map(|entry| entry.3);
    require_symmetric(source, &entries, line_of)?;
    Ok(entries)
}

fn choice<'a>(line: &mut Line<'a>, what: &'a str, words: &[&'static str]) -> Result<&'static str> {
    let token = line.token(what)?;
    words.iter().copied().find(|word| token.is(word)).ok_or_else(|| token.must_be(words.join(" or ")))
}

fn read_sparse(
    source: &Source,
    cursor: &mut Cursor<'_>,
    order: usize,
    count: usize,
    is_pattern: bool,
) -> Result<Given> {
    let entry = |number: usize| {
        let mut line = cursor.line(format_args!("entry {number} of {count}"))?;
        let (row, column) = (line.token("the row")?.index(1, order)?, line.token("the column")?.index(1, order)?);
        let value = if is_pattern { 1.0 } else { line.token("the value")?.number()? };
        line.finish("the entry")?;
        Ok((row, column, letter(source, line.number(), (row, column), value)?, line.number()))
    };
    (1..=count).map(entry).collect()
}

/// Column by column; of a symmetric matrix, only the lower triangle.
fn read_dense(source: &Source, cursor: &mut Cursor<'_>, order: usize, is_triangle: bool) -> Result<Given> {
    let places =
        (0..order).flat_map(|column| (if is_triangle { column } else { 0 }..order).map(move |row| (row, column)));
    let entry = |(row, column)| {
        let token = cursor.token("an entry")?;
        Ok((row, column, letter(source, token.line(), (row, column), token.number()?)?, token.line()))
    };
    places.map(entry).collect()
}
