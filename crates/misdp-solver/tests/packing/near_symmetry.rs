//! Models that are symmetric but for their last digit. Each is compared with a twin that says the same in small numbers.

use misdp_model::{Domain, Expr, MatrixExpr, Model, block};
use misdp_solver::{EngineChoice, Options, Solver, Status};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::Random;

fn optimum(model: &Model) -> f64 {
    let options = Options::default().threads(1).engine(EngineChoice::Admm);
    let outcome = Solver::new(model).options(options).solve().unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    outcome.objective().unwrap()
}

/// In `3X - J` with three classes in use the block is singular, so a pair whose "apart" entry is a little lower must join.
#[test]
fn entries_that_nearly_agree_are_not_interchangeable() {
    let (order, unit) = (12, f64::from(1 << 21));
    let mut points: Vec<usize> = (0..order).collect();
    points.shuffle(&mut Random::seed_from_u64(1));
    let mut model = Model::new();
    let joined = model.symmetric_with_diagonal("X", order, Domain::BINARY, 1.0);
    model.minimize((joined.sum() - order as f64) / 2.0).unwrap();
    let mut matrix = (3.0 * &joined - 1.0) * unit;
    for pair in points.chunks(2) {
        for position in [(pair[0], pair[1]), (pair[1], pair[0])] {
            matrix[position] += &joined[position] - 1.0;
        }
    }
    model.psd(&matrix).unwrap();
    // Two of the six pairs in each class.
    assert_eq!(optimum(&model), 18.0);
}

#[test]
fn capacities_that_nearly_agree_are_not_interchangeable() {
    let items = 9;
    for seed in 0..6 {
        let knapsacks = |weight: f64| {
            let (mut model, mut random) = (Model::new(), Random::seed_from_u64(seed));
            let placed = model.matrix("P", items, 3, Domain::BINARY);
            let pairs = model.symmetric_with_diagonal("X", items, Domain::BINARY, placed.row_sums());
            model.psd(&block![[MatrixExpr::identity(3), placed.t()], [&placed, &pairs]]).unwrap();
            model.constrain(placed.row_sums().at_most(1.0)).unwrap();
            let capacities = [3.0 * weight - 1.0, 3.0 * weight - 1.0, 3.0 * weight];
            model.constrain((placed.column_sums() * weight).at_most(&capacities[..])).unwrap();
            let profits = pairs.iter().map(|entry| entry * f64::from(random.random_range(0..10)));
            model.maximize(profits.sum::<Expr>()).unwrap();
            model
        };
        assert_eq!(optimum(&knapsacks(2e10)), optimum(&knapsacks(1.0)), "seed {seed}");
    }
}
