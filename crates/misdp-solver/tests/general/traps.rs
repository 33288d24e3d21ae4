//! Kinds of model on which tolerances, missing interiors and missing bounds lead to false statuses.

use misdp_model::{Domain, Expr, Model, Var};
use misdp_solver::{BoundKind, Solver, Status};

use crate::{add_block, affine, assert_optimal, options, solve};

fn constant(value: f64) -> Expr {
    affine(value, &[])
}

fn times(factor: f64, variable: Var) -> Expr {
    affine(0.0, &[(variable, factor)])
}

#[test]
fn a_block_of_any_scale_is_judged_alike() {
    for scale in [1e-9, 1.0, 3e7] {
        let mut model = Model::new();
        let x = model.scalar("x", Domain::INTEGER);
        add_block(&mut model, [vec![constant(scale * scale)], vec![times(scale, x), constant(48.9)]]);
        model.maximize(x).unwrap();
        assert_optimal(&solve(&model), 6.0);
    }
}

#[test]
fn integer_data_is_decided_exactly() {
    let mut model = Model::new();
    let x = model.scalar("x", Domain::INTEGER);
    add_block(&mut model, [vec![constant(1.0)], vec![times(1.0, x), constant(30_000.0 * 30_000.0 - 1.0)]]);
    model.maximize(x).unwrap();
    let outcome = solve(&model);
    assert_eq!(
        (outcome.objective(), outcome.bound(), outcome.bound_kind()),
        (Some(29_999.0), Some(29_999.0), BoundKind::Rigorous)
    );
}

#[test]
fn a_vanishing_diagonal_zeroes_its_row() {
    let mut model = Model::new();
    let (switch, flow) = (model.scalar("switch", Domain::BINARY), model.scalar("flow", Domain::REAL));
    add_block(&mut model, [vec![times(1.0, switch)], vec![times(1.0, flow), constant(4.0)]]);
    model.maximize(affine(0.0, &[(flow, 5e3), (switch, -10_001.0)])).unwrap();
    assert_optimal(&solve(&model), 0.0);
}

#[test]
fn a_node_that_is_infeasible_without_a_ray_is_closed() {
    // At open = 0 the leading 2 by 2 part is singular and the last row misses its range, by less as `free` grows.
    let mut model = Model::new();
    let (open, free) = (model.scalar("open", Domain::BINARY), model.scalar("free", Domain::REAL));
    let rows = [
        vec![affine(1.0, &[(open, 1.0)])],
        vec![constant(1.0), constant(1.0)],
        vec![constant(2.0), constant(1.0), times(1.0, free)],
    ];
    add_block(&mut model, rows);
    model.minimize(open).unwrap();
    assert_optimal(&solve(&model), 1.0);
}

/// `[1 b y; b 1 1; y 1 t]` with b = 1 forces y = 1, but any y passes an eigenvalue tolerance if t is large.
fn forced_entry() -> Model {
    let mut model = Model::new();
    let [b, y, t] = [Domain::integer(1.0, 2.0), Domain::REAL, Domain::REAL].map(|domain| model.scalar("x", domain));
    add_block(
        &mut model,
        [vec![constant(1.0)], vec![times(1.0, b), constant(1.0)], vec![times(1.0, y), constant(1.0), times(1.0, t)]],
    );
    model.minimize(y).unwrap();
    model
}

#[test]
fn a_huge_diagonal_entry_hides_no_error() {
    let model = forced_entry();
    assert_eq!(model.check(&[1.0, 1.0, 1e9]), Ok(1.0));
    assert!(model.check(&[1.0, 0.9, 1e9]).is_err());
    assert_optimal(&solve(&model), 1.0);
}

#[test]
fn integers_need_no_bounds() {
    // The point of the lattice spanned by (5, 1) and (3, 2) that is nearest to (1.5, 9), by enumeration.
    let mut model = Model::new();
    let [x, y, t] = [Domain::INTEGER, Domain::INTEGER, Domain::REAL].map(|domain| model.scalar("x", domain));
    let (first, second) = (affine(-1.5, &[(x, 5.0), (y, 3.0)]), affine(-9.0, &[(x, 1.0), (y, 2.0)]));
    let points = (-20..20).flat_map(|x| (-20..20).map(move |y| [f64::from(x), f64::from(y), 0.0]));
    let nearest =
        points.map(|point| first.value(&point).powi(2) + second.value(&point).powi(2)).fold(f64::INFINITY, f64::min);
    add_block(
        &mut model,
        [vec![times(1.0, t)], vec![first, constant(1.0)], vec![second, constant(0.0), constant(1.0)]],
    );
    model.minimize(t).unwrap();
    assert_optimal(&solve(&model), nearest);
}

