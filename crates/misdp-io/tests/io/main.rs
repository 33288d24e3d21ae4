//! Tests of decoding, CSV, the model formats, solution files and output.

mod cbf;
mod csv;
mod decoding;
mod output;
mod round_trip;
mod sdpa;
mod solution;

use misdp_io::{Result, Source};

fn source(text: &str) -> Source {
    Source::from_text("file", text)
}

/// Asserts that reading failed on `line` with a cause that holds `words`.
#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, line: usize, words: &str) {
    let error = result.expect_err(words);
    assert!(error.line() == Some(line) && error.cause().contains(words), "wanted line {line}, `{words}`; got {error}");
}
