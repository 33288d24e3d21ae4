//! Continuous variables, derived bounds, and the models that are refused.

use misdp_model::{Domain, Expr, Model, block};
use misdp_proof::{Conclusion, Dyadic};
use misdp_solver::{Event, SolveError, Solver};

use crate::{options, prove_and_check};

/// The message with which the model is refused, before any search and without leaving a file.
fn refusal(model: &Model) -> String {
    let folder = tempfile::tempdir().unwrap();
    let solver = Solver::new(model).observer(|event| assert!(matches!(event, Event::Note(_))));
    let Err(SolveError::Proof(reason)) = solver.proof(folder.path().join("proof")).solve() else {
        panic!("not refused")
    };
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    reason
}

#[test]
fn a_solution_bounds_a_free_variable_and_is_made_exactly_feasible() {
    // Twice the nuclear norm of [3 x; 1 2] over the integers x from 2 up is 2 sqrt(26), at x = 2.
    let mut model = Model::new();
    let x = model.scalar("x", Domain::integer(2.0, 9.0));
    let (left, right) = (model.symmetric("L", 2, Domain::REAL), model.symmetric("R", 2, Domain::REAL));
    let matrix = block![[3.0, x], [1.0, 2.0]];
    model.minimize(left.trace() + right.trace()).unwrap();
    model.psd(&block![[&left, &matrix], [matrix.t(), &right]]).unwrap();
    let (_, verdict) = prove_and_check(&model, options().heuristics(false));
    assert_eq!(verdict.conclusion(), Conclusion::Gap);
    let square = |number: &Dyadic| number * number;
    assert!(
        square(verdict.bound().unwrap()) < Dyadic::from(104)
            && Dyadic::from(104) < square(verdict.objective().unwrap())
    );
    assert!(verdict.gap().unwrap().to_f64() < 2e-4);
}

#[test]
fn a_value_that_no_float_has_is_only_nearly_feasible() {
    let mut model = Model::new();
    let third = model.scalar("third", Domain::UNIT);
    model.minimize(third).unwrap();
    model.constrain((Expr::from(third) * 3.0).equals(1.0)).unwrap();
    assert_eq!(prove_and_check(&model, options()).1.conclusion(), Conclusion::NearlyFeasible);
}

#[test]
fn decimal_costs_leave_a_small_gap() {
    let mut model = Model::new();
    let same = model.symmetric_with_diagonal("U", 5, Domain::BINARY, 1.0);
    model.minimize(same.sum() * 0.1 + same[(1, 0)].clone() * 0.3).unwrap();
    model.psd(&(same * 2.0 - misdp_model::MatrixExpr::ones(5, 5))).unwrap();
    let (_, verdict) = prove_and_check(&model, options());
    assert!((verdict.objective().unwrap().to_f64() - 1.3).abs() < 1e-12 && verdict.gap().unwrap().to_f64() < 2e-5);
}

#[test]
fn rounded_decimals_do_not_cut_off_a_solution_that_is_meant() {
    // In binary, 0.1 + 0.2 exceeds 0.3, and the square of 0.1 exceeds 0.01.
    for kind in 0..3 {
        let mut model = Model::new();
        let x = model.vector("x", 2, Domain::BINARY);
        let (first, second) = (x[0].clone() * 0.1, x[1].clone() * 0.2);
        model.maximize(x.sum()).unwrap();
        match kind {
            0 => model.constrain((first + second).at_most(0.3)),
            1 => model.constrain((first + second).equals(0.3)),
            _ => model.psd(&block![[1.0, first.clone()], [first, 0.01]]),
        }
        .unwrap();
        let (outcome, verdict) = prove_and_check(&model, options().heuristics(false));
        assert_eq!((outcome.objective(), verdict.conclusion()), (Some(2.0), Conclusion::NearlyFeasible), "{kind}");
    }
}

#[test]
fn a_free_variable_is_refused_by_name() {
    let mut model = Model::new();
    let (x, slack) = (model.scalar("x", Domain::BINARY), model.scalar("slack", Domain::REAL));
    model.maximize(x).unwrap();
    model.psd(&block![[slack, x], [x, 1.0]]).unwrap();
    assert!(refusal(&model).starts_with("slack has no upper bound"));
}

#[test]
fn irrational_data_are_refused() {
    let mut model = Model::new();
    let x = Expr::from(model.scalar("x", Domain::BINARY));
    model.psd(&block![[1.0, x.clone() * 2f64.sqrt()], [x * 2f64.sqrt(), 2.0]]).unwrap();
    assert!(refusal(&model).contains("1.4142135623730951, which looks like a rounded irrational"));
}

#[test]
fn a_path_that_cannot_be_written_is_refused() {
    let (model, folder) = (Model::new(), tempfile::tempdir().unwrap());
    for path in [folder.path().to_owned(), folder.path().join("missing/proof")] {
        assert!(matches!(Solver::new(&model).proof(path).solve(), Err(SolveError::Proof(_))));
    }
}
