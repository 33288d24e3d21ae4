use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::{Error, Result, decode, limits};

/// The character between a number's whole and fractional parts in a CSV file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// A file's name and its decoded text: the input of every reader.
///
/// gzip is unpacked; UTF-8, UTF-16 and Windows-1252 are decoded; byte-order marks are dropped; lines end in `\n`.
///
/// ```
/// let source = misdp_io::Source::from_bytes("Graph.CSV.gz", b"\xef\xbb\xbfa,b\r\n")?;
/// assert_eq!((source.text(), source.extension().as_str()), ("a,b\n", "csv"));
/// # Ok::<(), misdp_io::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Source {
    name: String,
    text: String,
    pub(crate) header: Option<bool>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) columns: Option<Vec<String>>,
}

impl Source {
    /// Reads a file, or standard input if the path is `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Self::from_reader("standard input", io::stdin().lock());
        }
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| Error::new(&name, format!("cannot be opened: {error}")))?;
        match file.metadata() {
            Ok(metadata) if metadata.is_dir() => Err(Error::new(name, "a folder, not a file")),
            Ok(metadata) if metadata.len() > limits::FILE_BYTES => Err(Error::new(name, decode::too_large())),
            _ => Self::from_reader(name, file),
        }
    }

    /// Reads a stream to its end. `name` appears in errors, and its extension may hint at the format.
    pub fn from_reader(name: impl Into<String>, mut reader: impl Read) -> Result<Self> {
        let name = name.into();
        let text = decode::read_text(&mut reader).map_err(|cause| Error::new(&name, cause))?;
        Ok(Self { name, text, header: None, decimal_mark: None, columns: None })
    }

    /// Decodes the bytes of a file.
    pub fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Result<Self> {
        Self::from_reader(name, bytes)
    }

    /// Wraps text that is already in memory.
    pub fn from_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            text: decode::normalise(text.into()),
            header: None,
            decimal_mark: None,
            columns: None,
        }
    }

    /// Says whether a CSV file has a header row, for files that do not show it.
    #[must_use]
    pub fn with_header(self, header: bool) -> Self {
        Self { header: Some(header), ..self }
    }

    /// Says which decimal mark a CSV file uses, for files that do not show it.
    #[must_use]
    pub fn with_decimal_mark(self, mark: DecimalMark) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// Says which columns of a table hold the data, each by its title or by its position counted from 1: the two ends
    /// of an edge and perhaps its weight, the coordinates of a city, or the columns of a matrix.
    #[must_use]
    pub fn with_columns(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let columns = columns.into_iter().map(|column| decode::normalise(column.into()).trim().to_owned());
        Self { columns: Some(columns.collect()), ..self }
    }

    /// Whether [`with_columns`](Self::with_columns) was used.
    #[doc(hidden)]
    pub fn has_chosen_columns(&self) -> bool {
        self.columns.is_some()
    }

    /// The name used in errors.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The name's extension in lower case, without `.gz`; empty if there is none.
    pub fn extension(&self) -> String {
        extension(Path::new(&self.name))
    }

    /// An error about the file as a whole.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::new(&self.name, cause)
    }

    /// An error about one line, counted from 1.
    pub fn error_at(&self, line: usize, cause: impl Display) -> Error {
        self.error(cause).on_line(line)
    }
}

/// A path's extension in lower case, without `.gz`.
pub(crate) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}
