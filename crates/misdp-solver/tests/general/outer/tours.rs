//! The connectivity model of the travelling salesman problem, against dynamic programming.

use std::f64::consts::TAU;

use misdp_model::{Domain, Expr, Model};
use misdp_solver::{BoundKind, Solver};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{is_chosen, options};
use crate::assert_optimal;

/// Ways of writing `2I - X + alpha J - beta I`.
#[derive(Clone, Copy, Debug)]
enum Style {
    /// `alpha = 1`, and a dyadic `beta`.
    Exact,
    /// `alpha = beta = 2 - 2 cos(2 pi / n)`, for which tours are feasible only to a tolerance.
    Cosine,
    /// `alpha = beta / n`, for which presolve drops a row.
    Singular,
    /// `Exact`, with each row and column scaled.
    Scaled,
}

const STYLES: [Style; 4] = [Style::Exact, Style::Cosine, Style::Singular, Style::Scaled];

fn edges(cities: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..cities).flat_map(|i| (0..i).map(move |j| (i, j)))
}

fn model(cities: usize, distance: &dyn Fn(usize, usize) -> f64, style: Style) -> Model {
    let mut model = Model::new();
    let edges: Vec<_> = edges(cities).map(|edge| (edge, model.scalar("x", Domain::BINARY))).collect();
    for city in 0..cities {
        let incident = edges.iter().filter(|((i, j), _)| *i == city || *j == city);
        model.constrain(Expr::new(incident.map(|edge| (edge.1, 1.0)), 0.0).equals(2.0)).unwrap();
    }
    let gap = 2.0 - 2.0 * (TAU / cities as f64).cos();
    let dyadic = (0.9 * gap / cities as f64 * 65536.0).floor() / 65536.0;
    let (alpha, beta) = match style {
        Style::Exact | Style::Scaled => (1.0, dyadic * cities as f64),
        Style::Cosine => (gap, gap),
        Style::Singular => (dyadic, dyadic * cities as f64),
    };
    let scale = |city: usize| if matches!(style, Style::Scaled) { 0.3 + 1.7 * city as f64 } else { 1.0 };
    let diagonal = (0..cities).map(|i| (i, i, Expr::from((2.0 + alpha - beta) * scale(i) * scale(i))));
    let others = edges.iter().map(|&((i, j), edge)| (i, j, Expr::new([(edge, -1.0)], alpha) * (scale(i) * scale(j))));
    model.psd_entries(cities, diagonal.chain(others)).unwrap();
    model.minimize(Expr::new(edges.iter().map(|&((i, j), edge)| (edge, distance(i, j))), 0.0)).unwrap();
    model
}

/// The length and the edge vector of a shortest tour, by Held and Karp's recursion.
fn shortest_tour(cities: usize, distance: &dyn Fn(usize, usize) -> f64) -> (f64, Vec<f64>) {
    let mut best = vec![vec![(f64::INFINITY, 0); cities]; 1 << cities];
    best[1][0].0 = 0.0;
    for set in (1..1 << cities).step_by(2) {
        for (last, next) in (0..cities * cities).map(|at| (at / cities, at % cities)) {
            let length = best[set][last].0 + distance(last, next);
            if set >> next & 1 == 0 && length < best[set | 1 << next][next].0 {
                best[set | 1 << next][next] = (length, last);
            }
        }
    }
    let mut set = (1 << cities) - 1;
    let closed = (1..cities).map(|last| (best[set][last].0 + distance(last, 0), last));
    let (length, mut last) = closed.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let mut tour = vec![(last, 0)];
    while last > 0 {
        let before = best[set][last].1;
        tour.push((last.max(before), last.min(before)));
        (set, last) = (set ^ 1 << last, before);
    }
    (length, edges(cities).map(|edge| f64::from(tour.contains(&edge))).collect())
}

#[test]
fn tours_agree_with_dynamic_programming() {
    for seed in 0..160 {
        let random = &mut Random::seed_from_u64(seed);
        let (cities, style) = (random.random_range(5..=12), STYLES[seed as usize % 4]);
        // Cheap triangles make the linear programs fractional, which calls for zero-half cuts.
        let weights: Vec<f64> = (0..cities * cities).map(|_| f64::from(random.random_range(1..30))).collect();
        let distance = |i: usize, j: usize| weights[i.max(j) * cities + i.min(j)] + 20.0 * f64::from(i / 3 != j / 3);
        let (length, tour) = shortest_tour(cities, &distance);
        let model = model(cities, &distance, style);
        let outcome = Solver::new(&model).options(options().heuristics(seed % 3 > 0)).audit(tour).solve();
        assert_optimal(&outcome.unwrap_or_else(|error| panic!("seed {seed}: {error}")), length);
    }
}

/// With unit distances between four clusters and none within, subtour constraints give the optimum 4, where the
/// semidefinite relaxation gives less than 1.
#[test]
fn the_root_has_the_strength_of_subtour_constraints() {
    for style in STYLES {
        let model = model(32, &|i, j| f64::from(i % 4 != j % 4), style);
        let root = Solver::new(&model).options(options().heuristics(false)).root().unwrap();
        assert!(root.bound().unwrap() > 3.999, "{style:?}: {root:?}");
        assert!(matches!(style, Style::Cosine | Style::Scaled) || root.bound_kind() == BoundKind::Rigorous);
        assert!(is_chosen(&model), "{style:?}");
    }
}
