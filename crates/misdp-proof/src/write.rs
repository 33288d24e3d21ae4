//! Writing proofs. The checker relies on none of this.
//!
//! Nodes are recorded in any order, from any thread, and named by their paths, which need no shared counter. They wait
//! in a temporary file, and are put in depth-first order at the end.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use crate::FORMAT_VERSION;
use crate::step::{Claim, Form, LONGEST_FRAME, MAGIC, Step, Sum};

/// Longer runs of steps are compressed at once by the thread that made them, as a gzip member of their own.
const WORTH_A_MEMBER: usize = 1 << 13;

/// The cases that lead from the root to a node: `false` for `form <= 0`, `true` for `form >= 1`.
pub type NodePath = Vec<bool>;

/// One node of the tree, encoded.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    path: NodePath,
    steps: Vec<u8>,
    compressed: bool,
    fallback: Vec<u8>,
    split: Vec<u8>,
}

impl Record {
    /// A node without children.
    pub fn leaf(path: NodePath, steps: &[Step]) -> io::Result<Self> {
        let mut steps = frames(steps)?;
        let compressed = steps.len() >= WORTH_A_MEMBER;
        if compressed {
            steps = member(&steps)?;
        }
        Ok(Self { path, steps, compressed, fallback: Vec::new(), split: Vec::new() })
    }

    /// A node that splits after its steps. The bound is written only if a node below it is never recorded.
    pub fn branch(path: NodePath, steps: &[Step], bound: Option<Sum>, form: Form) -> io::Result<Self> {
        let fallback = frames(bound.map(Step::Bound).as_slice())?;
        Ok(Self { fallback, split: frames(&[Step::Split { form, lemmas: Vec::new() }])?, ..Self::leaf(path, steps)? })
    }
}

#[derive(Debug)]
struct Spooled {
    bytes: Range<u64>,
    splits: bool,
}

/// Collects records, and turns them into a file that appears whole or not at all.
#[derive(Debug)]
pub struct Writer {
    target: PathBuf,
    spool: BufWriter<File>,
    length: u64,
    /// Paths sort in depth-first order.
    nodes: BTreeMap<NodePath, Spooled>,
}

impl Writer {
    /// Fails at once if the target's folder cannot be written to.
    pub fn create(target: &Path) -> io::Result<Self> {
        if target.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("not a regular file"));
        }
        let spool = BufWriter::new(tempfile::tempfile_in(folder(target))?);
        Ok(Self { target: target.to_owned(), spool, length: 0, nodes: BTreeMap::new() })
    }

    /// Adds a node, in place of any earlier one with the same path.
    pub fn add(&mut self, record: &Record) -> io::Result<()> {
        let bytes = postcard::to_stdvec(&(record.compressed, record.steps.len(), record.fallback.len()));
        let start = self.length;
        for part in [&bytes.map_err(io::Error::other)?, &record.steps, &record.fallback, &record.split] {
            self.spool.write_all(part)?;
            self.length += part.len() as u64;
        }
        self.nodes.insert(record.path.clone(), Spooled { bytes: start..self.length, splits: !record.split.is_empty() });
        Ok(())
    }

    /// Writes the proof. A node that was not recorded is left with the bounds of its ancestors.
    pub fn finish(self, claim: &Claim) -> io::Result<()> {
        let mut spool = self.spool.into_inner()?;
        let mut builder = tempfile::Builder::new();
        // The default is private to the owner; a proof gets the permissions of any other new file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut output = BufWriter::new(builder.tempfile_in(folder(&self.target))?);
        let mut plain = header(claim)?;
        let close = frames(&[Step::Close { reasons: Vec::new() }])?;
        let unfinished = unfinished(&self.nodes);
        let (mut path, mut bytes) = (NodePath::new(), Vec::new());
        loop {
            if let Some(node) = self.nodes.get(&path) {
                bytes.resize((node.bytes.end - node.bytes.start) as usize, 0);
                spool.seek(SeekFrom::Start(node.bytes.start))?;
                spool.read_exact(&mut bytes)?;
                let ((compressed, steps, fallback), rest): ((bool, usize, usize), _) =
                    postcard::take_from_bytes(&bytes).map_err(io::Error::other)?;
                if compressed || plain.len() > 1 << 20 {
                    output.write_all(&member(&std::mem::take(&mut plain))?)?;
                }
                if compressed { output.write_all(&rest[..steps]) } else { plain.write_all(&rest[..steps]) }?;
                plain.extend(&rest[if unfinished.contains(&path[..]) { steps } else { steps + fallback }..]);
                if node.splits {
                    path.push(false);
                    continue;
                }
            }
            while path.pop_if(|second| *second).is_some() {
                plain.extend(&close);
            }
            let Some(case) = path.last_mut() else { break };
            *case = true;
            plain.extend(&close);
        }
        plain.extend(frames(&[Step::End])?);
        output.write_all(&member(&plain)?)?;
        output.into_inner()?.persist(&self.target)?;
        Ok(())
    }
}

/// The nodes that have an unrecorded node somewhere below them.
fn unfinished(nodes: &BTreeMap<NodePath, Spooled>) -> std::collections::HashSet<&[bool]> {
    let mut found = std::collections::HashSet::new();
    for (path, _) in nodes.iter().filter(|node| node.1.splits) {
        if [false, true].into_iter().any(|case| !nodes.contains_key(&[&path[..], &[case]].concat())) {
            found.extend((0..=path.len()).map(|depth| &path[..depth]));
        }
    }
    found
}

/// A whole proof in memory. The steps must include the last one.
pub fn encode(claim: &Claim, steps: &[Step]) -> io::Result<Vec<u8>> {
    member(&[header(claim)?, frames(steps)?].concat())
}

fn folder(target: &Path) -> &Path {
    target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn header(claim: &Claim) -> io::Result<Vec<u8>> {
    Ok([&MAGIC[..], &FORMAT_VERSION.to_le_bytes(), &frames(std::slice::from_ref(claim))?].concat())
}

fn frames<T: Serialize>(items: &[T]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for item in items {
        let start = bytes.len() + 4;
        bytes.resize(start, 0);
        bytes = postcard::to_extend(item, bytes).map_err(io::Error::other)?;
        let length = u32::try_from(bytes.len() - start).ok().filter(|&length| length <= LONGEST_FRAME);
        let length = length.ok_or_else(|| io::Error::other("a step is too large for the proof format"))?;
        bytes[start - 4..start].copy_from_slice(&length.to_le_bytes());
    }
    Ok(bytes)
}

fn member(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes)?;
    encoder.finish()
}
