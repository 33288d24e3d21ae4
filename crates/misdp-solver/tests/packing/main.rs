//! The packing strategy against enumeration, with every cut, fixing and pruned node audited.

mod cases;
mod disguise;
mod instance;
mod near_symmetry;
mod proofs;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use instance::{Family, Instance};
use misdp_model::Model;
use misdp_solver::{BoundKind, EngineChoice, Event, Options, Outcome, Solver, Status};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// Asks for ADMM, which keeps the low-rank engine from taking the blocks that are sign blocks too.
fn solve(model: &Model, options: Options, optimum: Option<Vec<f64>>) -> Result<(Outcome, bool), String> {
    observe(model, options.engine(EngineChoice::Admm), optimum)
}

/// The outcome, and whether the packing strategy produced it.
fn observe(model: &Model, options: Options, optimum: Option<Vec<f64>>) -> Result<(Outcome, bool), String> {
    let detected = AtomicBool::new(false);
    let mut solver = Solver::new(model).options(options).observer(|event| {
        if matches!(event, Event::Note(line) if line.contains("class rows")) {
            detected.store(true, Relaxed);
        }
    });
    if let Some(point) = optimum {
        solver = solver.audit(point);
    }
    let outcome = solver.solve().map_err(|error| error.to_string())?;
    Ok((outcome, detected.load(Relaxed)))
}

fn seeds() -> u64 {
    std::env::var("MISDP_TEST_SEEDS").map_or(30, |count| count.parse().unwrap())
}

fn agrees_with_enumeration(family: Family) {
    let seeds = seeds();
    let (mut feasible, mut detected, mut branched) = (0, 0, 0);
    for seed in 0..seeds {
        let mut random = Random::seed_from_u64(seed);
        let instance = Instance::random(family, 0, &mut random);
        let optimum = instance.optimum();
        for (disguised, heuristics, enumeration) in
            [(false, false, false), (true, false, false), (true, false, true), (true, true, false)]
        {
            let case = format!("{family:?}, seed {seed}, {:?}", (disguised, heuristics, enumeration));
            let written = disguise::write(&instance, disguised, &mut random);
            let options = Options::default().threads(1).heuristics(heuristics).enumeration(enumeration);
            let known = optimum.as_ref().map(|(labels, _)| written.point(labels));
            let (outcome, is_packing) =
                solve(&written.model, options, known).unwrap_or_else(|error| panic!("{case}: {error}"));
            let Some((_, cost)) = &optimum else {
                assert_eq!(outcome.status(), Status::Infeasible, "{case}");
                continue;
            };
            assert_eq!((outcome.status(), outcome.bound_kind()), (Status::Optimal, BoundKind::Rigorous), "{case}");
            assert!(
                (written.sign * outcome.objective().unwrap() - cost).abs() < 1e-6,
                "{case}: {outcome:?}, not {cost}"
            );
            (feasible, detected, branched) =
                (feasible + 1, detected + u64::from(is_packing), branched + u64::from(outcome.nodes() > 1));
        }
    }
    assert!(
        feasible >= seeds && detected == feasible && branched > 0,
        "{feasible} feasible, {detected} detected, {branched} branched"
    );
}

/// Cuts and fixings only matter on instances too large to enumerate. There, a solution found with heuristics audits a
/// search on two threads without them.
#[test]
fn larger_instances_pass_the_audit() {
    use Family::{Assignment, Bordered, Centred, Counted, Labelled, Lifted, Ternary};
    let mut nodes = 0;
    for (family, extra) in
        [(Centred, 9), (Bordered, 7), (Counted, 7), (Labelled, 5), (Lifted, 3), (Assignment, 2), (Ternary, 6)]
    {
        for seed in 0..seeds() / 6 {
            let mut random = Random::seed_from_u64(seed);
            let written = disguise::write(&Instance::random(family, extra, &mut random), true, &mut random);
            let run = |options, known| {
                solve(&written.model, options, known)
                    .unwrap_or_else(|error| panic!("{family:?}, seed {seed}: {error}"))
                    .0
            };
            let first = run(Options::default().threads(1), None);
            let second = run(Options::default().threads(2).heuristics(false), first.solution().map(<[f64]>::to_vec));
            assert_eq!(first.status(), second.status(), "{family:?}, seed {seed}");
            assert!(
                (first.objective().unwrap_or(0.0) - second.objective().unwrap_or(0.0)).abs() < 1e-6,
                "{family:?}, seed {seed}"
            );
            nodes += second.nodes() - 1;
        }
    }
    assert!(nodes > 20);
}

macro_rules! families {
    ($($name:ident: $family:ident,)*) => {$(
        #[test]
        fn $name() {
            agrees_with_enumeration(Family::$family);
        }
    )*};
}

families! {
    centred_blocks: Centred,
    centred_blocks_with_a_size_block: TwoSpectra,
    bordered_blocks: Bordered,
    blocks_with_a_variable_rank: Counted,
    plain_binary_blocks: Plain,
    labelled_blocks: Labelled,
    labelled_blocks_with_a_size_block: TwoBlocks,
    vector_liftings: Lifted,
    lifted_assignments: Assignment,
    matrix_lifted_assignments: MatrixLifted,
    ternary_blocks: Ternary,
}
