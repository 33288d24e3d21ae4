//! The `misdp` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(misdp::cli::run(std::env::args_os()))
}
