//! Writing proofs. The checker relies on none of this.
//!
//! Nodes are recorded in any order, from any thread, and named by their paths, which need no shared counter. They wait
//! in a journal, and are put in depth-first order at the end.

use std::collections::HashSet;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use crate::journal::Journal;
use crate::step::{Claim, Form, LONGEST_FRAME, MAGIC, Step, Sum};
use crate::{FORMAT_VERSION, Subject};

/// Longer runs of steps are compressed at once by the thread that made them, as a gzip member of their own.
const WORTH_A_MEMBER: usize = 1 << 13;
/// Shorter runs are gathered up to this many bytes.
const LONGEST_GATHERING: usize = 1 << 20;

/// The cases that lead from the root to a node: `false` for `form <= 0`, `true` for `form >= 1`.
pub type NodePath = Vec<bool>;

/// One node of the tree, encoded.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    pub(crate) path: NodePath,
    steps: Vec<u8>,
    compressed: bool,
    fallback: Vec<u8>,
    pub(crate) split: Vec<u8>,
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

/// The folder of a proof's file. It fails if the target is something that a file cannot replace.
pub fn folder_for(target: &Path) -> io::Result<&Path> {
    if target.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("not a regular file"));
    }
    Ok(target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new(".")))
}

/// Writes a proof, which appears whole or not at all. A node that was not recorded is left with its ancestors' bounds.
pub fn write(target: &Path, subject: &Subject, claim: &Claim, mut journal: Journal) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    // The default is private to the owner; a proof gets the permissions of any other new file.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut output = BufWriter::new(builder.tempfile_in(folder_for(target)?)?);
    let mut plain = header(subject, claim)?;
    let close = frames(&[Step::Close { reasons: Vec::new() }])?;
    let unfinished = unfinished(&journal);
    let mut path = NodePath::new();
    loop {
        if let Some(node) = journal.read(&path)? {
            if node.compressed || plain.len() > LONGEST_GATHERING {
                output.write_all(&member(&std::mem::take(&mut plain))?)?;
            }
            if node.compressed { output.write_all(&node.steps) } else { plain.write_all(&node.steps) }?;
            if unfinished.contains(&path) {
                plain.extend(&node.fallback);
            }
            if !node.split.is_empty() {
                plain.extend(&node.split);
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
    output.into_inner()?.persist(target)?;
    Ok(())
}

/// The nodes that have an unrecorded node somewhere below them.
fn unfinished(journal: &Journal) -> HashSet<NodePath> {
    let mut found = HashSet::new();
    for path in journal.splitting_nodes() {
        if [false, true].into_iter().any(|case| journal.splits(&[&path[..], &[case]].concat()).is_none()) {
            // Once a node is known, so are its ancestors.
            (0..=path.len()).rev().all(|depth| found.insert(path[..depth].to_vec()));
        }
    }
    found
}

/// A whole proof in memory, which names no model. The steps must include the last one.
pub fn encode(claim: &Claim, steps: &[Step]) -> io::Result<Vec<u8>> {
    member(&[header(&Subject::default(), claim)?, frames(steps)?].concat())
}

fn header(subject: &Subject, claim: &Claim) -> io::Result<Vec<u8>> {
    Ok([&MAGIC[..], &FORMAT_VERSION.to_le_bytes(), &frames(&[subject])?, &frames(&[claim])?].concat())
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
