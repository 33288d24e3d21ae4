//! Single models whose answers are known by an argument.

use misdp_model::{Domain, Expr, MatrixExpr, Model};
use misdp_solver::{Options, Solver, Status};

use super::solve;

fn pairs(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|i| (0..i).map(move |j| (i, j)))
}

/// Minimises the weight inside classes. The block has `diagonal`, and `slope * X_ij + shift` beside it.
fn centred(
    order: usize,
    weight: impl Fn(usize, usize) -> f64,
    domain: Domain,
    [diagonal, slope, shift]: [f64; 3],
) -> Model {
    let mut model = Model::new();
    let joined: Vec<_> = pairs(order).map(|(i, j)| (i, j, model.scalar("X", domain))).collect();
    let beside = joined.iter().map(|&(i, j, x)| (i, j, Expr::new([(x, slope)], shift)));
    model.psd_entries(order, beside.chain((0..order).map(|i| (i, i, Expr::from(diagonal))))).unwrap();
    model.minimize(Expr::new(joined.iter().map(|&(i, j, x)| (x, weight(i, j))), 0.0)).unwrap();
    model
}

/// Nine points in four classes leave at least 3 + 1 + 1 + 1 pairs together.
#[test]
fn a_block_written_with_nine_digits_is_recognised() {
    let model = centred(9, |_, _| 1.0, Domain::BINARY, [1.0, 1.333_333_33, -0.333_333_333]);
    let (outcome, detected) = solve(&model, Options::default(), None).unwrap();
    assert_eq!((outcome.objective(), detected), (Some(6.0), true));
}

/// `2.5 X - J` allows two classes, not three.
#[test]
fn a_fractional_rank_bound_rounds_down() {
    let (outcome, detected) =
        solve(&centred(6, |_, _| 1.0, Domain::BINARY, [1.5, 2.5, -1.0]), Options::default(), None).unwrap();
    assert_eq!((outcome.objective(), detected), (Some(6.0), true));
}

/// Neither `3I + X - J` nor a block with a third value makes the entries transitive.
#[test]
fn blocks_that_only_resemble_packings_are_left_alone() {
    let path = |i: usize, j: usize| if i - j == 1 { -1.0 } else { 1.0 };
    for (domain, shape, optimum) in [(Domain::BINARY, [2.0, 1.0, -1.0], -2.0), (Domain::TERNARY, [1.0, 1.0, 0.0], -1.0)]
    {
        let (outcome, detected) = solve(&centred(3, path, domain, shape), Options::default(), None).unwrap();
        assert_eq!((outcome.objective(), detected), (Some(optimum), false));
    }
}

/// One weight dwarfs the others beyond what single precision resolves.
#[test]
fn a_huge_weight_does_not_hide_the_small_ones() {
    let weight = |i: usize, j: usize| if (i, j) == (1, 0) { 1e9 } else { 1.0 };
    let options = Options::default().node_limit(2000);
    let (outcome, _) = solve(&centred(12, weight, Domain::BINARY, [2.0, 3.0, -1.0]), options, None).unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(18.0)));
}

/// The colouring model of a graph, with the number of colours as its last variable.
fn colouring(order: usize, is_edge: impl Fn(usize, usize) -> bool) -> Model {
    let mut model = Model::new();
    let joined = model.symmetric("X", order, Domain::BINARY);
    let colours = model.scalar("z", Domain::NONNEGATIVE);
    model.constrain(joined.diag().equals(1.0)).unwrap();
    pairs(order).filter(|&(i, j)| is_edge(i, j)).for_each(|edge| model.constrain(joined[edge].equals(0.0)).unwrap());
    let entry = |i: usize, j: usize| match (i, j) {
        (0, 0) => Expr::from(colours),
        (0, _) | (_, 0) => Expr::from(1.0),
        _ => joined[(i - 1, j - 1)].clone(),
    };
    model.psd(&MatrixExpr::from_fn(order + 1, order + 1, entry)).unwrap();
    model.minimize(colours).unwrap();
    model
}

/// The complement of the 17-cycle needs nine colours, one more than its largest clique, and has 34 symmetries.
#[test]
fn colours_an_odd_antihole() {
    let model = colouring(17, |i, j| ![1, 16].contains(&(i - j)));
    let (outcome, detected) = solve(&model, Options::default().heuristics(false), None).unwrap();
    assert_eq!((outcome.status(), outcome.objective(), detected), (Status::Optimal, Some(9.0), true));
}

/// A start that pays for 3.5 colours must not let the cost's step of one prune the optimum, 3.
#[test]
fn a_start_between_two_steps_of_the_cost_does_no_harm() {
    let model = colouring(5, |i, j| [1, 4].contains(&(i - j)));
    let mut start = Solver::new(&model).solve().unwrap().solution().unwrap().to_vec();
    *start.last_mut().unwrap() = 3.5;
    let outcome = Solver::new(&model).options(Options::default().heuristics(false)).start(start).solve().unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, Some(3.0)));
}
