//! The workspace's own tasks: `cargo xtask --help`.

mod bench;
#[cfg(unix)]
mod cluster;
mod growth;
mod native;
mod package;
mod released;
mod shell;
mod verify;

use std::process::ExitCode;

use clap::Parser;

/// What a task returns. An error is printed and ends the program with status 1.
type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The workspace's own tasks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check every result and model of the paper, and the crates' dependency rules
    Verify(verify::Arguments),
    /// Time a table of cases, optionally beside another solver
    Bench(bench::Arguments),
    /// Time one instance on several MPI ranks, and estimate the efficiency of many more
    #[cfg(unix)]
    Cluster(cluster::Arguments),
    /// Time reading and building in each format, at a usual size and at ten times the data
    Growth,
    /// Package the crates, then install and use them outside the checkout
    Package(package::Arguments),
    /// Compile the last release's examples and tests, unchanged, against today's crates
    Released,
    /// Build the release binary and print its path
    Binary,
    /// Install the Debian packages and build the SCS library that the optional features need
    Native,
}

fn main() -> ExitCode {
    let result: Result = match Task::parse() {
        Task::Verify(arguments) => verify::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
        #[cfg(unix)]
        Task::Cluster(arguments) => cluster::run(&arguments),
        Task::Growth => growth::run(),
        Task::Package(arguments) => package::run(&arguments),
        Task::Released => released::run(),
        Task::Binary => shell::release_binary().map(|path| println!("{}", path.display())),
        Task::Native => native::prepare(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
