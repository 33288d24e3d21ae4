//! The live log on standard error, and the history that the plot draws.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use misdp::solver::{Event, Progress};

use crate::show::{percent, rounded};
use crate::terminal::{self, STRONG};

const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const ERASE_LINE: &str = "\r\x1b[K";

/// Prints a line for each new incumbent and every few seconds; on a terminal, also one that updates in place.
pub(crate) struct Log {
    quiet: bool,
    live: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    has_heading: bool,
    has_live_line: bool,
    last_line: Duration,
    history: Vec<Progress>,
}

impl Log {
    pub(crate) fn new(quiet: bool) -> Self {
        let capable = || io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        Self { quiet, live: !quiet && capable(), state: Mutex::default() }
    }

    pub(crate) fn note(&self, text: impl std::fmt::Display) {
        if !self.quiet {
            self.state().erase_live_line();
            terminal::note(terminal::plain(text));
        }
    }

    pub(crate) fn observe(&self, event: Event<'_>) {
        match event {
            Event::Note(text) => self.note(text),
            Event::Warning(text) => {
                self.state().erase_live_line();
                terminal::warning(text);
            }
            Event::Incumbent(progress) => self.record(progress, true),
            Event::Tick(progress) => self.record(progress, false),
            _ => {}
        }
    }

    /// Clears the live line and returns the states in which the bound or the incumbent moved.
    pub(crate) fn finish(&self) -> Vec<Progress> {
        let mut state = self.state();
        state.erase_live_line();
        std::mem::take(&mut state.history)
    }

    fn record(&self, progress: Progress, improved: bool) {
        let mut state = self.state();
        if state.history.last().is_none_or(|last| (last.objective, last.bound) != (progress.objective, progress.bound))
        {
            state.history.push(progress);
        }
        if self.quiet {
            return;
        }
        let pause = (progress.elapsed / 8).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        let stays = improved || progress.elapsed >= state.last_line + pause;
        if !stays && !self.live {
            return;
        }
        state.erase_live_line();
        if !std::mem::replace(&mut state.has_heading, true) {
            let heading = columns(' ', ["seconds", "nodes", "open", "objective", "bound", "gap"].map(String::from));
            terminal::note(format_args!("{STRONG}{heading}{STRONG:#}"));
        }
        if stays {
            state.last_line = progress.elapsed;
            terminal::note(row(if improved { '*' } else { ' ' }, &progress));
        } else {
            state.has_live_line = io::stderr().write_all(row('>', &progress).as_bytes()).is_ok();
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn erase_live_line(&mut self) {
        if self.has_live_line {
            self.has_live_line = io::stderr().write_all(ERASE_LINE.as_bytes()).is_err();
        }
    }
}

fn row(mark: char, progress: &Progress) -> String {
    let shown = |value: Option<f64>, show: fn(f64) -> String| value.map_or("-".into(), show);
    let cells = [
        format!("{:.2}", progress.elapsed.as_secs_f64()),
        progress.nodes.to_string(),
        progress.open_nodes.to_string(),
        shown(progress.objective, rounded),
        shown(progress.bound, rounded),
        shown(progress.gap(), percent),
    ];
    columns(mark, cells)
}

fn columns(mark: char, [seconds, nodes, open, objective, bound, gap]: [String; 6]) -> String {
    format!("{mark}{seconds:>9} {nodes:>10} {open:>9} {objective:>16} {bound:>16} {gap:>9}")
}
