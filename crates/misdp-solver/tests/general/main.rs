//! Presolve and the general strategy, through the solver's public interface.

mod discrete_cuts;
mod engines;
mod extremes;
mod inertia;
mod ladders;
mod mixed_rows;
mod outer;
mod presolve;
mod random;
mod resuming;
mod sets;
mod sparse_eigenvalues;
mod symmetry;
mod traps;
mod units;

use misdp_model::{Expr, Model, Var};
use misdp_solver::{EngineChoice, Options, Outcome, Solver, Status};

fn options() -> Options {
    Options::default().engine(EngineChoice::Ipm).threads(1).node_limit(20_000)
}

fn solve(model: &Model) -> Outcome {
    Solver::new(model).options(options()).solve().unwrap()
}

fn affine(constant: f64, terms: &[(Var, f64)]) -> Expr {
    Expr::new(terms.iter().copied(), constant)
}

/// Adds a block from the rows of its lower triangle.
fn add_block<const ORDER: usize>(model: &mut Model, rows: [Vec<Expr>; ORDER]) {
    let entries = rows
        .into_iter()
        .enumerate()
        .flat_map(|(row, entries)| entries.into_iter().enumerate().map(move |(column, entry)| (row, column, entry)));
    model.psd_entries(ORDER, entries).unwrap();
}

#[track_caller]
fn assert_optimal(outcome: &Outcome, expected: f64) {
    assert_eq!(outcome.status(), Status::Optimal, "{outcome:?}");
    assert!(
        (outcome.objective().unwrap() - expected).abs() <= 2e-5 * expected.abs().max(1.0),
        "{expected} expected: {outcome:?}"
    );
}
