//! A cantilever of two bays, whose bars are left out or take one of two sizes, against enumeration.

use misdp_model::{Domain, Expr, Model};
use misdp_solver::{EngineChoice, Solver};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{is_chosen, options};
use crate::assert_optimal;

/// Joints 0 and 1 are on the wall; joint `j` lies at `(j / 2, j % 2)` in units of the bay's length and height.
const BARS: [(usize, usize); 8] = [(0, 2), (1, 3), (0, 3), (1, 2), (2, 3), (2, 4), (3, 4), (1, 4)];

/// The lightest truss whose compliance is within a limit: `[limit f'; f K]` is PSD.
fn truss(random: &mut Random) -> Model {
    written_truss(random, |value, _| value)
}

/// `written` may round a number to the given decimal places, which keep each bar's matrix of rank one.
fn written_truss(random: &mut Random, written: fn(f64, i32) -> f64) -> Model {
    let (mut model, mut cost) = (Model::new(), Vec::new());
    let height: f64 = random.random_range(0.2..1.5);
    let limit = random.random_range(5.0..20.0) / (height * height).min(1.0);
    let (limit, push) = (written(limit, 2), written(random.random_range(-0.5..0.5), 2));
    let mut entries = vec![(0, 0, Expr::from(limit)), (6, 0, Expr::from(-1.0)), (5, 0, Expr::from(push))];
    for (from, to) in BARS {
        let span = [(to / 2 - from / 2) as f64, height * ((to % 2) as f64 - (from % 2) as f64)];
        let length = span[0].hypot(span[1]);
        let ends = [(from, -1.0), (to, 1.0)].into_iter().filter(|end| end.0 >= 2);
        let strain: Vec<(usize, f64)> = ends
            .flat_map(|(joint, sign)| [0, 1].map(|axis| (2 * joint - 3 + axis, written(sign * span[axis] / length, 2))))
            .collect();
        let sizes = model.variables("size", [Domain::BINARY; 2]);
        model.constrain(Expr::new(sizes.iter().map(|&size| (size, 1.0)), 0.0).at_most(1.0)).unwrap();
        for (size, area) in sizes.into_iter().zip([1.0, random.random_range(2.0..5.0)]) {
            cost.push((size, written(area * length, 4)));
            for (&(row, left), &(column, right)) in strain.iter().flat_map(|a| strain.iter().map(move |b| (a, b))) {
                let stiffness = written(written(area / length, 2) * left * right, 6);
                entries.extend((row >= column).then(|| (row, column, Expr::new([(size, stiffness)], 0.0))));
            }
        }
    }
    model.psd_entries(7, entries).unwrap();
    model.minimize(Expr::new(cost, 0.0)).unwrap();
    model
}

pub(super) fn assert_agree(engine: EngineChoice, count: u64) {
    let mut feasible = 0;
    for seed in 0..count {
        let model = truss(&mut Random::seed_from_u64(seed));
        let point = |code: usize| -> Vec<f64> {
            (0..2 * BARS.len()).map(|at| f64::from(code / 3_usize.pow(at as u32 / 2) % 3 == 1 + at % 2)).collect()
        };
        let mut designs: Vec<(f64, Vec<f64>)> = (0..3_usize.pow(BARS.len() as u32))
            .map(point)
            .map(|point| (model.objective().value(&point), point))
            .collect();
        designs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let solver = Solver::new(&model).options(options().engine(engine).heuristics(seed % 2 == 0));
        match designs.into_iter().find(|design| model.check(&design.1).is_ok()) {
            Some((cost, optimum)) => {
                assert_optimal(
                    &solver.audit(optimum).solve().unwrap_or_else(|error| panic!("seed {seed}: {error}")),
                    cost,
                );
                feasible += 1;
            }
            None => assert_eq!(solver.solve().unwrap().status(), misdp_solver::Status::Infeasible, "seed {seed}"),
        }
    }
    assert!(2 * feasible > count);
}

#[test]
fn trusses_agree_with_enumeration() {
    assert_agree(EngineChoice::Lp, 60);
}

/// Clipped cuts, and splits of ladders that may take no rung.
#[test]
fn proofs_of_trusses_show_the_same_optimum() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut leaves) = (folder.path().join("proof"), 0);
    for seed in 0..20 {
        // A proof refuses rounded irrational numbers.
        let decimal = |value: f64, places| (value * 10f64.powi(places)).round() / 10f64.powi(places);
        let model = written_truss(&mut Random::seed_from_u64(seed), decimal);
        let plain = Solver::new(&model).options(options()).solve().unwrap();
        let engine = if seed % 4 == 0 { EngineChoice::Ipm } else { EngineChoice::Lp };
        let outcome = Solver::new(&model).options(options().engine(engine)).proof(&path).solve().unwrap();
        let verdict = misdp_proof::check(&model, std::fs::File::open(&path).unwrap()).unwrap();
        assert_eq!((outcome.status(), verdict.bound().is_some()), (plain.status(), plain.objective().is_some()));
        for (bound, cost) in verdict.bound().iter().zip(plain.objective()) {
            assert!((0.0..2e-5).contains(&(1.0 + 1e-12 - bound.to_f64() / cost)), "seed {seed}: {verdict}");
        }
        leaves += verdict.leaves();
    }
    assert!(leaves > 40, "{leaves}");
}

#[test]
fn ladders_choose_linear_programs_unless_many_variables_are_continuous() {
    let mut model = truss(&mut Random::seed_from_u64(0));
    assert!(is_chosen(&model));
    let matrix = model.symmetric("Y", 4, Domain::REAL);
    // The row joins the matrix to the truss, which would otherwise be solved apart.
    model.constrain((matrix.trace() + model.objective().clone()).equals(100.0)).unwrap();
    model.psd(&matrix).unwrap();
    assert!(!is_chosen(&model));
}
