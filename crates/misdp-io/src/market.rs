//! Matrix Market files, in coordinate or array form. Public only so that the other `misdp` crates can share it; not a
//! stable interface.

use crate::text::{Cursor, Line};
use crate::{Result, Source, limits};

const BANNER: &str = "%%MatrixMarket";

/// Whether the file starts as a Matrix Market file does.
pub fn has_banner(source: &Source) -> bool {
    source.text().trim_start().get(..BANNER.len()).is_some_and(|start| start.eq_ignore_ascii_case(BANNER))
}

/// An entry as the file lists it.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    /// Counted from 0.
    pub row: usize,
    /// Counted from 0.
    pub column: usize,
    /// Finite; 1 in a pattern.
    pub value: f64,
    /// The entry's line in the file.
    pub line: usize,
}

#[derive(Debug, Clone, Copy)]
enum Layout {
    Array,
    Coordinates { count: usize, is_pattern: bool },
}

/// A file that has been read as far as its sizes.
#[derive(Debug)]
pub struct Header<'a> {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub columns: usize,
    /// The line that gives them.
    pub line: usize,
    /// Whether each entry stands for its mirror image too.
    pub is_symmetric: bool,
    layout: Layout,
    cursor: Cursor<'a>,
}

impl<'a> Header<'a> {
    /// Reads the banner and the sizes, which may be up to `largest`.
    pub fn read(source: &'a Source, largest: usize) -> Result<Self> {
        let mut banner = Cursor::new(source).line("the line `%%MatrixMarket matrix ...`")?;
        banner.token("the first word")?.one_of(&[BANNER])?;
        banner.token("the object")?.one_of(&["matrix"])?;
        let is_array = banner.token("the layout")?.one_of(&["coordinate", "array"])? == "array";
        let kinds = &["pattern", "real", "double", "integer", "unsigned-integer"][usize::from(is_array)..];
        let is_pattern = banner.token("the kind of entries")?.one_of(kinds)? == "pattern";
        // A real matrix that is Hermitian is symmetric.
        let is_symmetric = banner.token("the symmetry")?.one_of(&["general", "symmetric", "hermitian"])? != "general";

        let mut cursor = Cursor::new(source).inline_comments("%#");
        let mut sizes = cursor.line("the matrix's size")?;
        let rows = sizes.token("the number of rows")?.count(largest)?;
        let columns = sizes.token("the number of columns")?.count(largest)?;
        let layout = if is_array {
            Layout::Array
        } else {
            Layout::Coordinates { count: sizes.token("the number of entries")?.count(limits::ENTRIES)?, is_pattern }
        };
        sizes.finish("the matrix's size")?;
        Ok(Self { rows, columns, line: sizes.number(), is_symmetric, layout, cursor })
    }

    /// Reads the rest of the file. Repeats are left to the caller.
    pub fn entries(&self) -> Result<Vec<Entry>> {
        let Layout::Coordinates { count, is_pattern } = self.layout else { return self.array() };
        let mut cursor = self.cursor;
        let entry = |number| self.coordinate(cursor.line(format_args!("entry {number} of {count}"))?, is_pattern);
        let entries = (1..=count).map(entry).collect::<Result<_>>()?;
        cursor.finish(format_args!("the last entry; the header announces {count}"))?;
        Ok(entries)
    }

    fn coordinate(&self, mut line: Line<'_>, is_pattern: bool) -> Result<Entry> {
        let row = line.token("the row")?.index(1, self.rows)?;
        let column = line.token("the column")?.index(1, self.columns)?;
        let value = if is_pattern { 1.0 } else { line.token("the value")?.number()? };
        line.finish("the entry")?;
        Ok(Entry { row, column, value, line: line.number() })
    }

    /// Column by column; of a symmetric matrix, only the lower triangle.
    fn array(&self) -> Result<Vec<Entry>> {
        let (mut cursor, mut entries) = (self.cursor, Vec::new());
        for column in 0..self.columns {
            for row in if self.is_symmetric { column } else { 0 }..self.rows {
                let token = cursor.token("an entry of the matrix")?;
                entries.push(Entry { row, column, value: token.number()?, line: token.line() });
            }
        }
        cursor.finish("the last entry").map(|()| entries)
    }
}
