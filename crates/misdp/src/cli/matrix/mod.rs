//! `misdp matrix`: the theory of discrete PSD matrices, without the solver.

pub(super) mod analyze;
pub(super) mod count;
mod read;

use crate::cli::Result;
use crate::discrete_psd::Alphabet;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Decide whether a matrix of 0, 1 and -1 is PSD, and give its blocks or a witness
    #[command(after_help = analyze::EXAMPLES)]
    Analyze(analyze::Arguments),
    /// Count the PSD matrices of an order
    #[command(after_help = count::EXAMPLES)]
    Count(count::Arguments),
}

pub(crate) const EXAMPLES: &str = "\
Examples:
  misdp matrix analyze together.csv
  misdp matrix count 10 --rank 3";

pub(crate) fn run(command: &Command) -> Result {
    match command {
        Command::Analyze(arguments) => analyze::run(arguments),
        Command::Count(arguments) => count::run(arguments),
    }
}

/// The name in `--entries` and in JSON.
fn alphabet_name(alphabet: Alphabet) -> &'static str {
    match alphabet {
        Alphabet::Binary => "binary",
        Alphabet::Sign => "sign",
        Alphabet::Ternary => "ternary",
    }
}
