//! Checkpoint files.
//!
//! A file is [`MAGIC`], the version as a little-endian `u32`, the XXH3-128 hash of the body, also little-endian, and the
//! body: a [`Checkpoint`] in postcard. Version 1 lacks the tree's last field, its [`Naming`].

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::census::{Ledger, Parcel};
use crate::encoding::{Point, encode};
use crate::{Decision, SolveError};

const MAGIC: &[u8; 16] = b"misdp checkpoint";
const VERSION: u32 = 2;
const HEADER_BYTES: usize = MAGIC.len() + 4 + 16;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    /// The model's fingerprint.
    pub(crate) model: u128,
    pub(crate) incumbent: Option<Point>,
    pub(crate) numerical: bool,
    /// `None` until a search has begun.
    pub(crate) tree: Option<SavedTree>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SavedTree {
    /// The description of the strategy that the nodes belong to.
    pub(crate) strategy: String,
    /// The nodes processed by all runs so far.
    pub(crate) processed: u64,
    pub(crate) ledger: Ledger,
    pub(crate) open: Vec<Parcel>,
    pub(crate) naming: Naming,
}

/// What the open nodes mean.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Naming {
    /// What they meant to the strategy of version 1 with the tree's description.
    Version1,
    Decisions {
        /// The problem for which the nodes are encoded, if this release could have prepared it.
        layout: Option<u128>,
        /// For each node, rows of the model that its solutions satisfy.
        decisions: Vec<Vec<Decision>>,
    },
}

impl SavedTree {
    fn is_whole(&self) -> bool {
        let is_named = match &self.naming {
            Naming::Version1 => true,
            Naming::Decisions { decisions, .. } => decisions.len() == self.open.len(),
        };
        is_named && self.ledger.balances(self.open.len() as u64)
    }

    pub(crate) fn least_bound(&self) -> f64 {
        self.open.iter().fold(self.ledger.closed_bound, |least, parcel| least.min(parcel.bound))
    }
}

pub(crate) fn refusal(path: &Path, reason: impl ToString) -> SolveError {
    SolveError::Checkpoint { path: path.to_owned(), reason: reason.to_string() }
}

impl Checkpoint {
    /// Reads a checkpoint, which must be whole and for the model with this fingerprint.
    pub(crate) fn read(path: &Path, model: u128) -> Result<Self, SolveError> {
        let unreadable = |error: io::Error| refusal(path, format!("cannot be read: {error}"));
        let mut file = File::open(path).map_err(unreadable)?;
        let (mut header, mut body) = (Vec::new(), Vec::new());
        (&mut file).take(HEADER_BYTES as u64).read_to_end(&mut header).map_err(unreadable)?;
        let (version, checksum) = read_header(&header).map_err(|reason| refusal(path, reason))?;
        file.read_to_end(&mut body).map_err(unreadable)?;
        if xxh3_128(&body) != checksum {
            return Err(refusal(path, "damaged or cut short: its checksum does not match"));
        }
        if version == 1 {
            // The tree is the last field, so this names its nodes. Without a tree the bytes are not read.
            body.extend(encode(&Naming::Version1));
        }
        let checkpoint: Self =
            postcard::from_bytes(&body).map_err(|error| refusal(path, format!("damaged: {error}")))?;
        if checkpoint.model != model {
            return Err(refusal(path, "written for another model; the file, problem and formulation must be the same"));
        }
        if checkpoint.tree.as_ref().is_some_and(|tree| !tree.is_whole()) {
            return Err(refusal(path, "damaged: it does not hold every open node"));
        }
        Ok(checkpoint)
    }

    /// Replaces the file in one step, so that a process killed at any moment leaves the old checkpoint or the new.
    pub(crate) fn write(&self, path: &Path) -> Result<(), SolveError> {
        // Following a symbolic link keeps the link.
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if destination.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(refusal(path, "cannot be written: not a regular file"));
        }
        let draft = draft_of(&destination);
        self.write_through(&draft, &destination).map_err(|error| {
            // The error that matters is the first.
            let _ = fs::remove_file(&draft);
            refusal(path, format!("cannot be written: {error}"))
        })
    }

    fn write_through(&self, draft: &Path, destination: &Path) -> io::Result<()> {
        let body = encode(self);
        // A killed run may have left its draft. Creating the new one afresh never writes through a link.
        let _ = fs::remove_file(draft);
        let mut file = File::create_new(draft)?;
        file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes(), &xxh3_128(&body).to_le_bytes()].concat())?;
        file.write_all(&body)?;
        file.sync_all()?;
        fs::rename(draft, destination)
    }
}

/// Refuses to replace a file that holds something other than a checkpoint, such as the model.
pub(crate) fn require_replaceable(path: &Path) -> Result<(), SolveError> {
    let mut start = Vec::new();
    if path.is_file()
        && File::open(path).and_then(|file| file.take(MAGIC.len() as u64).read_to_end(&mut start)).is_ok()
        && !MAGIC.starts_with(&start)
    {
        return Err(refusal(path, "exists and is not a checkpoint, so it is not replaced"));
    }
    Ok(())
}

/// One name for each destination, so that killed runs do not pile up drafts.
fn draft_of(destination: &Path) -> PathBuf {
    let mut name = destination.as_os_str().to_owned();
    name.push(".part");
    name.into()
}

/// The version and the checksum.
fn read_header(header: &[u8]) -> Result<(u32, u128), String> {
    let cut_short = "damaged: it ends inside its header";
    let rest =
        header.strip_prefix(MAGIC).ok_or(if MAGIC.starts_with(header) { cut_short } else { "not a checkpoint" })?;
    let (version, checksum) = rest.split_first_chunk().ok_or(cut_short)?;
    match u32::from_le_bytes(*version) {
        version @ 1..=VERSION => Ok((version, u128::from_le_bytes(checksum.try_into().map_err(|_| cut_short)?))),
        other => Err(format!("in version {other} of the format; this program reads versions up to {VERSION}")),
    }
}
