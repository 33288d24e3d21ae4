//! The records of a proof in the order in which they were made. The checker relies on none of this.
//!
//! The file only grows, and each entry has a checksum, so a run that is killed leaves a journal that the next can read
//! up to its last whole entry.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::write::{NodePath, Record};

const MAGIC: &[u8; 16] = b"misdp journal 2\n";
/// An entry starts with its length and its checksum.
const PREFIX_BYTES: u64 = 16;

#[derive(Serialize, Deserialize)]
enum Entry<R> {
    Node(R),
    /// Forgets this node and all below it.
    Reopen(NodePath),
}

#[derive(Debug, Clone, Copy)]
struct Position {
    offset: u64,
    splits: bool,
}

/// The nodes of a proof, on disk.
#[derive(Debug)]
pub struct Journal {
    file: BufWriter<File>,
    length: u64,
    /// Paths sort in depth-first order.
    nodes: BTreeMap<NodePath, Position>,
}

impl Journal {
    /// An empty journal without a name, which ends with the process.
    pub fn temporary(folder: &Path) -> io::Result<Self> {
        Self::start(tempfile::tempfile_in(folder)?)
    }

    /// An empty journal. It replaces an earlier one, but no other kind of file.
    pub fn create(path: &Path) -> io::Result<Self> {
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        let mut start = Vec::new();
        (&mut file).take(MAGIC.len() as u64).read_to_end(&mut start)?;
        if !MAGIC.starts_with(&start) {
            return Err(io::Error::other("it exists and is not the journal of a proof, so it is not replaced"));
        }
        file.set_len(0)?;
        file.rewind()?;
        Self::start(file)
    }

    /// The journal that an earlier run left, to be continued in place.
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::options().read(true).write(true).open(path)?;
        let (mut nodes, mut length) = (BTreeMap::new(), MAGIC.len() as u64);
        read_entries(&mut file, |entry, bytes| {
            index(&mut nodes, &entry, length);
            length += PREFIX_BYTES + bytes;
            Ok(())
        })?;
        file.set_len(length)?;
        file.seek(SeekFrom::Start(length))?;
        Ok(Self { file: BufWriter::new(file), length, nodes })
    }

    /// Adds all that another journal holds, and leaves that as it is.
    pub fn copy_from(&mut self, path: &Path) -> io::Result<()> {
        read_entries(&mut File::open(path)?, |entry, _| match entry {
            Entry::Node(record) => self.add(&record),
            Entry::Reopen(path) => self.reopen(path),
        })
    }

    fn start(mut file: File) -> io::Result<Self> {
        file.write_all(MAGIC)?;
        Ok(Self { file: BufWriter::new(file), length: MAGIC.len() as u64, nodes: BTreeMap::new() })
    }

    /// Adds a node, in place of any earlier one with the same path.
    pub fn add(&mut self, record: &Record) -> io::Result<()> {
        self.append(&Entry::Node(record))
    }

    /// Forgets a node and all below it, which a run recorded after its last checkpoint.
    pub fn reopen(&mut self, path: NodePath) -> io::Result<()> {
        self.append(&Entry::Reopen(path))
    }

    /// Waits until the disk has everything.
    pub fn sync(&mut self) -> io::Result<()> {
        self.file.flush()?;
        self.file.get_ref().sync_data()
    }

    /// Whether the node splits; `None` if it was not recorded.
    pub fn splits(&self, path: &[bool]) -> Option<bool> {
        self.nodes.get(path).map(|position| position.splits)
    }

    pub(crate) fn splitting_nodes(&self) -> impl Iterator<Item = &NodePath> {
        self.nodes.iter().filter(|node| node.1.splits).map(|node| node.0)
    }

    /// Reads a node back. Nothing may be added afterwards.
    pub(crate) fn read(&mut self, path: &[bool]) -> io::Result<Option<Record>> {
        let Some(position) = self.nodes.get(path) else { return Ok(None) };
        self.file.seek(SeekFrom::Start(position.offset))?;
        match read_entry(self.file.get_mut())? {
            Some((Entry::Node(record), _)) => Ok(Some(record)),
            _ => Err(io::Error::other("its journal is damaged")),
        }
    }

    fn append(&mut self, entry: &Entry<&Record>) -> io::Result<()> {
        let bytes = postcard::to_stdvec(entry).map_err(io::Error::other)?;
        self.file.write_all(&(bytes.len() as u64).to_le_bytes())?;
        self.file.write_all(&xxh3_64(&bytes).to_le_bytes())?;
        self.file.write_all(&bytes)?;
        index(&mut self.nodes, entry, self.length);
        self.length += PREFIX_BYTES + bytes.len() as u64;
        Ok(())
    }
}

fn index(nodes: &mut BTreeMap<NodePath, Position>, entry: &Entry<impl std::borrow::Borrow<Record>>, offset: u64) {
    match entry {
        Entry::Node(record) => {
            let record: &Record = record.borrow();
            nodes.insert(record.path.clone(), Position { offset, splits: !record.split.is_empty() });
        }
        Entry::Reopen(top) => {
            let below = nodes.range(top.clone()..).map(|node| node.0).take_while(|path| path.starts_with(top));
            for path in below.cloned().collect::<Vec<_>>() {
                nodes.remove(&path);
            }
        }
    }
}

/// Passes on each whole entry, with its length.
fn read_entries(file: &mut File, mut take: impl FnMut(Entry<Record>, u64) -> io::Result<()>) -> io::Result<()> {
    let (mut input, mut magic) = (BufReader::new(file), [0; MAGIC.len()]);
    if input.read_exact(&mut magic).is_err() || magic != *MAGIC {
        return Err(io::Error::other("it is not the journal of a proof"));
    }
    while let Some((entry, bytes)) = read_entry(&mut input)? {
        take(entry, bytes)?;
    }
    Ok(())
}

/// `None` at the end, and at an entry that is cut short or damaged.
fn read_entry(input: &mut impl Read) -> io::Result<Option<(Entry<Record>, u64)>> {
    let mut bytes = Vec::with_capacity(PREFIX_BYTES as usize);
    input.take(PREFIX_BYTES).read_to_end(&mut bytes)?;
    let (&[length, checksum], []) = bytes.as_chunks::<8>() else { return Ok(None) };
    let length = u64::from_le_bytes(length);
    bytes.clear();
    input.take(length).read_to_end(&mut bytes)?;
    if xxh3_64(&bytes) != u64::from_le_bytes(checksum) {
        return Ok(None);
    }
    Ok(postcard::from_bytes(&bytes).ok().map(|entry| (entry, length)))
}