/// Maximises x along the line 3x - 2y = 1, beside a block that holds only if 2a + 2b is within 0.5 of `total`.
fn with_ray(total: f64) -> Model {
    let mut model = Model::new();
    let [x, y, a, b] = [Domain::INTEGER, Domain::INTEGER, Domain::integer(-3.0, 3.0), Domain::integer(-3.0, 3.0)]
        .map(|domain| model.scalar("x", domain));
    add_block(&mut model, [vec![times(1.0, x)], vec![constant(2.0), times(1.0, y)]]);
    model.constrain(affine(0.0, &[(x, 3.0), (y, -2.0)]).equals(1.0)).unwrap();
    add_block(&mut model, [vec![constant(0.5)], vec![affine(-total, &[(a, 2.0), (b, 2.0)]), constant(0.5)]]);
    model.maximize(x).unwrap();
    model
}

#[test]
fn unbounded_needs_a_solution_and_a_ray() {
    assert_eq!(solve(&with_ray(4.0)).status(), Status::Unbounded);
    assert_eq!(solve(&with_ray(3.0)).status(), Status::Infeasible);
    assert_eq!(Solver::new(&with_ray(3.0)).options(options()).relaxation().unwrap().status(), Status::Unbounded);
}

#[test]
fn an_escape_along_a_parabola_is_not_called_optimal() {
    for domain in [Domain::REAL, Domain::INTEGER] {
        let mut model = Model::new();
        let (x, y) = (model.scalar("x", domain), model.scalar("y", Domain::REAL));
        add_block(&mut model, [vec![constant(1.0)], vec![times(1.0, x), times(1.0, y)]]);
        model.maximize(x).unwrap();
        let outcome = Solver::new(&model).options(options().node_limit(300)).solve().unwrap();
        assert!(
            matches!(outcome.status(), Status::Undecided | Status::NodeLimit) && outcome.bound().is_none(),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_free_direction_of_zero_cost_is_no_ray() {
    // The dual of the bisection relaxation of a cycle: the multiple of the all-ones matrix costs nothing.
    const ORDER: usize = 40;
    let mut model = Model::new();
    let (balance, diagonal) =
        (model.scalar("balance", Domain::REAL), model.variables("diagonal", [Domain::REAL; ORDER]));
    let entry = |(row, column): (usize, usize)| match row - column {
        0 => (row, column, affine(2.0, &[(balance, 1.0), (diagonal[row], 1.0)])),
        step => (row, column, affine(-f64::from(step == 1 || step == ORDER - 1), &[(balance, 1.0)])),
    };
    model.psd_entries(ORDER, (0..ORDER).flat_map(|row| (0..=row).map(move |column| (row, column))).map(entry)).unwrap();
    model.minimize(Expr::new(diagonal.iter().map(|&variable| (variable, 1.0)), 0.0)).unwrap();
    assert_optimal(&solve(&model), -(ORDER as f64) * (2.0 - 2.0 * (std::f64::consts::TAU / ORDER as f64).cos()));
}

#[test]
fn a_model_may_have_no_variables_no_objective_or_no_block() {
    assert_optimal(&solve(&Model::new()), 0.0);
    let mut model = Model::new();
    let [x, y] = [Domain::INTEGER; 2].map(|domain| model.scalar("x", domain));
    model.constrain(affine(0.0, &[(x, 7.0), (y, 5.0)]).between(3.0, 4.0)).unwrap();
    model.constrain(affine(0.0, &[(x, 1.0), (y, -1.0)]).between(10.0, 40.0)).unwrap();
    assert_optimal(&solve(&model), 0.0);
    add_block(&mut model, [vec![constant(1.0)], vec![constant(2.0), constant(3.0)]]);
    assert_eq!(solve(&model).status(), Status::Infeasible);
}
