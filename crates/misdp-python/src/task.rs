//! A model or a problem that is ready to be solved or checked.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use misdp::cli::embed;
use misdp::io::{SolutionFile, Source};
use misdp::{Duals, DualsError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::array::to_bytes;
use crate::conic::{Layout, Program};
use crate::worker::{self, OnCtrlC};

type Array = Py<PyBytes>;

#[pyclass(frozen, module = "misdp._native")]
pub(crate) struct Task {
    pub(crate) inner: Arc<misdp::Task>,
    /// Where the members of a conic program's cones went.
    layout: Layout,
}

impl Task {
    pub(crate) fn new(task: misdp::Task) -> Self {
        Self { inner: Arc::new(task), layout: Layout::default() }
    }

    /// `None` if none are found within the seconds, or before Ctrl-C where that keeps the result.
    fn find_duals(&self, python: Python<'_>, seconds: f64, on_ctrl_c: OnCtrlC) -> PyResult<Option<Duals>> {
        let (task, started) = (Arc::clone(&self.inner), Instant::now());
        worker::watch(python, None, on_ctrl_c, move |_, stop| {
            let is_over = || stop.load(Ordering::Relaxed) || started.elapsed().as_secs_f64() > seconds;
            match Duals::until(task.model(), &is_over) {
                Err(DualsError::NotFound) => Ok(None),
                other => Ok(Some(other?)),
            }
        })
    }
}

#[pymethods]
impl Task {
    #[staticmethod]
    fn conic(python: Python<'_>, program: Program) -> PyResult<Self> {
        worker::run(python, move || {
            let (model, layout) = program.build()?;
            Ok(Self { layout, ..Self::new(misdp::Task::from_model(model)) })
        })
    }

    /// With `text` as the content, `file` is only a name.
    fn check_solution(&self, python: Python<'_>, file: PathBuf, text: Option<String>) -> PyResult<String> {
        let task = Arc::clone(&self.inner);
        worker::run(python, move || {
            let source = match text {
                Some(text) => Source::from_text(file.to_string_lossy(), text),
                None => Source::open(file)?,
            };
            Ok(task.check(&SolutionFile::read(&source)?).to_json().to_string())
        })
    }

    fn check_proof(&self, python: Python<'_>, file: PathBuf, log: &Bound<'_, PyAny>) -> PyResult<String> {
        let task = Arc::clone(&self.inner);
        worker::watch(python, Some(log), OnCtrlC::Raise, move |log, _| {
            Ok(embed::check_proof(&task, &file, log)?.to_string())
        })
    }

    /// Those of the model's rows, blocks and bounds.
    fn duals(&self, python: Python<'_>) -> PyResult<Option<(Array, Vec<Array>, Array)>> {
        let Some(duals) = self.find_duals(python, f64::INFINITY, OnCtrlC::Raise)? else { return Ok(None) };
        let blocks = duals.blocks().iter().map(|block| to_bytes(python, block)).collect();
        Ok(Some((to_bytes(python, duals.rows()), blocks, to_bytes(python, duals.reduced_costs()))))
    }

    /// Those of a conic program's cones, whether they are a ray, and the point that came with them.
    fn conic_duals(&self, python: Python<'_>, seconds: f64) -> PyResult<Option<(Array, bool, Option<Array>)>> {
        let Some(duals) = self.find_duals(python, seconds, OnCtrlC::KeepResult)? else { return Ok(None) };
        let members = self.layout.duals(&duals, self.inner.model().sense());
        Ok(Some((to_bytes(python, &members), duals.is_ray(), duals.point().map(|point| to_bytes(python, point)))))
    }
}
