//! The search over boxes cuts with what it knows of sign and packing blocks: against enumeration, under the audit.

use misdp_model::{Domain, Expr, Model};
use misdp_solver::{EngineChoice, Outcome, Solver};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::{affine, assert_optimal, options};

const ITEMS: usize = 9;

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..ITEMS).flat_map(|high| (0..high).map(move |low| (high, low)))
}

/// The lightest pairs within `classes` classes: `classes * P - J` is PSD. With two classes, that is a sign block.
fn partition(weights: &[f64], classes: usize) -> Model {
    let mut model = Model::new();
    let mut entries: Vec<_> = (0..ITEMS).map(|item| (item, item, Expr::from(classes as f64 - 1.0))).collect();
    let mut cost = Vec::new();
    for ((high, low), &weight) in pairs().zip(weights) {
        let is_together = model.scalar("together", Domain::BINARY);
        entries.push((high, low, affine(-1.0, &[(is_together, classes as f64)])));
        cost.push((is_together, weight));
    }
    model.psd_entries(ITEMS, entries).unwrap();
    model.minimize(affine(0.0, &cost)).unwrap();
    model
}

fn best_partition(weights: &[f64], classes: usize) -> (f64, Vec<f64>) {
    let solution = |code: usize| {
        let class = |item: usize| code / classes.pow(item as u32) % classes;
        let point: Vec<f64> = pairs().map(|(high, low)| f64::from(class(high) == class(low))).collect();
        (point.iter().zip(weights).map(|(value, weight)| value * weight).sum::<f64>(), point)
    };
    (0..classes.pow(ITEMS as u32 - 1)).map(solution).min_by(|left, right| left.0.total_cmp(&right.0)).unwrap()
}

fn cuts_of(outcome: &Outcome, family: &str) -> u64 {
    outcome.statistics().iter().filter(|row| row.name == family).map(|row| row.yielded).sum()
}

#[test]
fn triangles_and_cliques_are_used_and_keep_the_optimum() {
    for engine in [EngineChoice::Ipm, EngineChoice::Lp] {
        for classes in [2, 3] {
            let (mut triangles, mut cliques, mut nodes) = (0, 0, 0);
            for seed in 0..10 {
                let mut random = Random::seed_from_u64(seed);
                let weights: Vec<f64> = pairs().map(|_| f64::from(random.random_range(-20..100))).collect();
                let (optimum, point) = best_partition(&weights, classes);
                let model = partition(&weights, classes);
                let outcome = Solver::new(&model).options(options().engine(engine)).audit(point).solve().unwrap();
                assert_optimal(&outcome, optimum);
                triangles += cuts_of(&outcome, "triangle");
                cliques += cuts_of(&outcome, "clique");
                nodes += outcome.nodes();
            }
            let context = format!("{engine:?}, {classes} classes: {triangles}, {cliques}, {nodes} nodes");
            assert!(triangles > 0 && (cliques > 0 || classes == 2), "{context}");
            assert!(nodes <= 30, "{context}");
        }
    }
}
