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

const HEADING: [&str; 6] = ["seconds", "nodes", "open", "objective", "bound", "gap"];
/// The widths of those columns, each with the space before it, in ever narrower panes. 0 leaves a column out.
const LAYOUTS: [[usize; 6]; 3] = [[9, 11, 10, 17, 17, 10], [8, 9, 0, 15, 15, 9], [7, 0, 0, 13, 13, 0]];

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
    /// How many characters fit on a line.
    width: usize,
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
        Self { sink: Box::new(sink), is_live: false, width: usize::MAX, state: Mutex::default() }
    }

    /// Also sends [`LineKind::Live`] lines, about ten a second.
    #[must_use]
    pub fn live(self) -> Self {
        Self { is_live: true, ..self }
    }

    /// Narrows the rows, and leaves columns out, so that they fit into `width` characters if they can.
    #[must_use]
    pub fn within(self, width: usize) -> Self {
        Self { width, ..self }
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
            (self.sink)(LineKind::Heading, &self.columns(' ', HEADING.map(String::from)));
        }
        if stays {
            state.last_row = progress.elapsed;
            (self.sink)(LineKind::Row, &self.columns(if improved { '*' } else { ' ' }, cells(&progress)));
        } else {
            (self.sink)(LineKind::Live, &self.columns('>', cells(&progress)));
        }
    }

    fn columns(&self, mark: char, cells: [String; 6]) -> String {
        let [.., narrowest] = LAYOUTS;
        let fits = |widths: &[usize; 6]| widths.iter().sum::<usize>() < self.width;
        let widths = LAYOUTS.into_iter().find(fits).unwrap_or(narrowest);
        let mut line = String::from(mark);
        for (cell, width) in cells.iter().zip(widths).filter(|&(_, width)| width > 0) {
            line += &format!(" {cell:>0$}", width - 1);
        }
        line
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

fn cells(progress: &Progress) -> [String; 6] {
    let shown = |value: Option<f64>, show: fn(f64) -> String| value.map_or("-".into(), show);
    [
        format!("{:.2}", progress.elapsed.as_secs_f64()),
        progress.nodes.to_string(),
        progress.open_nodes.to_string(),
        shown(progress.objective, rounded),
        shown(progress.bound, rounded),
        shown(progress.gap(), percent),
    ]
}
