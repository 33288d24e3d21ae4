//! A problem of your own as a quadratic matrix program, solved in each of its three formulations.

use misdp::formulations::{Classes, Cover, Load, MatrixQuadratic, Qmp};
use misdp::{Sense, Solver};

const SERVICES: [(&str, f64); 7] =
    [("web", 2.0), ("api", 3.0), ("cache", 4.0), ("primary", 6.0), ("replica", 6.0), ("queue", 2.0), ("jobs", 3.0)];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Place services on three hosts with 10 GB each, so that most of their traffic stays within a host.
    let traffic = [(0, 1, 9.0), (1, 2, 7.0), (1, 3, 6.0), (3, 4, 8.0), (1, 5, 3.0), (5, 6, 5.0), (4, 6, 4.0)];
    let local = traffic.into_iter().fold(MatrixQuadratic::new(), |sum, (i, j, volume)| sum.together(i, j, volume));
    let mut program = Qmp::new(SERVICES.len(), Classes::AtMost(3), Cover::Partition, Sense::Maximize, local);
    program.limit(Load::at_most(SERVICES.map(|(_, memory)| memory).to_vec(), 10.0));
    program.keep_apart(3, 4);

    for (name, lift) in
        [("qmp1", program.qmp1()?), ("qmp2", program.qmp2()?), ("vector-lifted", program.vector_lifted()?)]
    {
        let outcome = Solver::new(lift.model()).solve()?;
        let hosts = outcome.solution().and_then(|values| lift.decode(values)).ok_or("no placement")?;
        println!("{name}: {}, local traffic {}", outcome.status().name(), program.objective().value(&hosts));
        for host in 0..3 {
            let placed = SERVICES.iter().zip(&hosts).filter(|(_, chosen)| **chosen == Some(host));
            println!("  host {host}: {:?}", placed.map(|((service, _), _)| service).collect::<Vec<_>>());
        }
    }
    Ok(())
}
