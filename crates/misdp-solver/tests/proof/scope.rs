//! Continuous variables, derived bounds, and the models that are refused.

use misdp_model::{Domain, Expr, Model, block};
use misdp_proof::{Conclusion, Dyadic};
use misdp_solver::{EngineChoice, Event, SolveError, Solver};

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
fn a_value_that_no_float_has_is_found_by_solving_the_equations() {
    let mut model = Model::new();
    let (third, rest) = (model.scalar("third", Domain::UNIT), model.scalar("rest", Domain::real(0.1, 1.0)));
    model.minimize(third + rest).unwrap();
    model.constrain((Expr::from(third) * 3.0).equals(1.0)).unwrap();
    let (_, verdict) = prove_and_check(&model, options());
    assert_eq!(
        (verdict.conclusion(), verdict.exact_objective().unwrap().to_string()),
        (Conclusion::Gap, "13/30".into())
    );
}

#[test]
fn decimal_costs_are_closed_exactly() {
    let mut model = Model::new();
    let same = model.symmetric_with_diagonal("U", 5, Domain::BINARY, 1.0);
    let pairs = (0..5).flat_map(|row| (0..row).map(move |column| (row, column)));
    let cost = |pair: (usize, usize)| same[pair].clone() * if pair == (1, 0) { 0.7 } else { 0.3 };
    model.minimize(pairs.map(cost).fold(Expr::from(0.1), |sum, term| sum + term)).unwrap();
    model.psd(&(same * 2.0 - misdp_model::MatrixExpr::ones(5, 5))).unwrap();
    for engine in [EngineChoice::Auto, EngineChoice::Admm, EngineChoice::Ipm] {
        let (_, verdict) = prove_and_check(&model, options().engine(engine));
        assert_eq!(verdict.to_string(), "The optimum is exactly 13/10 (about 1.300000000e0).");
    }
}

#[test]
fn decimals_that_fit_exactly_are_feasible() {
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
        assert_eq!((outcome.objective(), verdict.conclusion()), (Some(2.0), Conclusion::Optimal), "{kind}");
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
