//! The solver's proofs, judged by the exact checker and by enumeration.

mod families;
mod limits;
mod mutations;
mod resumed;
mod scope;

use misdp_model::Model;
use misdp_proof::{Conclusion, Dyadic, Verdict, check};
use misdp_solver::{EngineChoice, Options, Outcome, Solver, Status};

fn options() -> Options {
    Options::default().threads(1).node_limit(20_000)
}

/// The outcome and the bytes of its proof.
fn prove(model: &Model, options: Options) -> (Outcome, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.proof");
    let outcome = Solver::new(model).options(options).proof(&path).solve().unwrap();
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    (outcome, std::fs::read(path).unwrap())
}

/// The proof is accepted, and shows at least the bound that the solver reported.
#[track_caller]
fn prove_and_check(model: &Model, options: Options) -> (Outcome, Verdict) {
    let (outcome, proof) = prove(model, options);
    let verdict = check(model, &proof[..]).unwrap_or_else(|rejection| panic!("{rejection}\n{outcome:?}"));
    if let Some(reported) = outcome.bound() {
        let proved = verdict.bound().map_or(model.sense().sign() * f64::INFINITY, Dyadic::to_f64);
        assert!(model.sense().sign() * (proved - reported) >= -1e-9 * reported.abs(), "{verdict}\n{outcome:?}");
    }
    (outcome, verdict)
}

#[test]
fn proofs_show_the_optimum_that_enumeration_finds() {
    let mut branched = 0;
    for (family, seed) in families::ALL.iter().flat_map(|family| (0..24).map(move |seed| (family, seed))) {
        let (model, optimum) = families::draw(*family, seed);
        let engine =
            [EngineChoice::Auto, EngineChoice::Ipm, EngineChoice::Admm, EngineChoice::Lp][seed as usize / 2 % 4];
        let options = options().engine(engine).heuristics(seed % 2 == 0).threads(1 + 2 * usize::from(seed % 5 == 0));
        let (outcome, verdict) = prove_and_check(&model, options);
        let expected = match optimum {
            Some(_) => (Status::Optimal, Conclusion::Optimal),
            None => (Status::Infeasible, Conclusion::Infeasible),
        };
        assert_eq!((outcome.status(), verdict.conclusion()), expected, "{family:?} {seed}: {outcome:?}");
        assert_eq!(verdict.bound().map(Dyadic::to_f64), optimum, "{family:?} {seed}");
        branched += usize::from(verdict.leaves() > 1);
    }
    assert!(branched > 20, "{branched}");
}

#[test]
fn dominated_vertices_of_a_sparse_graph_are_bypassed() {
    for seed in 0..12 {
        let model = families::sparse_cut(40, seed % 2 == 0, seed);
        let (outcome, verdict) = prove_and_check(&model, options().node_limit(300));
        let plain = Solver::new(&model).options(options()).solve().unwrap();
        assert_eq!((verdict.conclusion(), outcome.objective()), (Conclusion::Optimal, plain.objective()), "{seed}");
    }
}

#[test]
fn a_deep_tree_of_merges_is_accepted_from_several_threads() {
    for lifted in [false, true] {
        let model = families::dense_cut(70, lifted, 7);
        let (outcome, verdict) = prove_and_check(&model, options().threads(3));
        let plain = Solver::new(&model).options(options()).solve().unwrap();
        assert_eq!((verdict.conclusion(), outcome.objective()), (Conclusion::Optimal, plain.objective()));
        assert!(verdict.leaves() > 2, "{}", verdict.leaves());
    }
}
