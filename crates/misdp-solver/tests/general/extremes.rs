//! Variables that run off, and numbers far apart in size.

use misdp_model::{Domain, Model, block};
use misdp_solver::{EngineChoice, Outcome, Solver, Status};

use crate::{assert_optimal, options, solve};

fn with_each_engine(model: &Model) -> [Outcome; 2] {
    [EngineChoice::Ipm, EngineChoice::Lp]
        .map(|engine| Solver::new(model).options(options().engine(engine)).solve().unwrap())
}

#[test]
fn a_ray_is_found_whatever_bound_the_multipliers_suggest() {
    let mut model = Model::new();
    let (z, y) = (model.scalar("z", Domain::BINARY), model.scalar("y", Domain::real(f64::NEG_INFINITY, 1.0)));
    model.psd(&block![[15.0, z - 10.0], [z - 10.0, 12.0 - y]]).unwrap();
    model.minimize(z + y).unwrap();
    assert_eq!(with_each_engine(&model).map(|outcome| outcome.status()), [Status::Unbounded; 2]);
}

#[test]
fn a_ray_is_found_beside_a_far_larger_cost() {
    for (large, small) in [(1e6, 1.0), (1e9, 1.0), (1.0, 1e-7)] {
        let mut model = Model::new();
        let z = model.scalar("z", Domain::integer(1.0, 3.0));
        let [x, y] = ["x", "y"].map(|name| model.scalar(name, Domain::NONNEGATIVE));
        model.constrain((x + y).at_least(z)).unwrap();
        model.minimize(large * z + small * (y - x)).unwrap();
        assert_eq!(with_each_engine(&model).map(|outcome| outcome.status()), [Status::Unbounded; 2], "{large}");
    }
}

#[test]
fn solutions_that_are_far_out_are_not_taken_for_none() {
    let mut model = Model::new();
    let x = model.scalar("x", Domain::integer(10_000.0, 10_005.0));
    let [y, z] = ["y", "z"].map(|name| model.scalar(name, Domain::REAL));
    model.psd(&block![[y + z, x], [x, 1.0]]).unwrap();
    model.minimize(y + z).unwrap();
    with_each_engine(&model).iter().for_each(|outcome| assert_optimal(outcome, 1e8));
}

#[test]
fn rows_that_are_nearly_parallel_do_not_contradict_each_other() {
    let mut model = Model::new();
    let (x, y) = (model.scalar("x", Domain::real(-1e6, 1e6)), model.scalar("y", Domain::REAL));
    model.constrain((x + y).at_least(0.0)).unwrap();
    model.constrain((x + (1.0 + 2f64.powi(-50)) * y).at_most(-(2f64.powi(-31)))).unwrap();
    assert!(model.check(&[1e6, -1e6]).is_ok());
    assert_ne!(solve(&model).status(), Status::Infeasible);
}

#[test]
fn a_square_that_overflows_does_not_make_a_contradiction() {
    let mut model = Model::new();
    let x = model.scalar("x", Domain::REAL);
    model.psd(&block![[x, 1e160], [1e160, 1e160]]).unwrap();
    assert_ne!(solve(&model).status(), Status::Infeasible);
}

#[test]
fn a_cost_near_a_large_integer_is_not_that_integer() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.scalar(name, Domain::integer(0.0, 1e6)));
    model.constrain(x.at_most(y)).unwrap();
    model.minimize(1e9 * y - (1e9 + 2f64.powi(-21)) * x).unwrap();
    let best = model.check(&[1e6, 1e6]).unwrap();
    let outcome = Solver::new(&model).options(options().node_limit(200)).solve().unwrap();
    assert!(best < -0.3 && outcome.bound().is_none_or(|bound| bound <= best), "{outcome:?}");
}

#[test]
fn a_row_of_large_integers_is_rounded_exactly() {
    let mut model = Model::new();
    let x = model.vector("x", 31, Domain::BINARY);
    model.constrain((2e9 * &x[0]).at_least(2e9 + 1.0)).unwrap();
    model.minimize(x.sum()).unwrap();
    assert_eq!(solve(&model).status(), Status::Infeasible);
}

/// In floating point the second row needs `y >= 1 + 1e-13`, and the first then misses by as much.
#[test]
fn the_last_digits_of_decimal_data_make_no_contradiction() {
    let mut model = Model::new();
    let (x, three) = (model.scalar("x", Domain::integer(-2.0, -1.0)), model.scalar("three", Domain::integer(3.0, 3.0)));
    let y = model.scalar("y", Domain::real(-19.0, 51.0));
    model.constrain((y - 28.0 * x).equals(29.0)).unwrap();
    model.constrain((1.8 * y - 1000.0 * three).at_least(-2998.2)).unwrap();
    model.minimize(y - 0.26 * x).unwrap();
    assert_optimal(&solve(&model), 1.26);
}

#[test]
fn a_block_too_large_to_check_ends_with_the_bound_of_the_box() {
    let mut model = Model::new();
    let (x, y) = (model.scalar("x", Domain::real(-2.0, 3.0)), model.scalar("y", Domain::NONNEGATIVE));
    model.psd_entries(20_000, [(0, 0, x + y)]).unwrap();
    model.maximize(5.0 * x - 0.1 * y + 1.0).unwrap();
    let outcome = Solver::new(&model).options(options().memory_limit(1 << 30)).solve().unwrap();
    assert_eq!((outcome.status(), outcome.bound()), (Status::MemoryLimit, Some(16.0)));
}

/// The three rows meet in the one point (-1.9, -0.6), which rounding the last of them removes.
#[test]
fn a_ray_within_the_last_digits_of_the_data_proves_nothing() {
    let mut model = Model::new();
    let z = model.scalar("z", Domain::integer(-5.0, -5.0));
    let (x, y) = (model.scalar("x", Domain::real(-8.9, f64::INFINITY)), model.scalar("y", Domain::REAL));
    model.constrain((-2.7 * x - 2.7 * y).at_least(6.75)).unwrap();
    model.constrain((1e4 * z - 1.3 * x - 1.4 * y).at_most(-49_996.69)).unwrap();
    model.constrain((-0.6 * z - x + 2.8 * y).at_least(-2.07)).unwrap();
    model.constrain((-0.6 * y).at_least(0.36)).unwrap();
    model.minimize(0.8 * z + 0.8 * x - 2.0 * y).unwrap();
    assert_optimal(&solve(&model), -4.32);
}
