//! What presolve removes, as the log reports it.

use std::sync::Mutex;

use misdp_model::{Domain, Expr, Model};
use misdp_solver::{BoundKind, Event, Outcome, Solver, Status};

use crate::{add_block, affine, assert_optimal, options};

/// The outcome, and the part of presolve's note from the number of variables on.
fn presolved(model: &Model) -> (Outcome, String) {
    let notes = Mutex::new(Vec::new());
    let observer = |event: Event<'_>| {
        if let Event::Note(note) = event {
            notes.lock().unwrap().extend(note.strip_prefix("presolve left ").map(String::from));
        }
    };
    let outcome = Solver::new(model).options(options()).observer(observer).solve().unwrap();
    (outcome, notes.into_inner().unwrap().concat())
}

#[test]
fn duplicates_components_and_dependent_equations_go() {
    let mut model = Model::new();
    let x = model.variables("x", [Domain::integer(-9.0, 9.0); 4]);
    let sum = |weights: [f64; 4]| Expr::new(x.iter().copied().zip(weights), 0.0);
    for (weights, side) in [([1.0, 1.0, 1.0, 0.0], 2.0), ([0.0, 1.0, -1.0, 1.0], 1.0), ([1.0, 2.0, 0.0, 1.0], 3.0)] {
        model.constrain(sum(weights).equals(side)).unwrap();
    }
    for _ in 0..2 {
        let zero = || affine(0.0, &[]);
        let rows = [
            vec![affine(5.0, &[(x[1], 1.0)])],
            vec![zero(), affine(8.0, &[(x[2], 1.0)])],
            vec![sum([1.0, 0.0, 0.0, 0.0]), zero(), affine(5.0, &[(x[1], -1.0)])],
        ];
        add_block(&mut model, rows);
    }
    model.maximize(x[0]).unwrap();
    let (outcome, note) = presolved(&model);
    assert_eq!(note, "2 of 2 variables (2 integer), 2 rows and one block of order 2");
    assert_optimal(&outcome, 5.0);
    assert_eq!(outcome.bound_kind(), BoundKind::Rigorous);
}

#[test]
fn a_null_vector_that_the_equations_imply_costs_the_block_a_row() {
    // The Laplacian of a triangle with weights w and diagonal d, less t times the projector away from the ones.
    let mut model = Model::new();
    let (w, t) = (model.variables("w", [Domain::integer(0.0, 4.0); 3]), model.scalar("t", Domain::real(0.0, 50.0)));
    let d = model.variables("d", [Domain::integer(0.0, 8.0); 3]);
    for vertex in 0..3 {
        model
            .constrain(
                affine(0.0, &[(d[vertex], 1.0), (w[(vertex + 1) % 3], -1.0), (w[(vertex + 2) % 3], -1.0)]).equals(0.0),
            )
            .unwrap();
    }
    model.constrain(Expr::new(w.iter().map(|&weight| (weight, 1.0)), 0.0).at_most(6.0)).unwrap();
    let (diagonal, edge) =
        (|at: usize| affine(0.0, &[(d[at], 1.0), (t, -2.0)]), |at: usize| affine(0.0, &[(w[at], -1.0), (t, 1.0)]));
    add_block(&mut model, [vec![diagonal(0)], vec![edge(2), diagonal(1)], vec![edge(1), edge(0), diagonal(2)]]);
    model.maximize(t).unwrap();
    let (outcome, note) = presolved(&model);
    assert!(note.ends_with("one block of order 2"), "{note}");
    assert_optimal(&outcome, 2.0);
}

#[test]
fn defined_variables_are_substituted_and_restored() {
    let mut model = Model::new();
    let [x, y, total] = [Domain::INTEGER, Domain::INTEGER, Domain::REAL].map(|domain| model.scalar("x", domain));
    model.constrain(affine(0.0, &[(x, 1.0), (y, 2.0), (total, -0.5)]).at_most(0.0)).unwrap();
    model.constrain(affine(0.0, &[(x, 4.0), (y, 8.0), (total, -2.0)]).at_least(0.0)).unwrap();
    let (one, zero) = (|| affine(1.0, &[]), affine(0.0, &[]));
    add_block(&mut model, [vec![affine(14.0, &[])], vec![x.into(), one()], vec![y.into(), zero, one()]]);
    model.maximize(total).unwrap();
    let (outcome, note) = presolved(&model);
    assert!(note.starts_with("2 of 2 variables (2 integer), 0 rows"), "{note}");
    assert_eq!((outcome.solution(), outcome.bound()), (Some([2.0, 3.0, 16.0].as_slice()), Some(16.0)));
}

