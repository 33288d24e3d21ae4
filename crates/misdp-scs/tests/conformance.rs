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
