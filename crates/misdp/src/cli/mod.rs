//! The `misdp` command.

mod allowance;
mod bound;
mod check;
mod choices;
mod cluster;
#[doc(hidden)]
pub mod embed;
mod export;
mod given;
mod help;
mod input;
mod interrupt;
mod list;
mod matrix;
mod memory;
mod outputs;
mod proof;
mod search;
mod solve;
mod terminal;
mod watchdog;

use std::ffi::OsString;
use std::time::Instant;

use clap::{CommandFactory, Parser};

/// What a command returns. An error is bad input or usage: it is printed, and the exit status is 2.
type Result<T = Exit> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The exit status.
enum Exit {
    Success = 0,
    /// `check` rejects.
    Rejected = 1,
    BadInput = 2,
}

/// Solve discrete optimization problems to proven optimality as mixed-integer semidefinite programs
#[derive(Parser)]
#[command(name = "misdp", bin_name = "misdp", version, after_help = help::MAIN)]
enum Command {
    /// Find an optimal solution and a bound that shows it
    #[command(after_help = help::SOLVE)]
    Solve(solve::Arguments),
    /// Compute the value of the continuous relaxation
    #[command(after_help = help::BOUND)]
    Bound(bound::Arguments),
    /// Write the model as CBF or SDPA
    #[command(after_help = help::EXPORT)]
    Export(export::Arguments),
    /// Check a solution or a proof
    #[command(after_help = help::CHECK)]
    Check(check::Arguments),
    /// Analyze or count PSD matrices with entries 0, 1 and -1
    #[command(subcommand, after_help = matrix::EXAMPLES)]
    Matrix(matrix::Command),
    /// List the problems, their formulations and their formats
    #[command(after_help = help::LIST)]
    List(list::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command and returns its exit status. The first argument is the program's name.
///
/// This is for a program's `main`: it prints, and a search takes over the process's signals for good.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let started = Instant::now();
    let exit = match Command::try_parse_from(arguments) {
        Ok(command) => dispatch(command, started),
        // This is the help and the version too. A closed pipe is not an error.
        Err(usage) => {
            let _ = usage.print();
            if usage.use_stderr() { Exit::BadInput } else { Exit::Success }
        }
    };
    exit as u8
}

fn dispatch(command: Command, started: Instant) -> Exit {
    let result = match command {
        Command::Solve(arguments) => solve::run(watchdog::keep(arguments), started),
        Command::Bound(arguments) => bound::run(watchdog::keep(arguments), started),
        Command::Export(arguments) => export::run(&arguments),
        Command::Check(arguments) => check::run(watchdog::keep(arguments), started),
        Command::Matrix(command) => matrix::run(&command),
        Command::List(arguments) => list::run(&arguments),
        Command::Completions { shell } => completions(shell),
    };
    result.unwrap_or_else(|error| {
        terminal::error(&error);
        Exit::BadInput
    })
}

fn completions(shell: clap_complete::Shell) -> Result {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "misdp", &mut script);
    terminal::write(|out| out.write_all(&script))?;
    Ok(Exit::Success)
}
