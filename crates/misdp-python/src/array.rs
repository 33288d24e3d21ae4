//! NumPy's arrays as bytes, which the stable ABI can pass without linking to NumPy.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// The entries of an array of `float64`.
pub(crate) fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&entry| f64::from_ne_bytes(entry)).collect()
}

/// The entries of an array of `uintp`.
pub(crate) fn indices(bytes: &[u8]) -> Vec<usize> {
    bytes.as_chunks().0.iter().map(|&entry| usize::from_ne_bytes(entry)).collect()
}

/// An array of `float64`.
pub(crate) fn to_bytes<'a>(python: Python<'_>, values: impl IntoIterator<Item = &'a f64>) -> Py<PyBytes> {
    let bytes: Vec<u8> = values.into_iter().flat_map(|value| value.to_ne_bytes()).collect();
    PyBytes::new(python, &bytes).unbind()
}
