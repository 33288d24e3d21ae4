//! Starts MPI jobs on this machine alone. The tests and `cargo xtask cluster` both compile this file.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

const NOBODY: u32 = 65534;

/// A folder with a copy of the program, in which jobs run.
///
/// Open MPI refuses to run as root, which is the usual user in a container. There jobs run as `nobody`.
pub(crate) struct Launcher {
    folder: TempDir,
    is_root: bool,
}

impl Launcher {
    pub(crate) fn new(program: &Path) -> io::Result<Self> {
        let folder = tempfile::tempdir()?;
        let is_root = folder.path().metadata()?.uid() == 0;
        let launcher = Self { folder, is_root };
        fs::copy(program, launcher.folder().join("misdp"))?;
        fs::set_permissions(launcher.folder().join("misdp"), Permissions::from_mode(0o755))?;
        if is_root {
            std::os::unix::fs::chown(launcher.folder(), Some(NOBODY), Some(NOBODY))?;
        }
        Ok(launcher)
    }

    pub(crate) fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// `misdp solve`, as a job of this many ranks or, with `None`, without MPI.
    pub(crate) fn solve(&self, ranks: Option<usize>) -> Command {
        let program = self.folder().join("misdp");
        let mut command = Command::new(if ranks.is_some() { Path::new("mpirun") } else { &program });
        if let Some(ranks) = ranks {
            command.args(["-np", &ranks.to_string(), "--oversubscribe", "--bind-to", "none"]);
            // Shared memory between the ranks, and loopback to their launcher.
            command.args(["--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]);
            command.arg(&program);
        }
        command.arg("solve").args(ranks.map(|_| "--mpi")).current_dir(self.folder());
        if self.is_root {
            command.uid(NOBODY).gid(NOBODY).env("HOME", self.folder()).env("TMPDIR", self.folder());
        }
        command
    }
}
