//! Long work runs on a thread of its own, which never touches the interpreter.
//!
//! The calling thread waits without the GIL. It wakes to run signal handlers and to pass on the log, so that a notebook
//! shows the lines in the right cell.

use std::any::Any;
use std::error::Error;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use misdp::{LineKind, Log};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The longest that a signal waits for its handler.
const POLL: Duration = Duration::from_millis(50);
/// What the command's main thread has on Linux.
const STACK_BYTES: usize = 8 << 20;

/// An error is bad input.
pub(crate) type Outcome<T> = Result<T, Box<dyn Error>>;

/// The flag that asks the work to stop.
pub(crate) type Stop = Arc<AtomicBool>;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnCtrlC {
    /// Raise `KeyboardInterrupt` at once. The work ends by itself, unseen.
    Raise,
    /// Wait for what the work has found so far. A second Ctrl-C raises.
    KeepResult,
}

enum Message<T> {
    Line(LineKind, String),
    Done(T),
    BadInput(String),
    Panic(String),
}

/// Runs work that has no log and cannot stop early.
pub(crate) fn run<T: Send + 'static>(
    python: Python<'_>,
    work: impl FnOnce() -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    watch(python, None, OnCtrlC::Raise, |_, _| work())
}

/// Runs work, and calls `sink(line, is_warning)` for each line of its log.
pub(crate) fn watch<T: Send + 'static>(
    python: Python<'_>,
    sink: Option<&Bound<'_, PyAny>>,
    on_ctrl_c: OnCtrlC,
    work: impl FnOnce(&Log<'_>, Stop) -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    let stop = Stop::default();
    let mut receiver = spawn(Arc::clone(&stop), work)?;
    loop {
        // A receiver may move to another thread but not be shared, so it is lent uniquely.
        let lent = &mut receiver;
        let shown = match python.detach(move || lent.recv_timeout(POLL)) {
            Ok(Message::Done(result)) => return Ok(result),
            Ok(Message::BadInput(cause)) => return Err(PyValueError::new_err(cause)),
            Ok(Message::Panic(cause)) => return Err(internal_error(&cause)),
            Err(RecvTimeoutError::Disconnected) => return Err(internal_error("the work ended without a result")),
            Ok(Message::Line(kind, line)) => show(sink, kind, line),
            Err(RecvTimeoutError::Timeout) => Ok(()),
        };
        if let Err(error) = shown.and_then(|()| python.check_signals()) {
            let was_stopping = stop.swap(true, Ordering::Relaxed);
            let keeps_result = on_ctrl_c == OnCtrlC::KeepResult && error.is_instance_of::<PyKeyboardInterrupt>(python);
            if was_stopping || !keeps_result {
                return Err(error);
            }
        }
    }
}

fn spawn<T: Send + 'static>(
    stop: Stop,
    work: impl FnOnce(&Log<'_>, Stop) -> Outcome<T> + Send + 'static,
) -> PyResult<mpsc::Receiver<Message<T>>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().name("misdp".into()).stack_size(STACK_BYTES).spawn(move || {
        // Sending fails only once the caller has stopped waiting.
        let send = |message| drop(sender.send(message));
        let log = Log::new(|kind, line| send(Message::Line(kind, line.to_owned())));
        send(match panic::catch_unwind(AssertUnwindSafe(|| work(&log, stop))) {
            Ok(Ok(result)) => Message::Done(result),
            Ok(Err(error)) => Message::BadInput(error.to_string()),
            Err(payload) => Message::Panic(panic_message(&*payload)),
        });
    })?;
    Ok(receiver)
}

fn show(sink: Option<&Bound<'_, PyAny>>, kind: LineKind, line: String) -> PyResult<()> {
    if let Some(sink) = sink {
        sink.call1((line, kind == LineKind::Warning))?;
    }
    Ok(())
}

fn panic_message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    text.unwrap_or("a panic").to_owned()
}

fn internal_error(cause: &str) -> PyErr {
    PyRuntimeError::new_err(format!("a fault in misdp itself: {cause}"))
}
