//! Mixed-integer semidefinite programming: write a model or read one, and solve it to proven optimality.
//!
//! This crate gathers the others under one name. The types that most programs need are at its root.
//!
//! ```
//! use misdp::{Domain, Model, Solver, Status, block};
//!
//! // The least integer t for which [t 3; 3 2] is positive semidefinite.
//! let mut model = Model::new();
//! let t = model.scalar("t", Domain::integer(0.0, 100.0));
//! model.minimize(t)?;
//! model.psd(&block![[t, 3.0], [3.0, 2.0]])?;
//!
//! let outcome = Solver::new(&model).solve()?;
//! assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(5.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Task`] solves a problem of the catalog as the command does, and gives a [`Report`] in the problem's own terms.
//! The command itself is the default feature `cli`.

mod check;
#[cfg(feature = "cli")]
pub mod cli;
mod duals;
mod log;
mod plot;
mod report;
mod show;
mod statistics;
mod task;

pub use check::Check;
pub use duals::{Duals, DualsError};
pub use log::{LineKind, Log};
pub use report::Report;
pub use task::Task;

pub use discrete_psd;
pub use misdp_formulations as formulations;
pub use misdp_io as io;
pub use misdp_model as model;
#[cfg(feature = "mpi")]
pub use misdp_mpi as mpi;
pub use misdp_problems as problems;
pub use misdp_proof as proof;
pub use misdp_relax as engine;
pub use misdp_solver as solver;

// The interfaces above take these crates' types, so a program needs the same versions.
pub use {discrete_psd::ndarray, serde_json};

pub use misdp_io::{read_model, write_model};
pub use misdp_model::{Cone, Domain, Expr, MatrixExpr, Model, Sense, Var, block};
pub use misdp_solver::{BoundKind, EngineChoice, Options, Outcome, Solver, Status};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;
