//! The checks on output files that are made before the work starts.

use std::fs;
use std::path::{Path, PathBuf};

use super::Result;
use crate::io::{AtomicFile, Error};

/// Fails before a long search on what would fail after it.
pub(crate) fn check_writable(path: &Path, input: &Path) -> Result<()> {
    if path == Path::new("-") {
        return Err("standard output carries the result; name a file instead of -".into());
    }
    if input.exists() && resolved(path) == resolved(input) {
        return Err(Error::new(path.display(), "is the input, and will not be overwritten").into());
    }
    // Opening and closing a named pipe would end it.
    if !is_special(path) {
        AtomicFile::create(path)?;
    }
    Ok(())
}

/// Refuses outputs of which one would replace another.
pub(crate) fn check_distinct<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match paths.filter(|path| !is_special(path)).find(|path| !seen.insert(resolved(path))) {
        Some(path) => Err(Error::new(path.display(), "is named for two outputs").into()),
        None => Ok(()),
    }
}

/// Whether this is a device or a pipe.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// One spelling for each file, whether it exists yet or not.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(fs::canonicalize(Path::new(".").join(path).parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}
