//! A solve that ends early proves the bound that it reached.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use misdp_proof::{Conclusion, Dyadic, check};
use misdp_solver::{EngineChoice, Event, Solver, Status};

use crate::families::{self, Family};
use crate::{options, prove_and_check};

#[test]
fn at_a_node_limit() {
    let mut stopped = 0;
    for (seed, limit) in (0..12).flat_map(|seed| (1..6).map(move |limit| (seed, limit))) {
        let (model, optimum) = families::draw(Family::Unstructured, seed);
        let (outcome, verdict) = prove_and_check(&model, options().node_limit(limit).heuristics(seed % 2 == 0));
        assert!(verdict.bound().map(Dyadic::to_f64).zip(optimum).is_none_or(|(bound, optimum)| bound <= optimum));
        stopped += usize::from(outcome.status() == Status::NodeLimit && outcome.bound().is_some());
    }
    assert!(stopped > 5, "{stopped}");
    for (engine, limit) in [(EngineChoice::Auto, 1), (EngineChoice::Auto, 2), (EngineChoice::Admm, 2)] {
        let options = options().engine(engine).node_limit(limit).heuristics(engine == EngineChoice::Auto);
        let (outcome, verdict) = prove_and_check(&families::dense_cut(80, false, 7), options);
        assert!(outcome.status() == Status::NodeLimit && verdict.bound().is_some());
    }
}

#[test]
fn within_a_wide_gap() {
    let (outcome, verdict) = prove_and_check(&families::dense_cut(80, false, 7), options().gap(0.02));
    assert_eq!((outcome.status(), verdict.conclusion()), (Status::Optimal, Conclusion::Gap));
}

#[test]
fn when_interrupted() {
    let (model, folder) = (families::dense_cut(60, false, 7), tempfile::tempdir().unwrap());
    let (path, flag) = (folder.path().join("proof"), Arc::new(AtomicBool::new(false)));
    let solver = Solver::new(&model).options(options().interrupt(Arc::clone(&flag))).proof(&path).observer(|event| {
        assert!(!path.exists());
        flag.fetch_or(matches!(event, Event::Incumbent(_)), Relaxed);
    });
    let outcome = solver.solve().unwrap();
    let verdict = check(&model, std::fs::File::open(&path).unwrap()).unwrap();
    assert_eq!(outcome.status(), Status::Interrupted);
    assert_eq!(verdict.objective().map(Dyadic::to_f64), outcome.objective());
}
