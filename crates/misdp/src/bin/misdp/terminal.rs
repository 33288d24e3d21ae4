//! Standard output and standard error. Colour reaches only a terminal, and a closed pipe is not an error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use anstyle::{AnsiColor, Style};

use crate::Result;

pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const STRONG: Style = Style::new().bold();

/// Writes to standard output, byte for byte.
pub(crate) fn write(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    forgive_closed_pipe(write(&mut out).and_then(|()| out.flush()))
}

/// Prints a line of text that may hold styles to standard output.
pub(crate) fn print(text: impl Display) -> Result<()> {
    forgive_closed_pipe(anstream::stdout().write_all(format!("{text}\n").as_bytes()))
}

/// Prints one JSON value on one line.
pub(crate) fn print_json(value: &serde_json::Value) -> Result<()> {
    write(|out| writeln!(out, "{value}"))
}

/// Prints a line to standard error.
pub(crate) fn note(text: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}

pub(crate) fn warning(text: impl Display) {
    note(format_args!("{DOUBTFUL}warning:{DOUBTFUL:#} {}", plain(text)));
}

pub(crate) fn error(text: impl Display) {
    note(format_args!("{BAD}error:{BAD:#} {}", plain(text)));
}

/// Text from the user's file, with anything that would steer a terminal replaced.
pub(crate) fn plain(text: impl Display) -> String {
    text.to_string().replace(|character: char| character.is_control() && character != '\n', "\u{fffd}")
}

fn forgive_closed_pipe(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("standard output cannot be written: {error}").into())
        }
        _ => Ok(()),
    }
}
