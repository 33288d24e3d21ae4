//! Other ways to write the block itself, several blocks, and what the log says of one that is nearly right.

use misdp_model::{Domain, Expr, MatrixExpr, Model, block};
use misdp_solver::{Category, Options, Solver, Status};
use rand::{Rng, SeedableRng};

use crate::{Random, assert_optimum, solve, solve_plainly};

const ORDER: usize = 8;

/// A symmetric matrix of small whole numbers with a zero diagonal.
fn weights(order: usize, random: &mut Random) -> Vec<Vec<f64>> {
    let mut weights = vec![vec![0.0; order]; order];
    for (i, j) in (0..order).flat_map(|i| (0..i).map(move |j| (i, j))) {
        weights[i][j] = f64::from(random.random_range(-5..=5));
        weights[j][i] = weights[i][j];
    }
    weights
}

fn inner_product(weights: &[Vec<f64>], matrix: &MatrixExpr) -> Expr {
    let pairs = (0..weights.len()).flat_map(|i| (0..weights.len()).map(move |j| (i, j)));
    pairs.map(|(i, j)| weights[i][j] * &matrix[(i, j)]).sum()
}

/// For each subset, the sum of the weights of the ordered pairs for which `entry` is 1, less those where it is -1.
fn costs(weights: &[Vec<f64>], entry: fn(bool, bool) -> f64) -> impl Iterator<Item = f64> {
    let pairs = (0..weights.len()).flat_map(|i| (0..weights.len()).map(move |j| (i, j)));
    (0..1u32 << weights.len())
        .map(move |set| pairs.clone().map(|(i, j)| weights[i][j] * entry(set >> i & 1 == 1, set >> j & 1 == 1)).sum())
}

fn sign_product(first: bool, second: bool) -> f64 {
    if first == second { 1.0 } else { -1.0 }
}

fn least_cost(weights: &[Vec<f64>], entry: fn(bool, bool) -> f64) -> Option<f64> {
    costs(weights, entry).reduce(f64::min)
}

#[test]
fn a_block_that_may_have_zeros_is_searched_over_signs() {
    for seed in 0..20 {
        let (weights, mut model) = (weights(ORDER, &mut Random::seed_from_u64(seed)), Model::new());
        let signs = if seed % 2 == 0 {
            model.symmetric("X", ORDER, Domain::INTEGER)
        } else {
            let unsymmetric = model.matrix("U", ORDER, ORDER, Domain::BINARY);
            &unsymmetric + unsymmetric.t() - 1.0
        };
        model.constrain(signs.diag().equals(1.0)).unwrap();
        model.psd(&signs).unwrap();
        model.minimize(inner_product(&weights, &signs)).unwrap();
        // The identity is a solution that no sign matrix equals.
        let identity = |index: usize| model.rows().iter().any(|row| row.terms()[0].0.index() == index);
        let mut start: Vec<f64> = (0..model.variable_count()).map(|index| f64::from(identity(index))).collect();
        if seed % 2 == 1 {
            (0..ORDER).flat_map(|i| (0..i).map(move |j| (i, j))).for_each(|(i, j)| start[i * ORDER + j] = 1.0);
        }
        assert_eq!(model.check(&start), Ok(0.0));
        let (outcome, log) = solve(Solver::new(&model).start(start), Options::default().heuristics(false));
        assert_optimum(&outcome, least_cost(&weights, sign_product), &format!("seed {seed}"));
        assert!(log.contains("block 0 is a sign block"), "{log}");
    }
}

#[test]
fn zeros_stay_when_a_row_needs_them() {
    let mut model = Model::new();
    let signs = model.symmetric_with_diagonal("X", 3, Domain::TERNARY, 1.0);
    model.psd(&signs).unwrap();
    model.constrain((&signs[(1, 0)] + &signs[(2, 0)] + &signs[(2, 1)]).equals(0.0)).unwrap();
    assert_eq!(solve_plainly(&model).0.solution(), Some(&[0.0; 3][..]));
}

