//! A problem of the catalog, from data in memory to an answer in its own terms.

use misdp::problems::{Formulation, Graph, MaxKCut, Problem};
use misdp::{Solver, Status};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Seven transmitters share three channels. An edge's weight is the interference between its ends.
    let interference = [
        (0, 1, 7.0),
        (0, 2, 4.0),
        (0, 3, 6.0),
        (1, 2, 5.0),
        (1, 3, 3.0),
        (1, 4, 8.0),
        (2, 3, 9.0),
        (2, 5, 2.0),
        (3, 4, 4.0),
        (3, 5, 6.0),
        (3, 6, 5.0),
        (4, 5, 7.0),
        (4, 6, 3.0),
        (5, 6, 8.0),
    ];
    let problem = MaxKCut::at_most(Graph::new(7, interference)?, 3)?;
    let lift = problem.formulate(Formulation::QMP1)?;

    // The start point is optional: the solver needs only the model.
    let mut solver = Solver::new(lift.model());
    if let Some(start) = problem.heuristic(0).and_then(|channels| lift.encode(&channels)) {
        solver = solver.start(start);
    }
    let outcome = solver.solve()?;
    assert_eq!(outcome.status(), Status::Optimal);

    let channels = outcome.solution().and_then(|values| lift.decode(values)).ok_or("no solution")?;
    println!("channels {channels:?} avoid an interference of {}", problem.evaluate(&channels)?);
    Ok(())
}
