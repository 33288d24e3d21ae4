//! One solve, and its result.

use std::ffi::OsString;
use std::sync::Arc;

use misdp::Report;
use misdp::cli::embed;
use misdp::io::{SolutionFile, Source};
use misdp::solver::Progress;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::task::Task;
use crate::worker::{self, OnCtrlC};

/// The options of one solve.
#[pyclass(frozen, module = "misdp._native")]
pub(crate) struct Call(Arc<embed::Call>);

#[pymethods]
impl Call {
    #[new]
    fn new(flags: Vec<OsString>, text: Option<String>, names: Option<Vec<String>>) -> PyResult<Self> {
        match embed::Call::new(flags, text, names) {
            Ok(call) => Ok(Self(Arc::new(call))),
            Err(error) => Err(PyValueError::new_err(error.to_string())),
        }
    }

    fn load(&self, python: Python<'_>, log: &Bound<'_, PyAny>) -> PyResult<Task> {
        let call = Arc::clone(&self.0);
        worker::watch(python, Some(log), OnCtrlC::Raise, move |log, _| Ok(Task::new(call.load(log)?)))
    }

    /// `start` is the text of a solution file.
    fn solve(
        &self,
        python: Python<'_>,
        task: &Task,
        start: Option<String>,
        log: &Bound<'_, PyAny>,
    ) -> PyResult<Solved> {
        let (call, task) = (Arc::clone(&self.0), Arc::clone(&task.inner));
        worker::watch(python, Some(log), OnCtrlC::KeepResult, move |log, stop| {
            let start = start.map(|text| SolutionFile::read(&Source::from_text("start", text))).transpose()?;
            let report = call.solve(&task, start.as_ref(), log, stop)?;
            Ok(Solved(Arc::new(Record { call, task, report, history: log.history() })))
        })
    }
}

struct Record {
    call: Arc<embed::Call>,
    task: Arc<misdp::Task>,
    report: Report,
    history: Vec<Progress>,
}

/// A finished solve.
#[pyclass(frozen, module = "misdp._native")]
pub(crate) struct Solved(Arc<Record>);

#[pymethods]
impl Solved {
    fn json(&self) -> String {
        self.0.report.to_json().to_string()
    }

    fn plot(&self, python: Python<'_>) -> PyResult<String> {
        let record = Arc::clone(&self.0);
        worker::run(python, move || Ok(record.call.plot(&record.task, &record.report, &record.history)))
    }
}
