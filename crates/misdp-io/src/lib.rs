//! Files in and out: models in [CBF](cbf) and [SDPA](sdpa), and [solutions](SolutionFile).
//!
//! Every reader starts from a [`Source`]: a file's text after gzip, encodings and line ends have been dealt with.
//! Every failure is an [`Error`] that names the file, the line and the cause. Files written through [`write_model`] or
//! [`write_file`] appear whole or not at all.
//!
//! ```
//! use misdp_io::{Source, cbf, sdpa};
//!
//! // Minimise an integer y such that [y 3; 3 y] is PSD.
//! let text = "1\n1\n2\n1\n0 1 1 2 -3\n1 1 1 1 1\n1 1 2 2 1\n*INTEGER\n*1\n";
//! let model = sdpa::read(&Source::from_text("small.dat-s", text))?;
//! assert_eq!(model.check(&[3.0]), Ok(3.0));
//!
//! let mut bytes = Vec::new();
//! cbf::write(&model, &mut bytes)?;
//! assert_eq!(cbf::read(&Source::from_bytes("small.cbf", &bytes)?)?, model);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod cbf;
mod coefficients;
#[doc(hidden)]
pub mod csv;
mod decode;
mod error;
mod format;
mod layout;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod market;
mod notes;
mod output;
mod ranks;
pub mod sdpa;
mod solution;
mod source;
#[doc(hidden)]
pub mod text;

pub use error::{Error, Result};
pub use format::{ModelFormat, read_model, write_model};
#[doc(hidden)]
pub use notes::Notes;
#[doc(hidden)]
pub use output::AtomicFile;
pub use output::write_file;
pub use solution::SolutionFile;
pub use source::{DecimalMark, Source};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
