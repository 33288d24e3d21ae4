//! Lines, tokens and JSON. Public only so that the other `misdp` crates can share it; not a stable interface.
//!
//! ```
//! use misdp_io::{Source, limits, text::Cursor};
//!
//! let source = Source::from_text("g.txt", "# a graph\n3 1\n1 4 2.5\n");
//! let mut cursor = Cursor::new(&source).comments("#%");
//! let order = cursor.line("the header")?.token("the number of vertices")?.count(limits::ORDER)?;
//! let mut edge = cursor.line("an edge")?;
//! assert_eq!(edge.token("the first vertex")?.index(1, order)?, 0);
//! let error = edge.token("the second vertex")?.index(1, order).unwrap_err();
//! assert_eq!(error.to_string(), "g.txt, line 3: the second vertex is 4, but must be from 1 to 3");
//! # Ok::<(), misdp_io::Error>(())
//! ```

mod cursor;
mod json;
mod show;
mod token;

pub use cursor::{Cursor, Line};
pub use json::{json, json_line_of, json_number, looks_like_json};
pub use show::{Shortest, counted, quote};
pub use token::{Token, parse_number, plain_integer, whole_decimal};
