//! Sign blocks against enumeration of the original problem.

mod graphs;
mod precision;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use misdp_model::{Domain, Expr, MatrixExpr, Model, Var, block};
use misdp_solver::{BoundKind, EngineChoice, Options, Outcome, Solver, Status};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// Products `x_i x_j` with their weights; `i == j` is a linear term.
type Quadratic = Vec<(usize, usize, f64)>;

fn value(quadratic: &Quadratic, subset: u32) -> f64 {
    quadratic.iter().filter(|&&(i, j, _)| subset >> i & subset >> j & 1 == 1).map(|term| term.2).sum()
}

fn expression(quadratic: &Quadratic, lifted: &MatrixExpr) -> Expr {
    quadratic.iter().map(|&(i, j, weight)| weight * &lifted[(i, j)]).sum()
}

fn weight(random: &mut Random, kind: usize) -> f64 {
    let small = f64::from(random.random_range(-9..=9));
    match kind % 7 {
        0 => 1.0,
        1 => small,
        2 => small / 10.0,
        3 => random.random_range(-1.0..1.0),
        4 => small * 1e12 + f64::from(random.random_range(0..3)),
        5 => small * 10f64.powi(random.random_range(0..8)),
        _ => small * 1e200,
    }
}

fn random_pairs(random: &mut Random, order: usize, kind: usize) -> Quadratic {
    let density = [0.15, 0.5, 1.0][random.random_range(0..3)];
    let pairs = (0..order).flat_map(|i| (0..i).map(move |j| (i, j)));
    let kept: Vec<_> = pairs.filter(|_| random.random_bool(density)).collect();
    kept.into_iter().map(|(i, j)| (i, j, weight(random, kind))).collect()
}

fn max_cut(order: usize, edges: &Quadratic) -> (Model, MatrixExpr) {
    let mut model = Model::new();
    let together = model.symmetric_with_diagonal("U", order, Domain::BINARY, 1.0);
    model.maximize(expression(edges, &(MatrixExpr::ones(order, order) - &together))).unwrap();
    model.psd(&(2.0 * &together - 1.0)).unwrap();
    (model, together)
}

fn cut_weight(edges: &Quadratic, side: u32) -> f64 {
    edges.iter().filter(|&&(i, j, _)| (side >> i ^ side >> j) & 1 == 1).map(|edge| edge.2).sum()
}

fn point_of(model: &Model, matrix: &MatrixExpr, entry: impl Fn(usize, usize) -> bool) -> Vec<f64> {
    let mut point = vec![0.0; model.variable_count()];
    matrix.assign(&mut point, |i, j| f64::from(entry(i, j)));
    point
}

fn low_rank() -> Options {
    Options::default().engine(EngineChoice::LowRank).threads(1)
}

/// Solves with and without help from heuristics and enumeration, each step audited, and once more unaudited.
fn assert_optimum(model: &Model, optimum: Option<(f64, Vec<f64>)>, seed: u64) {
    let bare = low_rank().heuristics(false).enumeration(false);
    for (options, audited) in [(bare.clone(), true), (bare.threads(2), false), (low_rank(), seed.is_multiple_of(3))] {
        let mut solver = Solver::new(model).options(options.seed(seed).gap(1e-11));
        if let Some((_, point)) = optimum.as_ref().filter(|_| audited) {
            solver = solver.audit(point.clone());
        }
        let outcome = solver.solve().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let Some((best, _)) = optimum else {
            assert_eq!(outcome.status(), Status::Infeasible, "seed {seed}");
            continue;
        };
        assert_eq!((outcome.status(), outcome.bound_kind()), (Status::Optimal, BoundKind::Rigorous), "seed {seed}");
        for found in [outcome.objective().unwrap(), outcome.bound().unwrap()] {
            assert!((found - best).abs() <= 2e-11 * best.abs().max(1.0), "seed {seed}: {found} for {best}");
        }
    }
}

#[test]
fn max_cut_equals_enumeration() {
    for seed in 0..420 {
        let mut random = Random::seed_from_u64(seed);
        let order = 1 + seed as usize % 16;
        let edges = random_pairs(&mut random, order, seed as usize);
        let (model, together) = max_cut(order, &edges);
        let cuts = (0..1 << (order - 1)).map(|side| (cut_weight(&edges, side), side));
        let (best, side) = cuts.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        assert_optimum(
            &model,
            Some((best, point_of(&model, &together, |i, j| (side >> i ^ side >> j) & 1 == 0))),
            seed,
        );
    }
}

#[test]
fn weights_of_twelve_digits_are_closed_to_the_last_unit() {
    for seed in 0..20 {
        let edges = random_pairs(&mut Random::seed_from_u64(seed), 16, 4);
        let best = (0..1 << 15).map(|side| cut_weight(&edges, side)).fold(0.0, f64::max);
        let outcome = Solver::new(&max_cut(16, &edges).0).options(low_rank()).solve().unwrap();
        assert_eq!((outcome.objective(), outcome.bound()), (Some(best), Some(best)), "seed {seed}");
    }
}

