//! The text of the log, and the history that the plot draws.

use std::fmt::{self, Display};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::show::{percent, plain, rounded};
use crate::solver::{Event, Progress};

const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// Between these limits, the pause between rows is the time so far divided by this.
const PAUSES_IN_ELAPSED: u32 = 8;

/// What a line of a [`Log`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineKind {
    /// What was read, found or chosen.
    Note,
    /// Something went wrong that the solve survives.
    Warning,
    /// The names of the rows' columns.
    Heading,
    /// A new incumbent, or the state of the search every few seconds.
    Row,
    /// The state between two rows, which the next line should replace. Sent only to a [live](Log::live) log.
    Live,
}

type Sink<'a> = dyn Fn(LineKind, &str) + Send + Sync + 'a;

/// Turns a solve's events into the lines that the command shows, and keeps the history for
/// [`Task::plot`](crate::Task::plot).
///
/// ```
/// use misdp::{Domain, Log, Model, Solver};
///
/// let mut model = Model::new();
/// let x = model.scalar("x", Domain::integer(0.0, 3.0));
/// model.maximize(x)?;
///
/// let log = Log::new(|_kind, line| eprintln!("{line}"));
/// Solver::new(&model).observer(|event| log.observe(event)).solve()?;
/// assert_eq!(log.history().last().unwrap().objective, Some(3.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Log<'a> {
    sink: Box<Sink<'a>>,
    is_live: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    has_heading: bool,
    last_row: Duration,
    history: Vec<Progress>,
}

impl<'a> Log<'a> {
    /// A log whose lines go to `sink`, from any of the solver's threads. They hold no control characters but newlines.
    pub fn new(sink: impl Fn(LineKind, &str) + Send + Sync + 'a) -> Self {
        Self { sink: Box::new(sink), is_live: false, state: Mutex::default() }
    }

    /// Also sends [`LineKind::Live`] lines, about ten a second.
    #[must_use]
    pub fn live(self) -> Self {
        Self { is_live: true, ..self }
    }

    /// Adds a note.
    pub fn note(&self, text: impl Display) {
        (self.sink)(LineKind::Note, &plain(text));
    }

    /// Adds a warning.
    pub fn warning(&self, text: impl Display) {
        (self.sink)(LineKind::Warning, &plain(text));
    }

    /// Takes an event from [`Solver::observer`](crate::Solver::observer).
    pub fn observe(&self, event: Event<'_>) {
        match event {
            Event::Note(text) => self.note(text),
            Event::Warning(text) => self.warning(text),
            Event::Incumbent(progress) => self.record(progress, true),
            Event::Tick(progress) => self.record(progress, false),
            _ => {}
        }
    }

    /// The states in which the bound or the incumbent moved.
    pub fn history(&self) -> Vec<Progress> {
        self.state().history.clone()
    }

    fn record(&self, progress: Progress, improved: bool) {
        let mut state = self.state();
        if state.history.last().is_none_or(|last| (last.objective, last.bound) != (progress.objective, progress.bound))
        {
            state.history.push(progress);
        }
        let pause = (progress.elapsed / PAUSES_IN_ELAPSED).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        let stays = improved || progress.elapsed >= state.last_row + pause;
        if !stays && !self.is_live {
            return;
        }
        if !state.has_heading {
            state.has_heading = true;
            let heading = columns(' ', ["seconds", "nodes", "open", "objective", "bound", "gap"].map(String::from));
            (self.sink)(LineKind::Heading, &heading);
        }
        if stays {
            state.last_row = progress.elapsed;
            (self.sink)(LineKind::Row, &row(if improved { '*' } else { ' ' }, &progress));
        } else {
            (self.sink)(LineKind::Live, &row('>', &progress));
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Log<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Log").finish_non_exhaustive()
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
