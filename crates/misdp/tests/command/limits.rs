//! The limits hold while a file is read and its model is built.

use std::process::{Command, Stdio};

use serde_json::Value;

use crate::Folder;

#[test]
fn a_model_that_would_not_fit_is_refused_before_it_is_built() {
    let folder = Folder::new();
    folder.write("wide.txt", "4900 1\n1 2 1\n");
    for problem in ["clique", "coloring", "bisection", "max-k-cut -k 3"] {
        let line = format!("solve wide.txt --problem {problem} --memory-limit 400");
        folder.assert_refused(&line, "MB, above the memory limit of 400 MB");
    }
    // The block alone would fit, but not the list of the pairs that are not joined.
    folder.write("narrow.txt", "2200 1\n1 2 1\n");
    folder.assert_refused("bound narrow.txt --problem clique --memory-limit 400", "would take about");
}

#[cfg(target_os = "linux")]
#[test]
fn the_address_space_limits_a_model_too() {
    let folder = Folder::new();
    folder.write("wide.txt", "4900 1\n1 2 1\n");
    for command in ["solve", "solve --memory-limit 8G", "export -o out.cbf"] {
        let script = format!("ulimit -v 1500000 && exec \"$0\" {command} wide.txt --problem clique");
        let mut shell = Command::new("sh");
        let output = shell.args(["-c", &script, env!("CARGO_BIN_EXE_misdp")]).current_dir(folder.0.path()).output();
        let output = output.unwrap();
        assert_eq!(output.status.code(), Some(2), "{command}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("above the memory limit"), "{command}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_fills_the_memory_is_refused_while_it_is_read() {
    let folder = Folder::new();
    folder.write("long.csv", "a,b,1\n".repeat(2_000_000));
    folder.assert_refused("solve long.csv --problem max-cut --memory-limit 20", "long.csv: reading it and building");
}

#[test]
fn input_that_never_ends_meets_the_time_limit() {
    let folder = Folder::new();
    for command in ["solve", "bound"] {
        let mut command = folder.command(&format!("{command} - --time-limit 0.1 --json"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let _open = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(
            output.status.success() && result["status"] == "time-limit" && result["solution"].is_null(),
            "{result}"
        );
    }
}

/// A named pipe holds the command in its reading, and opens only once the command is there.
#[cfg(unix)]
#[test]
fn a_signal_ends_the_reading_with_a_result() {
    let folder = Folder::new();
    let pipe = folder.0.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let child = folder.command("solve pipe --json").stdout(Stdio::piped()).spawn().unwrap();
    let _open = std::fs::File::options().write(true).open(pipe).unwrap();
    assert!(Command::new("sh").arg("-c").arg(format!("kill -TERM {}", child.id())).status().unwrap().success());
    let result: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(result["status"], "interrupted");
}
