//! What the page says about the log, strict inequalities and units.

use approx::assert_relative_eq;
use itertools::Itertools;
use misdp::model::ModelError;
use misdp::ndarray::{Array1, Array2, array};
use misdp::{Domain, MatrixExpr, Model, Status, block};

use super::{ACCURACY, optimum, random_matrix, solve};

/// With the border, the least order that the log speaks of.
const ORDER: usize = 7;

fn binary_quadratic(costs: &Array2<f64>) -> Result<Model, ModelError> {
    let mut model = Model::new();
    let x = model.vector("x", costs.nrows(), Domain::BINARY);
    let products = model.symmetric_with_diagonal("X", costs.nrows(), Domain::UNIT, &x);
    model.psd(&block![[1.0, x.t()], [&x, &products]])?;
    model.minimize(products.inner(costs))?;
    Ok(model)
}

#[test]
fn a_tied_diagonal_makes_the_products_exact() {
    let costs = random_matrix(ORDER, ORDER, 0);
    let value = |ones: Vec<usize>| {
        let x = Array1::from_shape_fn(ORDER, |index| f64::from(ones.contains(&index)));
        x.dot(&costs.dot(&x))
    };
    let (outcome, notes) = solve(&binary_quadratic(&costs).unwrap());
    assert!(notes.contains("block 0 is a sign block"), "{notes}");
    assert_relative_eq!(outcome.objective().unwrap(), (0..ORDER).powerset().map(value).fold(0.0, f64::min));
}

#[test]
fn the_log_names_the_entry_that_is_not_tied() {
    let mut model = Model::new();
    let x = model.vector("x", ORDER, Domain::BINARY);
    let products = model.symmetric("X", ORDER, Domain::UNIT);
    for index in 0..ORDER - 1 {
        model.constrain(products[(index, index)].equals(&x[index])).unwrap();
    }
    model.psd(&block![[1.0, x.t()], [&x, &products]]).unwrap();
    model.minimize(products.inner(&random_matrix(ORDER, ORDER, 0)) + 10.0 * &products[(ORDER - 1, ORDER - 1)]).unwrap();
    let (_, notes) = solve(&model);
    let line = "block 0 would be a sign block, but entry (7,7) is not tied to the border";
    assert!(notes.contains(line) && include_str!("../../../docs/modelling.md").contains(line), "{notes}");
}

/// `dx/dt = rate x` is stable if some p > 0 has `rate p < 0`. Without margins p = 0 would pass for any rate.
#[test]
fn a_small_margin_makes_an_inequality_strict() -> Result<(), ModelError> {
    for (rate, status) in [(1.0, Status::Infeasible), (-1.0, Status::Optimal)] {
        let mut model = Model::new();
        let lyapunov = model.symmetric("P", 2, Domain::real(-1.0, 1.0));
        let drift = lyapunov.left_dot(&array![[rate, 1.0], [0.0, -1.0]]);
        for matrix in [lyapunov, -(drift.t() + drift)] {
            model.psd(&(&matrix - 1e-9 * MatrixExpr::identity(matrix.rows())))?;
        }
        assert_eq!(solve(&model).0.status(), status);
    }
    Ok(())
}

/// `[t 3; 3 3]` is singular at t = 3.
#[test]
fn a_margin_beside_other_constants_is_a_share_of_the_diagonal() -> Result<(), ModelError> {
    let mut model = Model::new();
    let t = model.scalar("t", Domain::integer(0.0, 10.0));
    model.psd(&(block![[t, 3.0], [3.0, 3.0]] - 3e-4 * MatrixExpr::identity(2)))?;
    model.minimize(t)?;
    assert_eq!(optimum(&model), 4.0);
    Ok(())
}

/// The least `y + n` with `yn >= 10` and a whole n is 10/3 + 3.
#[test]
fn units_do_not_change_the_answer() -> Result<(), ModelError> {
    for [of_objective, of_block, of_variable] in [[1.0_f64; 3], [1e-9, 1.0, 1.0], [1.0, 1e9, 1.0], [1e6, 1e-6, 1e-6]] {
        let mut model = Model::new();
        let count = model.scalar("n", Domain::integer(1.0, 10.0));
        let length = model.scalar("y", Domain::real(0.0, 10.0 * of_variable)) * of_variable.recip();
        model.psd(&(of_block * block![[&length, 10f64.sqrt()], [10f64.sqrt(), count]]))?;
        model.minimize((length + count) * of_objective)?;
        assert_relative_eq!(optimum(&model) / of_objective, 10.0 / 3.0 + 3.0, max_relative = ACCURACY);
    }
    Ok(())
}
