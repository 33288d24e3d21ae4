//! Files in and out.
//!
//! Every reader starts from a [`Source`]: a file's text after gzip, encodings and line ends have been dealt with.
//! Every failure is an [`Error`] that names the file, the line and the cause. Every writer goes through
//! [`write_file`] or [`AtomicFile`], so an output file appears whole or not at all.

#[doc(hidden)]
pub mod csv;
mod decode;
mod error;
pub mod limits;
mod output;
mod source;
#[doc(hidden)]
pub mod text;

pub use error::{Error, Result};
pub use output::{AtomicFile, write_file};
pub use source::{DecimalMark, Source};
