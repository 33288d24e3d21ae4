//! The nodes that small models of each family need, so that a lost cut, fixing or branching rule shows up.
//!
//! Rounding differs between processors, and so does the search. A count may therefore be off by a factor of two.

use misdp::problems::catalog;
use misdp::{Options, Solver, Status};

const LEEWAY: u64 = 2;
const SEEDS: u64 = 3;

/// The problem, its size, and the nodes of all seeds together.
const PINNED: [(&str, usize, u64); 12] = [
    ("max-cut", 70, 43),
    ("qubo", 100, 17),
    ("qcqp", 40, 91),
    ("stable-set", 100, 53),
    ("max-k-cut", 26, 17),
    ("coloring", 20, 3),
    ("partition", 26, 29),
    ("qap", 11, 3),
    ("quadratic-knapsack", 14, 73),
    ("tsp", 70, 3),
    ("sparse-least-squares", 14, 9),
    ("matrix-completion", 5, 46),
];

fn nodes(problem: &str, size: usize, seed: u64) -> u64 {
    let built = catalog::find(problem).unwrap().generate(size, seed).unwrap().build(None).unwrap();
    let outcome = Solver::new(built.model()).options(Options::default().threads(1)).solve().unwrap();
    assert_eq!(outcome.status(), Status::Optimal, "{problem}");
    outcome.nodes()
}

#[test]
fn node_counts_stay_near_their_snapshot() {
    let mut strays = Vec::new();
    for (problem, size, pinned) in PINNED {
        let found: u64 = (0..SEEDS).map(|seed| nodes(problem, size, seed)).sum();
        if found > LEEWAY * pinned || pinned > LEEWAY * found {
            strays.push(format!("{problem}: {found} nodes for {pinned}"));
        }
    }
    assert!(strays.is_empty(), "{strays:#?}");
}
