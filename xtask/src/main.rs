//! The workspace's own tasks: `cargo xtask --help`.

mod shell;

use std::process::ExitCode;

use clap::Parser;

/// What a task returns. An error is printed and ends the program with status 1.
type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The workspace's own tasks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the release binary and print its path
    Binary,
}

fn main() -> ExitCode {
    let result: Result = match Task::parse() {
        Task::Binary => shell::release_binary().map(|path| println!("{}", path.display())),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
