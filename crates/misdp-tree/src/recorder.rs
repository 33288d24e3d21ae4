//! Where the records of all threads go.
//!
//! A search with checkpoints keeps its records in a journal beside the checkpoint. The journal may be ahead of the
//! checkpoint, so a resumed run first forgets all that lies below the open nodes.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use misdp_model::Model;
use misdp_proof::Subject;
use misdp_proof::internal::{Claim, Journal, NodePath, Record, folder_for, write};

use crate::SolveError;
use crate::Verdict;

/// Collects the nodes of a proof, in any order.
#[derive(Default)]
pub struct Recorder {
    /// Without a path, records wait for [`Recorder::take`].
    path: Option<PathBuf>,
    /// The command's options that built the model.
    options: Vec<String>,
    sink: Mutex<Sink>,
    failure: OnceLock<String>,
}

#[derive(Default)]
struct Sink {
    journal: Option<Journal>,
    waiting: Vec<Record>,
}

impl Recorder {
    pub fn to_file(path: PathBuf, options: Vec<String>) -> Self {
        Self { path: Some(path), options, ..Self::default() }
    }

    /// For a process that searches part of the tree, while another writes the file.
    pub fn to_memory() -> Self {
        Self::default()
    }

    /// The records since the last call, to be passed to [`Recorder::add`] where the file is written.
    pub fn take(&self) -> Vec<Record> {
        std::mem::take(&mut self.sink().waiting)
    }

    /// Adds a node. A failure is kept, and ends the solve.
    pub fn add(&self, record: io::Result<Record>) {
        let added = record.and_then(|record| match &mut *self.sink() {
            Sink { journal: Some(journal), .. } => journal.add(&record),
            Sink { waiting, .. } => {
                waiting.push(record);
                Ok(())
            }
        });
        if let Err(error) = added {
            self.failure.get_or_init(|| self.describe(&error));
        }
    }

    /// Once the proof is lost there is no point in going on, so each node that is left gets this verdict.
    pub fn give_up<N>(&self) -> Option<Verdict<N>> {
        self.failure.get().cloned().map(Verdict::Unsettled)
    }

    /// Opens the journal: that of the checkpoint to be written, with the records of the one that is `resumed`.
    pub(crate) fn open(&self, resumed: Option<&Path>, checkpoint: Option<&Path>) -> Result<(), SolveError> {
        let Some(target) = &self.path else { return Ok(()) };
        let temporary = folder_for(target).and_then(Journal::temporary);
        let mut journal = temporary.map_err(|error| SolveError::Proof(self.describe(&error)))?;
        let (earlier, own) = (resumed.map(journal_of), checkpoint.map(journal_of));
        let failure = |path: &Path, error: io::Error| SolveError::Proof(format!("{}: {error}", path.display()));
        if let Some(path) = earlier.as_ref().filter(|path| !path.exists()) {
            let reason = "is missing, so the nodes that the checkpoint has closed have no proof";
            return Err(SolveError::Proof(format!("{} {reason}", path.display())));
        }
        let is_same =
            earlier.iter().zip(&own).any(|(earlier, own)| earlier.canonicalize().ok() == own.canonicalize().ok());
        if let Some(path) = &own {
            let opened = if is_same { Journal::open(path) } else { Journal::create(path) };
            journal = opened.map_err(|error| failure(path, error))?;
        }
        if let Some(path) = earlier.as_ref().filter(|_| !is_same) {
            journal.copy_from(path).map_err(|error| failure(path, error))?;
        }
        self.sink().journal = Some(journal);
        Ok(())
    }

    /// Forgets what was recorded at and below the open nodes. Tells whether the journal has the nodes above them.
    pub(crate) fn reopen(&self, open: Vec<NodePath>) -> Result<bool, SolveError> {
        let mut sink = self.sink();
        let Some(journal) = &mut sink.journal else { return Ok(true) };
        let has_parent =
            |path: &NodePath| path.split_last().is_none_or(|(_, parent)| journal.splits(parent) == Some(true));
        if !open.iter().all(has_parent) || (open.is_empty() && journal.splits(&[]).is_none()) {
            return Ok(false);
        }
        let reopened = open.into_iter().try_for_each(|path| journal.reopen(path));
        reopened.map(|()| true).map_err(|error| SolveError::Proof(self.describe(&error)))
    }

    /// Puts all records on the disk. Without that, no checkpoint may be written.
    pub(crate) fn sync(&self) -> Result<(), SolveError> {
        if let Some(Err(error)) = self.sink().journal.as_mut().map(Journal::sync) {
            self.failure.get_or_init(|| self.describe(&error));
        }
        self.check()
    }

    pub fn finish(&self, model: &Model, claim: impl FnOnce() -> Claim) -> Result<(), SolveError> {
        self.check()?;
        let Some((path, journal)) = self.path.as_ref().zip(self.sink().journal.take()) else { return Ok(()) };
        let subject = Subject::new(model, self.options.clone());
        write(path, &subject, &claim(), journal).map_err(|error| SolveError::Proof(self.describe(&error)))
    }

    fn check(&self) -> Result<(), SolveError> {
        self.failure.get().map_or(Ok(()), |failure| Err(SolveError::Proof(failure.clone())))
    }

    fn sink(&self) -> MutexGuard<'_, Sink> {
        self.sink.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn describe(&self, error: &io::Error) -> String {
        self.path.as_ref().map_or_else(|| error.to_string(), |path| format!("cannot write {}: {error}", path.display()))
    }
}

fn journal_of(checkpoint: &Path) -> PathBuf {
    let mut name = checkpoint.as_os_str().to_owned();
    name.push(".journal");
    name.into()
}
