//! A catalog of discrete optimization problems, each with exact mixed-integer semidefinite formulations.
//!
//! Every problem is a type that implements [`Problem`]: validated data, formulations, an evaluator that does not use
//! any model, an enumeration oracle, a primal heuristic and a seeded generator.
//!
//! ```
//! use misdp_problems::{Formulation, Graph, MaxCut, Problem};
//!
//! let triangle = MaxCut::new(Graph::new(3, [(0, 1, 1.0), (1, 2, 2.0), (0, 2, 4.0)])?);
//! let (weight, sides) = triangle.enumerate().unwrap();
//! assert_eq!(weight, 6.0);
//!
//! let lift = triangle.formulate(Formulation::SIGN)?;
//! assert_eq!(lift.model().check(&lift.encode(&sides).unwrap()), Ok(6.0));
//! # Ok::<(), misdp_problems::Error>(())
//! ```
//!
//! [`catalog`] finds problems by name and reads their files. It gives an [`Instance`], which hides the problem's type
//! and speaks JSON, in the file's own numbering or names.
//!
//! ```
//! use misdp_io::Source;
//! use misdp_problems::{ReadOptions, catalog};
//!
//! let source = Source::from_text("friends.csv", "from,to\nAda,Bo\nBo,Cy\n");
//! let instance = catalog::read(&source, &ReadOptions::new().problem("stable-set"))?;
//! let built = instance.build(None)?;
//! let answer = built.decode(&built.start(0).unwrap()).unwrap();
//! assert_eq!(answer.solution.to_string(), r#"{"vertices":["Ada","Cy"]}"#);
//! # Ok::<(), misdp_problems::Error>(())
//! ```

mod built;
pub mod catalog;
mod data;
mod entry;
mod error;
mod formulation;
mod graph;
mod instance;
mod labels;
mod negated;
mod picture;
mod problem;
mod problems;
mod read;

use misdp_combinatorics::{classes, enumerate, random, search};

pub use built::{Answer, Built};
pub use error::Rejection;
pub use formulation::Formulation;
pub use graph::Graph;
pub use instance::Instance;
pub use misdp_readers::{Error, Format, Repeats, Vartype};
pub use picture::Picture;
pub use problem::Problem;
pub use problems::*;
pub use read::ReadOptions;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
