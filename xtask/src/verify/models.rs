//! A row for each formulation of the catalog.

use misdp_problems::{Built, Instance, catalog};

use super::exactness::{options, points_decode, solves_exactly};
use super::{Check, ensure};
use crate::Result;

/// Enough to meet every variant that a generator's seeds run through.
const SEEDS: u64 = 6;

/// The rows: item, problem, formulation, the size at which all integer points are listed, and the sizes that are solved.
macro_rules! formulations {
    ($($item:literal: $problem:literal $formulation:literal, $listed:literal, $solved:expr;)*) => {
        const COVERED: &[(&str, &str, usize)] = &[$(($problem, $formulation, $listed)),*];

        pub(super) const CHECKS: &[Check] = &[
            $(Check {
                item: $item,
                claim: concat!($problem, " as ", $formulation, " is exact"),
                run: || is_exact($problem, $formulation, $listed, &$solved),
            },)*
            Check { item: "Catalog", claim: "every formulation has a row above", run: all_are_covered },
        ];
    };
}

formulations! {
    "Propositions 2, 3": "max-cut" "sign", 6, [1, 2, 3, 10];
    "Propositions 1, 3": "max-cut" "binary", 6, [9];
    "Theorem 9": "max-cut" "qcqp", 6, [1, 2, 10];
    "Theorem 9": "qubo" "lifted", 5, [1, 9];
    "Theorem 9": "qcqp" "lifted", 6, [10];
    "Lemma 1": "qcqp" "aggregated", 6, [10];
    "Example 1, (16)": "stable-set" "lifted", 7, [12];
    "Example 1, (16)": "clique" "lifted", 7, [12];
    "Theorem 10": "qmp" "qmp1", 4, [6];
    "Theorem 11, (17)": "qmp" "qmp2", 4, [6];
    "Theorem 9, (17)": "qmp" "vector-lifted", 4, [6];
    "Example 2, (18)": "k-colorable-subgraph" "qmp1", 5, [7];
    "Example 2": "k-colorable-subgraph" "qmp2", 4, [6];
    "Example 3": "quadratic-bin-packing" "qmp1", 5, [7];
    "Example 3": "coloring" "rank", 6, [8];
    "Example 4": "quadratic-knapsack" "qmp2", 4, [6];
    "Example 4": "quadratic-knapsack" "vector-lifted", 4, [6];
    "Proposition 1": "max-k-cut" "qmp1", 5, [7];
    "Theorem 10": "modularity" "qmp1", 5, [7];
    "Corollary 3": "max-k-cut" "qmp2", 4, [6];
    "Proposition 6, (20)": "qap" "matrix-lifted", 3, [4];
    "Theorem 9, (19)": "qap" "vector-lifted", 4, [6];
    "Example 5": "tsp" "qap", 4, [5];
    "(22) to (24)": "partition" "qmp2", 5, [7];
    "(23)": "partition" "vector-lifted", 5, [7];
    "Proposition 7, (25)": "equipartition" "qmp1", 6, [8];
    "Proposition 8, (26)": "partition" "bisection", 6, [9];
    "Proposition 8, (26)": "bisection" "bisection", 6, [9, 10];
    "Proposition 9, (28)": "partition" "two-lmi", 4, [6];
    "Example 6, (29)": "tsp" "scheme", 6, [3, 4, 6, 7];
    "Example 6": "tsp" "connectivity", 7, [3, 4, 7, 8];
    "Example 7, (30)": "equipartition" "scheme", 6, [8];
    "Example 7": "equipartition" "scheme-one-lmi", 6, [8];
    "Example 8": "matrix-completion" "nuclear-norm", 2, [4];
    "Example 9, (31), (32)": "sparse-least-squares" "ternary", 4, [7];
}

/// The seeded instances of one size that the formulation can express, each passed to `check`.
fn for_each_instance(
    (problem, formulation, size): (&str, &str, usize),
    seeds: u64,
    check: impl Fn(&Instance, &Built) -> Result<usize>,
) -> Result<usize> {
    let mut cases = 0;
    for seed in 0..seeds {
        let instance = catalog::find(problem)?.generate(size, seed)?;
        if instance.formulations().iter().any(|fitting| fitting.name() == formulation) {
            let checked = check(&instance, &instance.build(Some(formulation))?);
            cases +=
                checked.map_err(|error| format!("{problem} as {formulation}, size {size}, seed {seed}: {error}"))?;
        }
    }
    ensure!(cases > 0, "no instance of size {size} fits and is feasible");
    Ok(cases)
}

/// The cases are the solutions that were lifted and the integer points that were decoded.
fn is_exact(problem: &str, formulation: &str, listed: usize, solved: &[usize]) -> Result<usize> {
    let mut cases = for_each_instance((problem, formulation, listed), SEEDS, |_, built| points_decode(built))?;
    for &size in solved {
        cases += for_each_instance((problem, formulation, size), SEEDS, |instance, built| {
            solves_exactly(instance, built, options())
        })?;
    }
    Ok(cases)
}

fn all_are_covered() -> Result<usize> {
    let mut cases = 0;
    for entry in catalog::problems() {
        // These two are special cases of `partition`, and share its models.
        let general = if ["equipartition", "bisection"].contains(&entry.name()) { "partition" } else { entry.name() };
        for formulation in entry.formulations() {
            let has_row = COVERED
                .iter()
                .any(|&(problem, name, _)| name == formulation.name() && [entry.name(), general].contains(&problem));
            ensure!(has_row, "{} as {formulation} has no row", entry.name());
            cases += 1;
        }
    }
    Ok(cases)
}

#[cfg(any(feature = "scs", feature = "clarabel"))]
pub(super) const OTHER_SOLVERS: &[Check] = &[
    #[cfg(feature = "scs")]
    Check {
        item: "SCS",
        claim: "it agrees on each formulation's relaxation",
        run: || agrees(misdp_solver::EngineChoice::Scs),
    },
    #[cfg(feature = "clarabel")]
    Check {
        item: "Clarabel",
        claim: "it agrees on each formulation's relaxation",
        run: || agrees(misdp_solver::EngineChoice::Clarabel),
    },
];

/// Most of these relaxations have no interior, so the solvers agree to a few digits only.
#[cfg(any(feature = "scs", feature = "clarabel"))]
fn agrees(engine: misdp_solver::EngineChoice) -> Result<usize> {
    let compare = |_: &Instance, built: &Built| {
        let ours = super::exactness::relaxation(built.model())?;
        let outcome = misdp_solver::Solver::new(built.model()).options(options().engine(engine)).relaxation()?;
        let theirs = outcome.bound().ok_or_else(|| format!("it ends {} without a bound", outcome.status().name()))?;
        ensure!(super::close(theirs, ours, 5e-3), "its bound is {theirs}, and ours is {ours}");
        Ok(1)
    };
    COVERED.iter().map(|&row| for_each_instance(row, 2, compare)).sum()
}
