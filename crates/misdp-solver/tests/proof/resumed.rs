//! Runs that continue each other write one proof.

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

use misdp_model::Model;
use misdp_proof::{Conclusion, Dyadic, Verdict, check};
use misdp_solver::{EngineChoice, Options, Outcome, SolveError, Solver, Status};

use crate::families::{self, Family};
use crate::options;

/// Solves with a checkpoint and a proof, going on from the checkpoint if there is one.
fn stretch(model: &Model, options: Options, folder: &Path) -> (Outcome, Verdict) {
    let (search, proof) = (folder.join("search"), folder.join("proof"));
    let solver = Solver::new(model).options(options).proof(&proof).checkpoint(&search, Duration::MAX);
    let outcome = if search.exists() { solver.resume(&search) } else { solver }.solve().unwrap();
    (outcome, check(model, File::open(proof).unwrap()).unwrap())
}

fn cases() -> Vec<(Model, EngineChoice)> {
    let small = (0..12).map(|seed| (families::draw(Family::Unstructured, seed).0, EngineChoice::Ipm));
    let cuts = [(70, EngineChoice::Auto), (40, EngineChoice::Admm)];
    small.chain(cuts.map(|(order, engine)| (families::dense_cut(order, false, 7), engine))).collect()
}

#[test]
fn two_nodes_at_a_time() {
    let mut resumed = 0;
    for (model, engine) in cases() {
        let (folder, plain) = (tempfile::tempdir().unwrap(), Solver::new(&model).options(options()).solve().unwrap());
        let run = || stretch(&model, options().engine(engine).node_limit(2), folder.path());
        while run().0.status() == Status::NodeLimit {
            resumed += 1;
        }
        let (_, verdict) = run();
        assert!(matches!(verdict.conclusion(), Conclusion::Optimal | Conclusion::Infeasible));
        assert_eq!(verdict.bound().map(Dyadic::to_f64), plain.objective());
    }
    assert!(resumed > 5, "{resumed}");
}

/// A kill leaves an earlier checkpoint, and a journal that is ahead of it and may end within an entry.
#[test]
fn after_a_kill() {
    for (model, engine) in cases() {
        let folder = tempfile::tempdir().unwrap();
        let (search, journal) = (folder.path().join("search"), folder.path().join("search.journal"));
        stretch(&model, options().engine(engine).node_limit(1), folder.path());
        let early = fs::read(&search).unwrap();
        let (_, first) = stretch(&model, options().engine(engine), folder.path());
        fs::write(&search, early).unwrap();
        fs::write(&journal, [fs::read(&journal).unwrap(), vec![200, 0, 0]].concat()).unwrap();
        let (_, second) = stretch(&model, options().engine(engine).seed(5).threads(2), folder.path());
        assert_eq!((first.conclusion(), first.bound()), (second.conclusion(), second.bound()));
    }
}

#[test]
fn a_checkpoint_without_its_proof_is_refused() {
    let (model, folder) = (families::dense_cut(70, false, 7), tempfile::tempdir().unwrap());
    let [search, plain, proof] = ["search", "plain", "other proof"].map(|name| folder.path().join(name));
    let solver = || Solver::new(&model).options(options().node_limit(1));
    let refusal = |path: &Path| solver().resume(path).proof(&proof).solve().unwrap_err();
    stretch(&model, options().node_limit(1), folder.path());
    solver().checkpoint(&plain, Duration::MAX).solve().unwrap();
    assert!(matches!(refusal(&plain), SolveError::Proof(reason) if reason.contains("plain.journal is missing")));

    fs::copy(folder.path().join("search.journal"), folder.path().join("plain.journal")).unwrap();
    assert!(refusal(&plain).to_string().contains("it continues no proof"));
    assert!(solver().resume(&search).proof(&proof).solve().is_ok() && solver().resume(&search).solve().is_ok());
    File::options().write(true).open(folder.path().join("search.journal")).unwrap().set_len(16).unwrap();
    assert!(refusal(&search).to_string().contains("its journal lacks"));
}
