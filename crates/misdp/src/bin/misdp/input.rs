//! The arguments that say what a file holds.

use std::path::PathBuf;

use misdp::io::{ModelFormat, Source};

use crate::Result;
use crate::task::Task;

#[derive(clap::Args)]
pub(crate) struct InputArguments {
    /// The problem or model; may be gzipped, or - for standard input
    pub(crate) file: PathBuf,
}

impl InputArguments {
    /// Reads the file and builds its model.
    pub(crate) fn load(&self) -> Result<Task> {
        let source = Source::open(&self.file)?;
        let format = ModelFormat::detect(&source).ok_or_else(|| source.error("neither a CBF nor an SDPA file"))?;
        Ok(Task::Model(format.read(&source)?))
    }
}
