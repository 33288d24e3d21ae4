//! Where the records of all threads go.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use misdp_proof::internal::{Claim, Record, Writer};

use crate::SolveError;
use crate::Verdict;

/// Collects the nodes of a proof, in any order.
pub struct Recorder {
    /// Without a path, records wait for [`Recorder::take`].
    path: Option<PathBuf>,
    sink: Mutex<Sink>,
    failure: OnceLock<String>,
}

#[derive(Default)]
struct Sink {
    writer: Option<Writer>,
    waiting: Vec<Record>,
}

impl Recorder {
    pub fn to_file(path: PathBuf) -> Self {
        Self { path: Some(path), sink: Mutex::default(), failure: OnceLock::new() }
    }

    /// For a process that searches part of the tree, while another writes the file.
    pub fn to_memory() -> Self {
        Self { path: None, sink: Mutex::default(), failure: OnceLock::new() }
    }

    /// The records since the last call, to be passed to [`Recorder::add`] where the file is written.
    pub fn take(&self) -> Vec<Record> {
        std::mem::take(&mut self.sink().waiting)
    }

    /// Adds a node. A failure is kept, and ends the solve.
    pub fn add(&self, record: io::Result<Record>) {
        let added = record.and_then(|record| match &mut *self.sink() {
            Sink { writer: Some(writer), .. } => writer.add(&record),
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

    pub fn open(&self) -> Result<(), SolveError> {
        let writer = self.path.as_deref().map(Writer::create).transpose();
        self.sink().writer = writer.map_err(|error| SolveError::Proof(self.describe(&error)))?;
        Ok(())
    }

    pub fn finish(&self, claim: impl FnOnce() -> Claim) -> Result<(), SolveError> {
        if let Some(failure) = self.failure.get() {
            return Err(SolveError::Proof(failure.clone()));
        }
        let mut sink = self.sink();
        let Some(mut writer) = sink.writer.take() else { return Ok(()) };
        let early = sink.waiting.iter().try_for_each(|record| writer.add(record));
        early.and_then(|()| writer.finish(&claim())).map_err(|error| SolveError::Proof(self.describe(&error)))
    }

    fn sink(&self) -> MutexGuard<'_, Sink> {
        self.sink.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn describe(&self, error: &io::Error) -> String {
        self.path.as_ref().map_or_else(|| error.to_string(), |path| format!("cannot write {}: {error}", path.display()))
    }
}
