//! Each shape of block under a proof, against enumeration.

use std::fs::File;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use misdp_proof::{Conclusion, check};
use misdp_solver::{EngineChoice, Event, Options, Solver};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::disguise;
use crate::instance::{Family, Instance};

const SEEDS: u64 = 16;

/// How many of the proofs the packing search wrote.
fn prove_optima(family: Family) -> usize {
    let (folder, packed) = (tempfile::tempdir().unwrap(), AtomicUsize::new(0));
    let path = folder.path().join("proof");
    for seed in 0..SEEDS {
        let mut random = Random::seed_from_u64(seed);
        let instance = Instance::random(family, 0, &mut random);
        let written = disguise::write(&instance, false, &mut random);
        let options = Options::default().engine(EngineChoice::Admm).threads(1).heuristics(seed % 2 == 0);
        let solver = Solver::new(&written.model).options(options).proof(&path).observer(|event| {
            packed.fetch_add(matches!(event, Event::Note(line) if line.contains("class rows")).into(), Relaxed);
        });
        let outcome = solver.solve().unwrap_or_else(|error| panic!("{family:?} {seed}: {error}"));
        let verdict = check(&written.model, File::open(&path).unwrap());
        let verdict = verdict.unwrap_or_else(|rejection| panic!("{family:?} {seed}: {rejection}"));
        let Some((_, cost)) = instance.optimum() else {
            assert_eq!(verdict.conclusion(), Conclusion::Infeasible, "{family:?} {seed}: {outcome:?}");
            continue;
        };
        for side in [verdict.bound(), verdict.objective()] {
            let miss = side.map(|side| (written.sign * side.to_f64() - cost).abs());
            assert!(
                miss.is_some_and(|miss| miss <= 2e-5 * cost.abs().max(1.0)),
                "{family:?} {seed}: {verdict}, not {cost}"
            );
        }
    }
    packed.into_inner()
}

#[test]
fn the_packing_search_proves_what_enumeration_finds() {
    use Family::{Assignment, Bordered, Centred, Counted, Labelled, Lifted, Plain};
    let counts = [Centred, Bordered, Counted, Plain, Labelled, Lifted, Assignment].map(prove_optima);
    assert!(counts.iter().all(|&count| 2 * count as u64 > SEEDS), "{counts:?}");
}

#[test]
fn the_search_over_boxes_proves_the_other_shapes() {
    for family in [Family::TwoBlocks, Family::Ternary] {
        assert_eq!(prove_optima(family), 0);
    }
}