#[test]
fn a_lifting_with_an_unsymmetric_matrix_is_a_sign_block() {
    let (weights, mut model) = (weights(ORDER, &mut Random::seed_from_u64(1)), Model::new());
    let (vector, products) = (model.vector("x", ORDER, Domain::BINARY), model.matrix("X", ORDER, ORDER, Domain::REAL));
    model.constrain(products.diag().equals(&vector)).unwrap();
    model.psd(&block![[1.0, vector.t()], [&vector, 0.5 * (&products + products.t())]]).unwrap();
    model.minimize(inner_product(&weights, &products)).unwrap();
    let (outcome, log) = solve_plainly(&model);
    assert_optimum(&outcome, least_cost(&weights, |first, second| f64::from(first && second)), "");
    assert!(log.contains("block 0 is a sign block"), "{log}");
}

#[test]
fn one_row_forbids_many_pairs() {
    let mut model = Model::new();
    let vector = model.vector("x", 9, Domain::BINARY);
    let products = model.symmetric_with_diagonal("X", 9, Domain::REAL, &vector);
    model.psd(&block![[1.0, vector.t()], [&vector, &products]]).unwrap();
    model
        .constrain((0..9).map(|vertex| 0.7 * &products[(vertex, (vertex + 1) % 9)]).sum::<Expr>().equals(0.0))
        .unwrap();
    model.maximize(products.trace()).unwrap();
    let (outcome, log) = solve_plainly(&model);
    assert_eq!(outcome.objective(), Some(4.0));
    assert!(log.contains("forbidden patterns: 9;"), "{log}");
}

/// Two cut problems, and the first entry of each.
fn two_cuts(order: usize, seed: u64) -> (Model, [Vec<Vec<f64>>; 2], [Expr; 2]) {
    let (mut random, mut model) = (Random::seed_from_u64(seed), Model::new());
    let weights = [order - 1, order].map(|order| weights(order, &mut random));
    let signs = weights
        .each_ref()
        .map(|weights| 2.0 * model.symmetric_with_diagonal("U", weights.len(), Domain::BINARY, 1.0) - 1.0);
    signs.iter().for_each(|signs| model.psd(signs).unwrap());
    model.minimize(inner_product(&weights[0], &signs[0]) + inner_product(&weights[1], &signs[1]) + 7.0).unwrap();
    (model, weights, signs.map(|signs| signs[(1, 0)].clone()))
}

#[test]
fn two_sign_blocks_are_solved_apart_unless_a_row_links_them() {
    for seed in 0..20 {
        let (mut model, weights, [first, second]) = two_cuts(ORDER, seed);
        // For each block, its least cost when its first two points are together and when they are apart.
        let [one, other] = weights.each_ref().map(|weights| {
            let costs: Vec<f64> = costs(weights, sign_product).collect();
            [0, 1].map(|apart| {
                (0..costs.len())
                    .filter(|set| (set ^ set >> 1) & 1 == apart)
                    .map(|set| costs[set])
                    .fold(f64::INFINITY, f64::min)
            })
        });
        let (outcome, log) = solve_plainly(&model);
        assert_optimum(&outcome, Some(one[0].min(one[1]) + other[0].min(other[1]) + 7.0), &log);
        assert!(log.contains("2 independent parts"), "{log}");

        model.constrain((first + second).at_most(0.0)).unwrap();
        let (outcome, log) = solve_plainly(&model);
        assert_optimum(&outcome, Some((one[0] + other[1]).min(one[1] + other[0].min(other[1])) + 7.0), &log);
        assert!(log.contains(&format!("sign block of order {}", 2 * ORDER - 2)), "{log}");
    }
}

#[test]
fn parts_that_meet_a_limit_still_give_a_solution_and_a_bound() {
    let (model, ..) = two_cuts(70, 0);
    let optimum = solve_plainly(&model).0.objective().unwrap();
    let root = Solver::new(&model).root().unwrap();
    assert_eq!(root.status(), Status::NodeLimit);
    assert!(1.2 * optimum < root.bound().unwrap() && root.bound().unwrap() <= optimum);
    assert!(optimum <= root.objective().unwrap() && root.objective().unwrap() < 0.9 * optimum);
}

#[test]
fn one_part_without_a_solution_leaves_the_whole_without_one() {
    let (mut model, ..) = two_cuts(ORDER, 0);
    let [first, second] = [Domain::integer(0.0, 9.0); 2].map(|domain| model.scalar("odd", domain));
    model.constrain((2.0 * first - 4.0 * second).equals(1.0)).unwrap();
    assert_eq!(solve_plainly(&model).0.status(), Status::Infeasible);
}

