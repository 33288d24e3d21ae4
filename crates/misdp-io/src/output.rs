//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::TempPath;

use crate::{Error, Result};

/// Writes a file whole or not at all, packed with gzip if its name ends in `.gz`.
///
/// If `write` fails, a file that was already at `path` stays as it was.
pub fn write_file(path: impl AsRef<Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let path = path.as_ref();
    let mut file = AtomicFile::create(path)?;
    let written = if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        let mut packed = BufWriter::new(GzEncoder::new(&mut file, Compression::default()));
        write(&mut packed).and_then(|()| packed.into_inner()?.finish().map(drop))
    } else {
        write(&mut file)
    };
    written.map_err(|error| cannot_write(path, &error))?;
    file.commit()
}

/// A buffered file that takes its name only when [committed](Self::commit), and leaves no trace if dropped before.
///
/// A device or a pipe, such as `/dev/stdout`, cannot be replaced and is written directly.
#[derive(Debug)]
pub struct AtomicFile {
    writer: BufWriter<File>,
    path: PathBuf,
    draft: Option<Draft>,
}

#[derive(Debug)]
struct Draft {
    path: TempPath,
    destination: PathBuf,
}

impl AtomicFile {
    /// Starts a hidden draft beside `path`. Fails now if the file could not be written later.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (file, draft) = open(path).map_err(|error| cannot_write(path, &error))?;
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, file), path: path.to_owned(), draft })
    }

    /// Flushes the draft to the disk and gives it its name.
    pub fn commit(mut self) -> Result<()> {
        self.finish().map_err(|error| cannot_write(&self.path, &error))
    }

    fn finish(&mut self) -> io::Result<()> {
        self.writer.flush()?;
        if let Some(draft) = self.draft.take() {
            self.writer.get_ref().sync_all()?;
            draft.path.persist(draft.destination)?;
        }
        Ok(())
    }
}

fn open(path: &Path) -> io::Result<(File, Option<Draft>)> {
    let existing = fs::metadata(path).ok();
    if let Some(metadata) = &existing {
        // Opening without truncating refuses folders and read-only files, and changes nothing.
        let file = File::options().append(true).open(path)?;
        if !metadata.is_file() {
            return Ok((file, None));
        }
    }
    // Following a symbolic link keeps the link.
    let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = destination.parent().unwrap_or(Path::new("."));
    // A temporary file's own permissions would keep the result from other users.
    let draft =
        tempfile::Builder::new().prefix(".misdp-").suffix(".part").make_in(folder, |path| File::create_new(path))?;
    let (file, path) = draft.into_parts();
    if let Some(metadata) = existing {
        // Some file systems have no permissions to keep.
        let _ = file.set_permissions(metadata.permissions());
    }
    Ok((file, Some(Draft { path, destination })))
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::new(path.display(), format!("cannot be written: {error}"))
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