#[test]
fn many_small_components_do_not_multiply() {
    // The relaxation of each five-clique exceeds its best cut of 6 by a quarter, whatever the triangles say.
    let clique = |first: usize| (0..5).flat_map(move |i| (0..i).map(move |j| (first + i, first + j, 1.0)));
    let (model, _) = max_cut(100, &(0..100).step_by(5).flat_map(clique).collect());
    let outcome = Solver::new(&model).options(low_rank().node_limit(10)).solve().unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(120.0)));
}

#[test]
fn bisection_equals_enumeration() {
    for seed in 0..60 {
        let mut random = Random::seed_from_u64(seed);
        let order = random.random_range(4..=14);
        let size = if seed % 2 == 0 { order / 2 } else { random.random_range(1..order) };
        let edges = random_pairs(&mut random, order, seed as usize % 4);
        let (mut model, together) = max_cut(order, &edges);
        if 2 * size == order && seed % 4 == 0 {
            model.constrain(together.row_sums().equals(size as f64)).unwrap();
        } else {
            model.constrain(together.sum().equals((size * size + (order - size).pow(2)) as f64)).unwrap();
        }
        let sides = (0..1u32 << order).filter(|side| side.count_ones() as usize == size);
        let (best, side) =
            sides.map(|side| (cut_weight(&edges, side), side)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        assert_optimum(
            &model,
            Some((best, point_of(&model, &together, |i, j| (side >> i ^ side >> j) & 1 == 0))),
            seed,
        );
    }
}

/// Rows `lower <= quadratic <= upper` of one of the kinds that the solver tells apart.
fn random_rows(random: &mut Random, order: usize) -> Vec<(Quadratic, f64, f64)> {
    let (planted, scale) = (random.random_range(0..1u32 << order), [1.0, 0.25, 0.1][random.random_range(0..3)]);
    let linear: Quadratic = (0..order).map(|i| (i, i, scale * f64::from(random.random_range(-2..=6)))).collect();
    let side = value(&linear, planted) + if random.random_bool(0.15) { scale } else { 0.0 };
    let pairs = random_pairs(random, order, 1);
    let pairs_side = value(&pairs, planted);
    match random.random_range(0..8) {
        0 => vec![(linear, side, side)],
        1 => vec![(linear, f64::NEG_INFINITY, side)],
        2 => vec![(linear, side - 2.0, side + 1.0)],
        3 => pairs.iter().take(2 * order).map(|&(i, j, _)| (vec![(i, j, 1.0)], 0.0, 0.0)).collect(),
        4 => pairs.iter().take(order).map(|&(i, j, _)| (vec![(i, i, 1.0), (j, j, 1.0)], 1.0, 2.0)).collect(),
        5 => vec![(pairs, if random.random_bool(0.5) { pairs_side } else { f64::NEG_INFINITY }, pairs_side)],
        6 => {
            let product = |j| linear.iter().map(|&(i, _, a)| (i, j, a)).chain([(j, j, -side)]).collect();
            let below = if random.random() { 0.0 } else { f64::NEG_INFINITY };
            (0..order).map(|j| (product(j), below, 0.0)).chain([(linear.clone(), side + below, side)]).collect()
        }
        _ => {
            let square = linear.iter().flat_map(|&(i, _, a)| linear.iter().map(move |&(j, _, b)| (i, j, a * b)));
            let terms = square.chain(linear.iter().map(|&(i, _, a)| (i, i, -2.0 * side * a))).collect();
            vec![(terms, -side * side, -side * side)]
        }
    }
}

/// `[1 x'; x X]` as another tool might write it: permuted, rescaled, or as a matrix variable tied by rows.
fn disguised_lift(model: &mut Model, order: usize, random: &mut Random) -> (MatrixExpr, MatrixExpr) {
    let x = model.vector("x", order, Domain::BINARY);
    let domain = [Domain::REAL, Domain::UNIT, Domain::BINARY][random.random_range(0..3)];
    let lifted = model.symmetric_with_diagonal("X", order, domain, &x);
    let mut bordered = block![[1.0, x.t()], [&x, &lifted]];
    if random.random_bool(0.3) {
        let copy = model.symmetric("Y", order + 1, Domain::REAL);
        model.constrain((3.0 * &copy).at_most(3.0 * &bordered)).unwrap();
        model.constrain(copy.at_least(&bordered)).unwrap();
        bordered = copy;
    }
    let mut indices: Vec<usize> = (0..=order).collect();
    indices.shuffle(random);
    let scales: Vec<f64> = indices.iter().map(|_| [1.0, -2.0, 0.3][random.random_range(0..3)]).collect();
    let entry = |i: usize, j: usize| &bordered[(indices[i], indices[j])] * (scales[i] * scales[j]);
    model.psd(&MatrixExpr::from_fn(order + 1, order + 1, entry)).unwrap();
    (lifted, bordered)
}

#[test]
fn binary_programs_with_side_rows_equal_enumeration() {
    for seed in 0..400 {
        let mut random = Random::seed_from_u64(seed);
        let order = 1 + seed as usize % 13;
        let mut objective = random_pairs(&mut random, order, seed as usize % 4);
        objective.extend((0..order).map(|i| (i, i, -weight(&mut random, seed as usize % 4))));
        let rows: Vec<_> = (0..seed % 3).flat_map(|_| random_rows(&mut random, order)).collect();
        let mut model = Model::new();
        let (lifted, bordered) = disguised_lift(&mut model, order, &mut random);
        model.minimize(expression(&objective, &lifted)).unwrap();
        for (terms, lower, upper) in &rows {
            // Terms that cancel leave a rounding error, which is not what the row means.
            let row = expression(terms, &lifted).simplified();
            let clean = |number: f64| (number * 1e6).round() / 1e6;
            let terms = row.terms().iter().map(|&(var, coefficient): &(Var, f64)| (var, clean(coefficient)));
            model.constrain(Expr::new(terms, 0.0).between(clean(*lower), clean(*upper))).unwrap();
        }
        let feasible =
            |subset: &u32| rows.iter().all(|row| (row.1 - 1e-9..=row.2 + 1e-9).contains(&value(&row.0, *subset)));
        let values = (0..1 << order).filter(feasible).map(|subset| (value(&objective, subset), subset));
        let optimum = values.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(best, subset)| {
            let mut point = point_of(&model, &lifted, |i, j| subset >> i & subset >> j & 1 == 1);
            let with_border = subset << 1 | 1;
            bordered.assign(&mut point, |i, j| f64::from(with_border >> i & with_border >> j & 1));
            (best, point)
        });
        assert_optimum(&model, optimum, seed);
    }
}

