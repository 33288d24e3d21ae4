//! Recognised blocks with what users write around them, against enumeration of the block's values.

mod bases;
mod forms;
mod twists;

use std::sync::Mutex;
use std::time::Duration;

use misdp_model::Model;
use misdp_solver::{EngineChoice, Event, Options, Outcome, Solver, Status};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use bases::{BASES, Base, Case};
use twists::{COSMETIC, REAL};

/// The outcome and the log.
fn solve(solver: Solver<'_>, options: Options) -> (Outcome, String) {
    let log = Mutex::new(String::new());
    let observer = |event: Event<'_>| {
        if let Event::Note(line) = event {
            *log.lock().unwrap() += &format!("{line}\n");
        }
    };
    let solver: Solver<'_> = solver;
    let outcome = solver.options(options).observer(observer).solve().unwrap();
    (outcome, log.into_inner().unwrap())
}

fn solve_plainly(model: &Model) -> (Outcome, String) {
    solve(Solver::new(model), Options::default().threads(1))
}

/// Options under which the base's own search runs whatever else the model has.
fn forced(base: Base) -> Options {
    let engine = if matches!(base, Base::Cut | Base::Lifting) { EngineChoice::LowRank } else { EngineChoice::Admm };
    Options::default().threads(1).engine(engine)
}

#[track_caller]
fn assert_optimum(outcome: &Outcome, optimum: Option<f64>, context: &str) {
    let Some(optimum) = optimum else { return assert_eq!(outcome.status(), Status::Infeasible, "{context}") };
    assert_eq!(outcome.status(), Status::Optimal, "{context}: {outcome:?}");
    let (objective, bound) = (outcome.objective().unwrap(), outcome.bound().unwrap());
    let size = optimum.abs().max(1.0);
    assert!(
        (objective - optimum).abs() <= 2e-5 * size && bound <= optimum + 1e-7 * size,
        "{context}: {outcome:?} for {optimum}"
    );
}

#[test]
fn presolve_takes_cosmetic_twists_off() {
    for base in BASES {
        for (seed, (name, twist)) in COSMETIC.into_iter().enumerate() {
            let mut random = Random::seed_from_u64(seed as u64);
            let mut case = Case::new(base, 7, &mut random);
            let strategy = |log: String| log.lines().last().unwrap().to_owned();
            let plain = strategy(solve_plainly(&case.model).1);
            twist(&mut case, &mut random);
            let (outcome, log) = solve_plainly(&case.model);
            assert_optimum(&outcome, case.optimum(), &format!("{base:?} with {name}"));
            assert_eq!(strategy(log), plain, "{base:?} with {name}");
        }
    }
}

#[test]
fn the_search_of_a_block_takes_each_twist() {
    for seed in 0..3 {
        for (base, (name, twist)) in BASES.into_iter().flat_map(|base| REAL.map(|twist| (base, twist))) {
            let mut random = Random::seed_from_u64(seed);
            let mut case = Case::new(base, 6 + seed as usize, &mut random);
            twist(&mut case, &mut random);
            let context = format!("{base:?} with {name}, seed {seed}");
            let (outcome, log) = solve(Solver::new(&case.model), forced(base));
            assert_optimum(&outcome, case.optimum(), &context);
            assert!(log.contains("engine low-rank") || log.contains("ADMM engine"), "{context}: {log}");

            let mut audited = Solver::new(&case.model);
            if let Some(solution) = outcome.solution() {
                audited = audited.audit(solution.to_vec());
            }
            let bare = forced(base).heuristics(false).enumeration(false);
            assert_optimum(&solve(audited, bare).0, case.optimum(), &context);
        }
    }
}

#[test]
fn twists_combine() {
    let all: Vec<_> = COSMETIC.into_iter().chain(REAL).collect();
    for seed in 0..120 {
        let mut random = Random::seed_from_u64(seed);
        let base = BASES[seed as usize % BASES.len()];
        let mut case = Case::new(base, 6, &mut random);
        let chosen: Vec<_> = all.choose_multiple(&mut random, 3).collect();
        chosen.iter().for_each(|(_, twist)| twist(&mut case, &mut random));
        let names: Vec<&str> = chosen.iter().map(|twist| twist.0).collect();
        let options = if seed % 3 == 0 { Options::default().threads(2) } else { forced(base) };
        assert_optimum(
            &solve(Solver::new(&case.model), options).0,
            case.optimum(),
            &format!("{base:?} with {names:?}, seed {seed}"),
        );
    }
}

#[test]
fn a_start_with_slack_does_not_prune_the_optimum() {
    for seed in 0..40 {
        let mut random = Random::seed_from_u64(seed);
        let base = BASES[seed as usize % BASES.len()];
        let mut case = Case::new(base, 6, &mut random);
        let (_, worst_case) = REAL[0];
        worst_case(&mut case, &mut random);
        let mut start = solve_plainly(&case.model).0.solution().unwrap().to_vec();
        *start.last_mut().unwrap() += 0.2;
        let outcome = solve(Solver::new(&case.model).start(start), forced(base).heuristics(false)).0;
        assert_optimum(&outcome, case.optimum(), &format!("seed {seed}"));
    }
}

#[test]
fn another_engine_takes_up_the_nodes_of_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search");
    let mut most_nodes = 0;
    for seed in 0..48 {
        let mut random = Random::seed_from_u64(seed);
        let base = BASES[seed as usize % BASES.len()];
        let mut case = Case::new(base, 8, &mut random);
        for (_, twist) in [COSMETIC[2], REAL[1], REAL[5]] {
            twist(&mut case, &mut random);
        }
        let mut engines = [forced(base), Options::default().threads(1).engine(EngineChoice::Ipm)];
        engines.rotate_left(seed as usize / BASES.len() % 2);
        let [first, second] = engines.map(|options| options.heuristics(false).enumeration(false));
        solve(Solver::new(&case.model).checkpoint(&path, Duration::MAX), first.node_limit(6));
        let (outcome, log) = solve(Solver::new(&case.model).resume(&path), second);
        assert_optimum(&outcome, case.optimum(), &format!("{base:?}, seed {seed}"));
        let resumed = log.split("resuming ").nth(1).and_then(|rest| rest.split(' ').next()?.parse().ok());
        most_nodes = most_nodes.max(resumed.unwrap_or(0));
    }
    assert!(most_nodes > 3, "the nodes were all widened to the root");
}
