//! The suite that every engine passes.

use misdp_relax::{Block, Engine, Entry, Relaxation, Request, Verdict, conformance};
use misdp_scs::Scs;

#[test]
fn passes_the_conformance_suite() {
    assert_eq!(conformance::check(&mut Scs::new(), 1e-5), Ok(()));
    assert_eq!(conformance::check_free_variables(&mut Scs::new(), 1e-5), Ok(()));
}

#[test]
fn a_warm_start_saves_iterations() {
    // The largest eigenvalue of a tridiagonal matrix.
    let mut problem = Relaxation::new();
    let top = Some(problem.add_variable(1.0, -50.0, 50.0));
    let diagonal = (0..8).map(|at| (top, Entry::new(at, at, 1.0)));
    problem.add_block(Block::new(8, diagonal.chain((1..8).map(|at| (None, Entry::new(at, at - 1, at as f64))))));
    let cold = Scs::new().solve(&problem, &Request::new());
    let warm = Scs::new().solve(&problem, &Request::new().with_warm_start(cold.warm_start.as_ref()));
    assert_eq!((cold.verdict, warm.verdict), (Verdict::Optimal, Verdict::Optimal));
    assert!(2 * warm.iterations <= cold.iterations, "{} against {}", warm.iterations, cold.iterations);
}

#[test]
fn a_badly_scaled_block_is_solved() {
    // The compliance of two springs in series: the least t for which [t f'; f K] is PSD is 1/2 + 1/3, however the
    // rows are scaled.
    let scales = [300.0, 0.02, 0.05];
    let entry = |row: usize, column: usize, value: f64| Entry::new(row, column, value * scales[row] * scales[column]);
    let mut problem = Relaxation::new();
    let compliance = Some(problem.add_variable(1.0, 0.0, 10.0));
    let [near, far] = [2.0, 3.0].map(|most| Some(problem.add_variable(0.0, 0.0, most)));
    let entries = [(compliance, 0, 0, 1.0), (None, 2, 0, 1.0), (near, 1, 1, 1.0), (far, 1, 1, 1.0), (far, 2, 1, -1.0)];
    let entries = entries.into_iter().chain([(far, 2, 2, 1.0)]);
    problem
        .add_block(Block::new(3, entries.map(|(variable, row, column, value)| (variable, entry(row, column, value)))));
    let answer = Scs::new().solve(&problem, &Request::new());
    assert_eq!(answer.verdict, Verdict::Optimal);
    assert!((answer.point[0] - 5.0 / 6.0).abs() < 1e-5, "{answer:?}");
}
