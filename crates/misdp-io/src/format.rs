use std::io::{self, Write};
use std::path::Path;

use misdp_model::Model;

use crate::text::Cursor;
use crate::{Error, Notes, Result, Source, cbf, sdpa, source, write_file};

/// A file format for models. Only CBF has exponential and power cones, and only SDPA has indicator rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// The [Conic Benchmark Format](cbf).
    Cbf,
    /// The [sparse SDPA format](sdpa) with an integer section.
    Sdpa,
}

impl ModelFormat {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Cbf, Self::Sdpa];

    /// The format's name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cbf => "cbf",
            Self::Sdpa => "sdpa",
        }
    }

    /// The format with this name or extension, in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "cbf" => Some(Self::Cbf),
            "sdpa" | "dat-s" => Some(Self::Sdpa),
            _ => None,
        }
    }

    /// The format that a path's extension names; a final `.gz` is skipped.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        Self::from_name(&source::extension(path.as_ref()))
    }

    /// The format that the content shows or, failing that, the extension.
    pub fn detect(source: &Source) -> Option<Self> {
        if Cursor::new(source).inline_comments("#").peek().is_some_and(cbf::is_keyword) {
            return Some(Self::Cbf);
        }
        let mut cursor = Cursor::new(source).inline_comments("*\"#%").separators("{}(),=");
        let mut numbers_on_next_line =
            || -> Option<Vec<i64>> { Some(cursor.next_line()?.words().map_while(|word| word.parse().ok()).collect()) };
        let header = [numbers_on_next_line(), numbers_on_next_line(), numbers_on_next_line()];
        if let [Some(variables), Some(blocks), Some(orders)] = header
            && matches!(variables[..], [count] if count >= 0)
            && blocks == [orders.len() as i64]
        {
            return Some(Self::Sdpa);
        }
        Self::from_name(&source.extension())
    }

    /// Reads a model in this format.
    pub fn read(self, source: &Source) -> Result<Model> {
        self.read_noting(source, &mut Notes::default())
    }

    /// [`read`](Self::read), with what the user should know about the reading.
    #[doc(hidden)]
    pub fn read_noting(self, source: &Source, notes: &mut Notes) -> Result<Model> {
        match self {
            Self::Cbf => cbf::read(source),
            Self::Sdpa => sdpa::read_noting(source, notes),
        }
    }

    /// Writes a model in this format.
    pub fn write(self, model: &Model, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Cbf => cbf::write(model, out),
            Self::Sdpa => sdpa::write(model, out),
        }
    }
}

/// Reads a CBF or SDPA file, gzipped or not; `-` is standard input.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model> {
    let source = Source::open(path)?;
    ModelFormat::detect(&source).ok_or_else(|| source.error("neither a CBF nor an SDPA file"))?.read(&source)
}

/// Writes a model, whole or not at all, in the format that the path names: `.cbf` or `.dat-s`, optionally with `.gz`.
pub fn write_model(model: &Model, path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    let unknown = || Error::new(path.display(), "the name must end in .cbf or .dat-s, optionally followed by .gz");
    let format = ModelFormat::from_path(path).ok_or_else(unknown)?;
    write_file(path, |out| format.write(model, out))
}
