//! Integer data whose last digit matters, though it is below the noise that detection allows for.

use misdp_model::{Domain, Model, block};
use misdp_solver::{Options, Solver, Status};
use rand::{Rng, SeedableRng};

use crate::Random;

#[track_caller]
fn assert_solved(model: &Model, optimum: f64) {
    let outcome = Solver::new(model).options(Options::default().threads(1)).solve().unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(optimum)));
}

#[test]
fn a_small_term_of_a_large_row_counts() {
    for (weights, limit) in [([1e12, 1.0], 1e12), ([1e12, 1e12 + 1.0], 2e12)] {
        let mut model = Model::new();
        let x = model.vector("x", 2, Domain::BINARY);
        let pairs = model.symmetric_with_diagonal("X", 2, Domain::BINARY, &x);
        model.psd(&block![[1.0, x.t()], [&x, &pairs]]).unwrap();
        model.constrain(x.weighted_sum(&weights).at_most(limit)).unwrap();
        model.maximize(x.weighted_sum(&[3.0, 2.0])).unwrap();
        assert_solved(&model, 3.0);
    }
}

/// The block's determinant is `2 + x - x^2`, so x runs from -1 to 2 and is no sign.
#[test]
fn a_large_offset_does_not_hide_a_minor() {
    for offset in [1e5, 1e6, 1e7] {
        let mut model = Model::new();
        let x = model.scalar("x", Domain::INTEGER);
        let corner = (2.0 * offset + 1.0) * x + (offset * offset + 2.0);
        model.psd(&block![[1.0, x + offset], [x + offset, corner]]).unwrap();
        model.maximize(x).unwrap();
        assert_solved(&model, 2.0);
    }
}

/// Three huge costs hold vertices 1, 2 and 3 together. The first and the last vertex are a part of their own.
#[test]
fn small_costs_count_beside_huge_ones() {
    let (order, mut random) = (8, Random::seed_from_u64(0));
    for _ in 0..20 {
        let cost = |(i, j): (usize, usize)| (i, j, if i <= 3 { 1i64 << 57 } else { random.random_range(-9..=9) });
        let edges: Vec<_> =
            (1..order - 1).flat_map(|i| (1..i).map(move |j| (i, j))).map(cost).chain([(order - 1, 0, 1)]).collect();
        let paid = |side: u32| edges.iter().map(|&(i, j, cost)| cost * i64::from((side >> i ^ side >> j) & 1)).sum();
        let least: i64 = (0..1 << order).map(paid).min().unwrap();

        let mut model = Model::new();
        let apart = model.symmetric_with_diagonal("U", order, Domain::BINARY, 0.0);
        model.psd(&(-2.0 * &apart + 1.0)).unwrap();
        let terms = edges.iter().map(|&(i, j, cost)| cost as f64 * &apart[(i, j)]);
        model.minimize(terms.sum::<misdp_model::Expr>()).unwrap();
        assert_solved(&model, least as f64);
    }
}
