//! The native part of the Python package. `python/misdp/_native.pyi` states its interface.
//!
//! Options arrive as the command's flags, arrays as their bytes, and results leave as the command's JSON.

#![cfg(feature = "extension")]

mod array;
mod call;
mod conic;
mod task;
mod worker;

use std::ffi::OsString;

use misdp::cli::embed;
use misdp::ndarray::Array2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Runs the `misdp` command, and returns its exit status.
#[pyfunction]
fn run_command(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| misdp::cli::run(arguments))
}

/// `entries` holds one signed byte for each entry.
#[pyfunction]
fn analyze_matrix(python: Python<'_>, order: usize, entries: &[u8]) -> PyResult<String> {
    let entries = Array2::from_shape_vec((order, order), entries.iter().map(|&byte| byte as i8).collect());
    let entries = entries.map_err(|error| PyValueError::new_err(error.to_string()))?;
    worker::run(python, move || Ok(embed::analyze_matrix(&entries)?.to_string()))
}

#[pyfunction]
fn count_matrices(python: Python<'_>, entries: String, order: usize, rank: usize) -> PyResult<String> {
    worker::run(python, move || embed::count_matrices(&entries, order, rank))
}

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<call::Call>()?;
    module.add_class::<call::Solved>()?;
    module.add_class::<task::Task>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_function(wrap_pyfunction!(analyze_matrix, module)?)?;
    module.add_function(wrap_pyfunction!(count_matrices, module)?)
}