#[test]
fn the_log_names_the_first_flaw_of_a_block() {
    let log = |classes: f64, loose: (usize, usize), domain: Domain| {
        let mut model = Model::new();
        let together = model.symmetric_with_diagonal("X", ORDER, Domain::BINARY, 1.0);
        model.set_domain(together[loose].terms()[0].0, domain).unwrap();
        model.psd(&block![[1.0]]).unwrap();
        model.psd(&(classes * &together - 1.0)).unwrap();
        solve(Solver::new(&model), Options::default().node_limit(0)).1
    };
    for (log, expected) in [
        (log(2.0, (7, 3), Domain::UNIT), "block 1 is a sign block"),
        (log(3.0, (7, 3), Domain::UNIT), "block 1 would be a packing block, but entry (7,3) is continuous"),
        (log(3.0, (7, 3), Domain::BINARY), "block 1 is a packing block"),
    ] {
        assert!(log.contains(expected), "{log}");
    }

    let mut model = Model::new();
    let vector = model.vector("x", ORDER, Domain::BINARY);
    let products = model.symmetric_with_diagonal("X", ORDER, Domain::UNIT, &vector);
    model.set_domain(vector[4].terms()[0].0, Domain::UNIT).unwrap();
    model.psd(&block![[1.0, vector.t()], [&vector, &products]]).unwrap();
    let log = solve(Solver::new(&model), Options::default().node_limit(0)).1;
    assert!(log.contains("block 0 would be a sign block, but entry (5,0) is continuous"), "{log}");
}

#[test]
fn the_statistics_count_the_work() {
    let (model, ..) = two_cuts(40, 0);
    let outcome = solve_plainly(&model).0;
    let yielded = |category: Category, name: &str| {
        let activity =
            outcome.statistics().iter().find(|activity| (activity.category, activity.name) == (category, name));
        activity.map(|activity| activity.yielded)
    };
    assert!(yielded(Category::Cuts, "triangle") > Some(100) && yielded(Category::Engine, "low-rank") > Some(1));
    assert!(yielded(Category::Heuristic, "hyperplanes and tabu") >= Some(2));
    assert_eq!((yielded(Category::Stage, "presolve"), yielded(Category::Engine, "admm")), (Some(0), None));
}

#[test]
fn a_norm_over_binary_variables_is_minimised_through_its_square() {
    for seed in 0..30 {
        let (mut random, mut model) = (Random::seed_from_u64(seed), Model::new());
        let (vector, norm) = (model.vector("x", ORDER + 7, Domain::BINARY), model.scalar("t", Domain::REAL));
        let planted: Vec<f64> = (0..vector.rows()).map(|_| f64::from(random.random_bool(0.5))).collect();
        // Every third model fits exactly.
        let noise = (seed % 3) as f64;
        let residual = |_, _| {
            let sum: Expr = (0..vector.rows()).map(|index| random.random_range(-1.0..1.0) * &vector[index]).sum();
            &sum - sum.value(&planted) + noise * random.random_range(-1.0..1.0)
        };
        let residuals = MatrixExpr::from_fn(ORDER, 1, residual);
        let shaft = MatrixExpr::from_fn(ORDER, ORDER, |i, j| f64::from(i == j) * norm);
        model.psd(&block![[norm, residuals.t()], [&residuals, shaft]]).unwrap();
        model.maximize(4.0 - 3.0 * norm).unwrap();
        let length = |set: u32| {
            let point: Vec<f64> = (0..vector.rows()).map(|index| f64::from(set >> index & 1)).collect();
            (0..ORDER).fold(0.0, |length: f64, index| length.hypot(residuals[index].value(&point)))
        };
        let optimum = 4.0 - 3.0 * (0..1 << vector.rows()).map(length).fold(f64::INFINITY, f64::min);
        let (outcome, log) = solve_plainly(&model);
        assert!(outcome.status() == Status::Optimal && log.contains("sign block of order 16"), "{outcome:?} {log}");
        assert!((outcome.objective().unwrap() - optimum).abs() < 1e-4 && outcome.bound().unwrap() >= optimum - 1e-9);
    }
}
