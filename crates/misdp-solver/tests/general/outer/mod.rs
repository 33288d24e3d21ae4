//! The linear outer approximation, and the outside engines, against enumeration and under the audit.

mod tours;
mod trusses;

use std::sync::Mutex;

use misdp_model::{Domain, Model};
use misdp_solver::{EngineChoice, Event, Options, Solver, Status};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::random::Instance;
use crate::{add_block, affine};

fn options() -> Options {
    crate::options().engine(EngineChoice::Lp)
}

/// Whether the automatic choice falls on linear programs.
fn is_chosen(model: &Model) -> bool {
    let log = Mutex::new(String::new());
    let observer = |event: Event<'_>| {
        if let Event::Note(line) = event {
            log.lock().unwrap().push_str(line);
        }
    };
    Solver::new(model).options(options().engine(EngineChoice::Auto)).observer(observer).root().unwrap();
    log.into_inner().unwrap().contains("linear outer approximation")
}

fn assert_random_models_agree(engine: EngineChoice, count: u64) {
    let mismatch = |seed: u64| {
        let options = options().engine(engine).heuristics(!seed.is_multiple_of(3));
        let options = options.threads(1 + usize::from(seed.is_multiple_of(16)));
        let disguise = (seed % 2 == 1).then(|| Random::seed_from_u64(!seed));
        Some(format!("seed {seed}: {}", Instance::new(seed).mismatch(disguise, options)?))
    };
    let mismatches: Vec<String> = (0..count).filter_map(mismatch).collect();
    assert!(mismatches.is_empty(), "{} mismatches\n{}", mismatches.len(), mismatches.join("\n"));
}

#[test]
fn random_models_agree_with_enumeration() {
    assert_random_models_agree(EngineChoice::Lp, 3000);
}

#[cfg(feature = "scs")]
#[test]
fn scs_drives_a_search() {
    assert_random_models_agree(EngineChoice::Scs, 60);
    trusses::assert_agree(EngineChoice::Scs, 3);
}

#[cfg(feature = "clarabel")]
#[test]
fn clarabel_drives_a_search() {
    assert_random_models_agree(EngineChoice::Clarabel, 60);
    trusses::assert_agree(EngineChoice::Clarabel, 3);
}

#[test]
fn an_unbounded_model_is_handed_to_the_general_strategy() {
    let mut model = Model::new();
    let x = model.scalar("x", Domain::integer(0.0, f64::INFINITY));
    let y = model.scalar("y", Domain::integer(0.0, f64::INFINITY));
    add_block(&mut model, [vec![x.into()], vec![affine(1.0, &[]), y.into()]]);
    model.maximize(affine(0.0, &[(x, 1.0), (y, -1.0)])).unwrap();
    assert_eq!(Solver::new(&model).options(options()).solve().unwrap().status(), Status::Unbounded);
}

#[test]
fn a_dense_block_over_few_variables_stays_with_the_interior_point_tree() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.scalar(name, Domain::integer(-9.0, 9.0)));
    let (radius, zero) = (affine(7.5, &[]), affine(0.0, &[]));
    add_block(&mut model, [vec![radius.clone()], vec![x.into(), radius.clone()], vec![y.into(), zero, radius]]);
    model.maximize(affine(0.0, &[(x, 3.0), (y, 2.0)])).unwrap();
    assert!(!is_chosen(&model));
}
