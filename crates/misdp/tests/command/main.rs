//! The `misdp` command, run as a user would.

mod damage;
mod formats;
mod limits;
mod matrix;
mod node_counts;
mod plot;
mod proofs;
mod searching;
mod solutions;
mod sparse;
mod stored;
mod usage;

use std::fs;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A scratch folder with a copy of `tests/files`, in which commands run.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self::with_copy_of("files")
    }

    fn with_copy_of(fixtures: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for file in
            fs::read_dir(format!("{}/tests/{fixtures}", env!("CARGO_MANIFEST_DIR"))).unwrap().map(Result::unwrap)
        {
            fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
        }
        Self(folder)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn file_count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_misdp"));
        command.args(line.split_whitespace()).current_dir(self.0.path()).env_remove("CLICOLOR_FORCE");
        command
    }

    /// Standard output and standard error of a run that must end with this status.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> (String, String) {
        let Output { status: found, stdout, stderr } = self.command(line).output().unwrap();
        let (stdout, stderr) = (String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap());
        assert_eq!(found.code(), Some(status), "misdp {line}\n{stdout}{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"), 0).0).unwrap()
    }

    #[track_caller]
    fn assert_optimum(&self, arguments: &str, expected: f64) {
        let result = self.json(&format!("solve {arguments} --threads 1 --time-limit 60"));
        assert_eq!(result["status"], "optimal", "{arguments}: {result}");
        assert!((result["objective"].as_f64().unwrap() - expected).abs() < 1e-4, "{arguments}: {result}");
    }

    #[track_caller]
    fn assert_refused(&self, line: &str, words: &str) {
        let (stdout, stderr) = self.run(line, 2);
        assert!(stdout.is_empty() && stderr.contains(words), "misdp {line}: wanted `{words}` in\n{stderr}");
    }
}