#[test]
fn symmetry_equations_on_nearly_symmetric_data_cut_nothing_off() {
    let mut model = Model::new();
    let [x, y] = [Domain::integer(0.0, 5.0); 2].map(|domain| model.scalar("x", domain));
    let [above, below] = [Domain::REAL; 2].map(|domain| model.scalar("entry", domain));
    model.constrain(affine(0.0, &[(above, -1.0), (x, 0.3), (y, 0.7)]).equals(0.0)).unwrap();
    model.constrain(affine(0.0, &[(below, -1.0), (x, 0.3f64.next_up()), (y, 0.7f64.next_up())]).equals(0.0)).unwrap();
    model.constrain(affine(0.0, &[(above, 1.0), (below, -1.0)]).equals(0.0)).unwrap();
    add_block(&mut model, [vec![affine(2.05, &[])], vec![above.into(), affine(2.05, &[])]]);
    model.maximize(affine(0.0, &[(x, 1.0), (y, 3.0)])).unwrap();
    assert_optimal(&presolved(&model).0, 8.0);
}

#[test]
fn contradictory_equations_need_no_search() {
    let mut model = Model::new();
    let x = model.variables("x", [Domain::INTEGER; 4]);
    for (weights, side) in [([1.0, 1.0, 1.0, 0.0], 2.0), ([0.0, 1.0, -1.0, 1.0], 1.0), ([1.0, 2.0, 0.0, 1.0], 4.0)] {
        model.constrain(Expr::new(x.iter().copied().zip(weights), 0.0).equals(side)).unwrap();
    }
    let (outcome, note) = presolved(&model);
    assert_eq!(
        (outcome.status(), outcome.bound_kind(), note.as_str()),
        (Status::Infeasible, BoundKind::Rigorous, "no solution")
    );
}

/// Sparse principal components: the least `<C, X>` with trace 1 on at most two rows, switched by loose coefficients.
#[test]
fn tightened_switches_keep_the_sparsest_eigenvector() {
    const ORDER: usize = 6;
    for (seed, loose) in (0..12).zip([1.0, 7.0, 1000.0].into_iter().cycle()) {
        let cost = |row: usize, column: usize| ((seed + (row + 1) * (column + 1) * 7 + row + column) as f64).sin();
        let mut model = Model::new();
        let (used, mut entries) = (model.variables("used", [Domain::BINARY; ORDER]), Vec::new());
        let (mut trace, mut objective) = (affine(0.0, &[]), affine(0.0, &[]));
        for (row, column) in (0..ORDER).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let entry = model.scalar("entry", Domain::REAL);
            for (switch, sign) in [(used[row], 1.0), (used[row], -1.0), (used[column], 1.0), (used[column], -1.0)] {
                model.constrain(affine(0.0, &[(entry, sign), (switch, -loose)]).at_most(0.0)).unwrap();
            }
            trace.add_term(entry, f64::from(row == column));
            objective.add_term(entry, cost(row, column) * if row == column { 1.0 } else { 2.0 });
            entries.push((row, column, entry.into()));
        }
        model.psd_entries(ORDER, entries).unwrap();
        model.constrain(trace.equals(1.0)).unwrap();
        model.constrain(Expr::new(used.iter().map(|&switch| (switch, 1.0)), 0.0).at_most(2.0)).unwrap();
        model.minimize(objective).unwrap();
        let least = |(i, j): (usize, usize)| {
            0.5 * (cost(i, i) + cost(j, j)) - (0.5 * (cost(i, i) - cost(j, j))).hypot(cost(i, j))
        };
        let pairs = (0..ORDER).flat_map(|row| (0..row).map(move |column| (row, column)));
        assert_optimal(&presolved(&model).0, pairs.map(least).fold(f64::INFINITY, f64::min));
    }
}

#[test]
fn a_start_that_is_off_the_objective_step_hides_no_better_solution() {
    let mut model = Model::new();
    let (x, total) = (model.scalar("x", Domain::integer(0.0, 1.0)), model.scalar("total", Domain::REAL));
    model.constrain(affine(0.0, &[(total, 1.0), (x, -1.0)]).equals(20_000.0)).unwrap();
    model.minimize(total).unwrap();
    let outcome = Solver::new(&model).options(options()).start(vec![1.0, 20_000.99]).solve().unwrap();
    assert_eq!(outcome.objective(), Some(20_000.0));
}
