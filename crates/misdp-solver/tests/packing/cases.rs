//! Single models whose answers are known by an argument.

use misdp_model::{Domain, Expr, MatrixExpr, Model, block};
use misdp_solver::{Options, Solver, Status};

use super::{observe, solve};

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
        let mut model = centred(3, path, domain, shape);
        // Without a row, presolve could do without the third value.
        model.constrain(model.objective().clone().between(optimum, 0.5)).unwrap();
        let (outcome, detected) = solve(&model, Options::default(), None).unwrap();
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

/// Six items with three labels each: many choices, so the default engine is ADMM although this is a sign block too.
#[test]
fn the_vector_lifting_of_a_labelling_goes_to_admm() {
    let mut model = Model::new();
    let lifted = model.symmetric("Y", 18, Domain::BINARY);
    model.psd(&block![[1.0, lifted.diag().t()], [lifted.diag(), &lifted]]).unwrap();
    for item in 0..6 {
        let labels = (3 * item..3 * item + 3).map(|index| lifted[(index, index)].clone());
        model.constrain(labels.sum::<Expr>().equals(1.0)).unwrap();
    }
    model.minimize(pairs(18).filter(|(i, j)| i % 3 == j % 3).map(|pair| lifted[pair].clone()).sum::<Expr>()).unwrap();
    let (outcome, detected) = observe(&model, Options::default(), None).unwrap();
    assert_eq!((outcome.objective(), detected), (Some(3.0), true));
}

/// Two ways of writing a third leave `1e-11 product = 0`, if the three equations are taken literally.
#[test]
fn rounding_in_a_redundant_equation_is_no_constraint() {
    let mut model = Model::new();
    let (x, copy) = (model.scalar("x", Domain::BINARY), model.scalar("copy", Domain::BINARY));
    let product = model.scalar("product", Domain::REAL);
    let entries = [
        (0, 0, Expr::from(1.0)),
        (1, 0, x.into()),
        (1, 1, x.into()),
        (2, 0, copy.into()),
        (2, 2, copy.into()),
        (2, 1, product.into()),
    ];
    model.psd_entries(3, entries).unwrap();
    let [first, second] = [(); 2].map(|()| model.scalar("share", Domain::REAL));
    model.constrain(Expr::new([(first, 1.0), (product, -1.0 / 3.0), (x, -1.0)], 0.0).equals(0.0)).unwrap();
    model.constrain(Expr::new([(second, 1.0), (product, -0.333_333_333_32), (copy, -1.0)], 0.0).equals(0.0)).unwrap();
    model.constrain(Expr::new([(first, 1.0), (second, -1.0), (x, -1.0), (copy, 1.0)], 0.0).equals(0.0)).unwrap();
    model.maximize(product).unwrap();
    let (outcome, detected) = solve(&model, Options::default(), None).unwrap();
    assert!(detected && (outcome.objective().unwrap() - 1.0).abs() < 1e-6, "{outcome:?}");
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