#[test]
fn entries_that_may_be_zero_are_no_sign_block() {
    let mut model = Model::new();
    let signs = model.symmetric_with_diagonal("X", 4, Domain::TERNARY, 1.0);
    model.psd(&signs).unwrap();
    // Without a row, presolve could do without the zeros.
    model.constrain((signs[(1, 0)].clone() + signs[(3, 2)].clone()).between(-1.0, 1.0)).unwrap();
    assert!(Solver::new(&model).options(low_rank()).solve().is_err());
}

#[test]
fn the_relaxation_of_an_odd_cycle_has_its_closed_form() {
    for order in [5, 41] {
        let (model, _) = max_cut(order, &(0..order).map(|i| (i, (i + 1) % order, 1.0)).collect());
        let expected = order as f64 / 2.0 * (1.0 + (std::f64::consts::PI / order as f64).cos());
        let outcome = Solver::new(&model).options(low_rank()).relaxation().unwrap();
        assert_eq!(outcome.status(), Status::Optimal);
        assert!((expected..expected * (1.0 + 1e-5)).contains(&outcome.bound().unwrap()), "{outcome:?}");
    }
}

#[test]
fn the_relaxation_with_bounds_agrees_with_the_interior_point_engine() {
    let mut model = Model::new();
    let x = model.vector("x", 12, Domain::BINARY);
    let lifted = model.symmetric_with_diagonal("X", 12, Domain::UNIT, &x);
    model.psd(&block![[1.0, x.t()], [&x, &lifted]]).unwrap();
    model.minimize(expression(&random_pairs(&mut Random::seed_from_u64(3), 12, 1), &lifted) - x.sum()).unwrap();
    let bound = |engine| Solver::new(&model).options(low_rank().engine(engine)).relaxation().unwrap().bound().unwrap();
    assert!((bound(EngineChoice::LowRank) / bound(EngineChoice::Ipm) - 1.0).abs() < 2e-5);
}

#[test]
fn limits_leave_a_solution_and_a_valid_bound() {
    let mut random = Random::seed_from_u64(1);
    let pairs = (0..70).flat_map(|i| (0..i).map(move |j| (i, j)));
    let (model, _) = max_cut(70, &pairs.map(|(i, j)| (i, j, f64::from(random.random_range(0..2)))).collect());
    let solve = |options: Options| -> Outcome { Solver::new(&model).options(options).solve().unwrap() };
    let (whole, again) = (solve(low_rank()), solve(low_rank()));
    assert_eq!((whole.nodes(), whole.solution()), (again.nodes(), again.solution()), "one thread is reproducible");
    let limited = solve(low_rank().node_limit(2));
    assert_eq!((limited.status(), limited.nodes()), (Status::NodeLimit, 2));
    assert!(limited.objective() <= whole.objective() && whole.objective() < limited.bound());
    assert_eq!(solve(low_rank().interrupt(Arc::new(AtomicBool::new(true)))).status(), Status::Interrupted);
    assert_eq!(solve(low_rank().time_limit(std::time::Duration::ZERO)).status(), Status::TimeLimit);
}
