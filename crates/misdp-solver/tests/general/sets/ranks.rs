use misdp_model::{Domain, Expr, MatrixExpr, Model, block};
use rand::Rng;

use super::{Random, assert_all_agree, form, grid, least};

fn random_cost(random: &mut Random, matrix: &MatrixExpr) -> Expr {
    let pairs = (0..matrix.rows()).flat_map(|row| (0..row).map(move |column| (row, column)));
    pairs.map(|pair| f64::from(random.random_range(-5..=5)) * &matrix[pair]).sum()
}

/// The least cost among the matrices `xx'` for sign vectors `x`.
fn least_over_signs(model: &Model, matrix: &MatrixExpr, cost: &Expr) -> Option<f64> {
    least((0..1 << matrix.rows()).map(|signs: u32| {
        let mut point = vec![0.0; model.variable_count()];
        matrix.assign(&mut point, |row, column| if signs >> row & 1 == signs >> column & 1 { 1.0 } else { -1.0 });
        cost.value(&point)
    }))
}

#[test]
fn a_unit_diagonal_leaves_only_signs() {
    assert_all_agree(45, |random| {
        let mut model = Model::new();
        let matrix = model.symmetric_with_diagonal("X", random.random_range(3..=5), Domain::REAL, 1.0);
        let cost = random_cost(random, &matrix);
        model.rank_one(&matrix).unwrap();
        model.minimize(&cost).unwrap();
        let expected = least_over_signs(&model, &matrix, &cost);
        (model, expected)
    });
}

/// A function that is linear in each variable is least at a corner of its box.
#[test]
fn a_bilinear_program_has_its_optimum_at_a_corner() {
    assert_all_agree(30, |random| {
        let mut model = Model::new();
        let (x, products) = (model.vector("x", 3, Domain::REAL), model.symmetric("X", 3, Domain::REAL));
        let matrix = block![[1.0, x.t()], [&x, &products]];
        model.constrain(products.diag().at_most(1.0)).unwrap();
        let cost = random_cost(random, &matrix);
        model.rank_one(&matrix).unwrap();
        model.minimize(&cost).unwrap();
        let expected = least_over_signs(&model, &matrix, &cost);
        (model, expected)
    });
}

/// `[1 y; y s]` has rank one exactly when `s = y^2`, which makes a concave cost of a mixed-integer `y`.
#[test]
fn a_concave_square_agrees_with_enumeration() {
    assert_all_agree(90, |random| {
        let (mut model, variables, points) = grid(random);
        let (shift, square) = (model.scalar("shift", Domain::UNIT), model.scalar("square", Domain::real(0.0, 1e3)));
        let (centre, price) = (form(random, &variables, 0), form(random, &variables, 0) * 3.0);
        model.rank_one(&block![[1.0, &centre + shift], [&centre + shift, square]]).unwrap();
        model.minimize(&price - 0.5 * square).unwrap();
        let cost = |point: &Vec<f64>| price.value(point) - 0.5 * ((centre.value(point) + 0.5).abs() + 0.5).powi(2);
        (model, least(points.iter().map(cost)))
    });
}

#[test]
fn matrices_of_integers_agree_with_enumeration() {
    assert_all_agree(150, |random| {
        let (mut model, variables, points) = grid(random);
        let [first, across, second] = [2, 0, 2].map(|constant| form(random, &variables, constant));
        model.rank_one(&block![[&first, &across], [&across, &second]]).unwrap();
        let holds = |point: &&Vec<f64>| {
            let [first, across, second] = [&first, &across, &second].map(|entry| entry.value(point));
            first >= 0.0 && second >= 0.0 && first * second == across * across
        };
        assert!(points.iter().all(|point| model.check(point).is_ok() == holds(&point)), "{model}");
        let cost = form(random, &variables, 0);
        model.minimize(&cost).unwrap();
        (model, least(points.iter().filter(holds).map(|point| cost.value(point))))
    });
}
