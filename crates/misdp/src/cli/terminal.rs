//! Standard output and standard error. Colour reaches only a terminal, and a closed pipe is not an error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};

use anstyle::Style;
use serde_json::Value;

use super::Result;
use crate::log::{LineKind, Log};
use crate::show::{BAD, DOUBTFUL, plain};

pub(crate) const STRONG: Style = Style::new().bold();
const ERASE_LINE: &str = "\r\x1b[K";

/// Whether standard error ends in a line that the next output replaces.
static HAS_LIVE_LINE: Mutex<bool> = Mutex::new(false);

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputArguments {
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Print no log
    #[arg(long, short)]
    quiet: bool,
}

impl OutputArguments {
    pub(crate) fn log(&self) -> Log<'static> {
        log(self.quiet)
    }

    /// Prints a result in the form that was asked for.
    pub(crate) fn print(&self, text: impl Display, json: impl FnOnce() -> Value) -> Result<()> {
        if self.json { print_json(&json()) } else { print(format_args!("{text:#}")) }
    }
}

/// The log on standard error. A quiet one shows only warnings.
pub(crate) fn log(quiet: bool) -> Log<'static> {
    let log = Log::new(move |kind, line| match kind {
        LineKind::Warning => note(format_args!("{DOUBTFUL}warning:{DOUBTFUL:#} {line}")),
        _ if quiet => {}
        LineKind::Heading => note(format_args!("{STRONG}{line}{STRONG:#}")),
        LineKind::Note | LineKind::Row => note(line),
        LineKind::Live => set_live_line(Some(line)),
    });
    let can_erase = io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    let log = log.within(width());
    if can_erase && !quiet { log.live() } else { log }
}

/// The characters that fit on a line of standard error now. Some terminals wrap once the last column is filled.
fn width() -> usize {
    terminal_size::terminal_size_of(io::stderr())
        .map_or(usize::MAX, |(columns, _)| usize::from(columns.0).saturating_sub(1))
}

/// Replaces or erases the line that updates in place.
fn set_live_line(line: Option<&str>) {
    let mut has_live_line = HAS_LIVE_LINE.lock().unwrap_or_else(PoisonError::into_inner);
    if *has_live_line {
        *has_live_line = io::stderr().write_all(ERASE_LINE.as_bytes()).is_err();
    }
    if let Some(line) = line {
        // A line that wraps cannot be erased, and the pane may have shrunk since the log began.
        let line: String = line.chars().take(width()).collect();
        *has_live_line = io::stderr().write_all(line.as_bytes()).is_ok();
    }
}

/// Writes to standard output, byte for byte.
pub(crate) fn write(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    set_live_line(None);
    let mut out = BufWriter::new(io::stdout().lock());
    forgive_closed_pipe(write(&mut out).and_then(|()| out.flush()))
}

/// Prints a line of text that may hold styles to standard output.
pub(crate) fn print(text: impl Display) -> Result<()> {
    set_live_line(None);
    forgive_closed_pipe(anstream::stdout().write_all(format!("{text}\n").as_bytes()))
}

/// Prints one JSON value on one line.
pub(crate) fn print_json(value: &Value) -> Result<()> {
    write(|out| writeln!(out, "{value}"))
}

/// Prints a line to standard error.
fn note(text: impl Display) {
    set_live_line(None);
    // There is nowhere left to report a failure of standard error.
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}

pub(crate) fn error(text: impl Display) {
    note(format_args!("{BAD}error:{BAD:#} {}", plain(text)));
}

fn forgive_closed_pipe(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("standard output cannot be written: {error}").into())
        }
        _ => Ok(()),
    }
}
