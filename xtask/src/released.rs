//! `cargo xtask released`: compiles the release's examples and integration tests, unchanged, against today's crates.
//!
//! They were written against the released API and touch most of it, so a public item that is removed or changes its
//! type breaks one of them. They are only type-checked: what they assert may have been a wrong result.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::{Result, shell};

/// The commit of release 0.1.0.
const RELEASE: &str = "ebe69f8fe61c2f9d59caa02070d9d47e73bc1050";

/// Crates that need more than a Rust toolchain. `--all-features` builds cover them.
const NATIVE: [&str; 3] = ["misdp-clarabel", "misdp-mpi", "misdp-scs"];

/// Tests that call hidden items, which any release may change, or that only run the command.
const SKIPPED: [&str; 5] = ["misdp/tests", "misdp-admm/", "misdp-linalg/", "misdp-proof/", "misdp-simplex/"];

/// Modules of other tests that call hidden items. They are left empty.
const EMPTIED: [&str; 2] = ["crates/misdp-io/tests/io/decoding.rs", "crates/misdp-solver/tests/proof/mutations.rs"];

/// The tests of `discrete-psd` take this module from `xtask`.
const CLAIMS: &str = "xtask/src/verify/matrices/claims/";

pub(crate) fn run() -> Result {
    let folder = shell::target().join("released");
    let files = git(&["ls-tree", "-r", "--name-only", RELEASE])
        .map_err(|error| format!("{error}; the clone needs the release's commit: `git fetch --unshallow`"))?;
    let sources: Vec<&str> = files.lines().filter(|file| is_user_code(file)).collect();
    for file in &sources {
        let text = if EMPTIED.contains(file) { String::new() } else { released(file)? };
        write_if_changed(&folder.join(file), &text)?;
    }
    let programs: Vec<&str> = sources.into_iter().filter(|file| is_program(file)).collect();
    write_if_changed(&folder.join("Cargo.toml"), &manifest(&programs)?)?;
    // The same versions of other crates, so that what the workspace has checked already is used again.
    fs::copy(shell::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;

    let mut check = shell::cargo();
    check.args(["check", "--tests", "--keep-going", "--manifest-path"]).arg(folder.join("Cargo.toml"));
    shell::run(check.arg("--target-dir").arg(shell::target()))?;
    println!("{} programs written against the release compile unchanged.", programs.len());
    Ok(())
}

fn is_user_code(file: &str) -> bool {
    let is_test = file.starts_with("crates/") && file.split('/').nth(2) == Some("tests");
    let is_left_out = NATIVE.iter().chain(&SKIPPED).any(|part| file.contains(part));
    file.ends_with(".rs") && (file.starts_with("examples/") || file.starts_with(CLAIMS) || is_test && !is_left_out)
}

/// Whether Cargo would take the file for the root of a target.
fn is_program(file: &str) -> bool {
    let path: Vec<&str> = file.split('/').collect();
    matches!(path[..], ["examples", _] | [_, _, "tests", _] | [_, _, "tests", _, "main.rs"])
}

/// A package of the programs. It has the release's dependencies, with today's crates in place of the released ones.
fn manifest(programs: &[&str]) -> Result<String> {
    let mut text =
        String::from("[package]\nname = 'released'\nedition = '2024'\nautoexamples = false\n\n[workspace]\n\n");
    text += "[lints.rust]\nwarnings = 'allow'\n\n[dependencies]\n";
    let workspace = released("Cargo.toml")?;
    let dependencies = workspace.lines().skip_while(|line| *line != "[workspace.dependencies]").skip(1);
    for line in dependencies.take_while(|line| !line.starts_with('[')) {
        match line.split_once(" = { path") {
            Some((name, _)) if NATIVE.contains(&name) => {}
            Some((name, _)) => {
                text += &format!("{name} = {{ path = '{}' }}\n", shell::root().join("crates").join(name).display());
            }
            None => text += &format!("{line}\n"),
        }
    }
    for program in programs {
        let name = program.trim_end_matches(".rs").replace('/', "-");
        text += &format!("\n[[test]]\nname = '{name}'\npath = '{program}'\n");
    }
    let today = fs::read_to_string(shell::root().join("Cargo.toml"))?;
    let profiles = today.find("[profile.").map_or("", |start| &today[start..]);
    Ok(format!("{text}\n{profiles}"))
}

fn released(file: &str) -> Result<String> {
    git(&["show", &format!("{RELEASE}:{file}")])
}

fn git(arguments: &[&str]) -> Result<String> {
    let output = Command::new("git").args(arguments).current_dir(shell::root()).output()?;
    if !output.status.success() {
        return Err(format!("git {}: {}", arguments[0], String::from_utf8_lossy(&output.stderr).trim()).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// An unchanged file keeps its time, so that Cargo does not check it again.
fn write_if_changed(path: &Path, text: &str) -> Result {
    if fs::read_to_string(path).is_ok_and(|present| present == text) {
        return Ok(());
    }
    fs::create_dir_all(path.parent().ok_or("a file has no folder")?)?;
    Ok(fs::write(path, text)?)
}
