//! What a new user writes: rounded symmetry, a variable times a matrix, and slips that must be errors.

use misdp_model::{Domain, MatrixExpr, Model, ModelError, Var, block};
use ndarray::{Array2, array};

type Outcome = Result<(), ModelError>;

#[test]
fn a_lyapunov_inequality_is_symmetric_enough() -> Outcome {
    for scale in [1.0, 1e-9, 1e9] {
        let dynamics = Array2::from_shape_fn((6, 6), |(row, column)| ((row * 7 + column * column) as f64).sin());
        let mut model = Model::new();
        let p = model.symmetric("P", 6, Domain::REAL);
        let decrease = (&p - p.dot(&dynamics).left_dot(&dynamics.t())) * scale;
        let simplified = |row, column| decrease[(row, column)].clone().simplified();
        assert!((0..6).any(|row| (0..row).any(|column| simplified(row, column) != simplified(column, row))));
        model.psd(&decrease)?;

        let point: Vec<f64> = (0..21).map(|index| f64::from(index).cos()).collect();
        let values = p.value(&point);
        let expected = (&values - dynamics.t().dot(&values).dot(&dynamics)) * scale;
        assert!((model.lmis()[0].value(&point) - expected).iter().all(|error| error.abs() < 1e-13 * scale));
    }
    Ok(())
}

#[test]
fn a_true_asymmetry_is_refused_at_any_scale() {
    let mut model = Model::new();
    let (x, y) = (model.scalar("x", Domain::REAL), model.scalar("y", Domain::REAL));
    let unsymmetric = [
        block![[1e-20 * x, 1e-20 * x], [1.000_001e-20 * x, 0.0]],
        block![[1e15 * x, 1e-3 * y], [0.0, 1.0]],
        block![[1e14, 1.0], [2.0, 1e14]],
    ];
    for matrix in unsymmetric {
        assert_eq!(model.psd(&matrix), Err(ModelError::NotSymmetric { row: 1, column: 0 }));
    }
}

#[test]
fn a_variable_scales_a_constant_matrix() {
    let mut model = Model::new();
    let t = model.scalar("t", Domain::REAL);
    let data = array![[1.0, 2.0], [2.0, 0.0]];
    assert_eq!((t * MatrixExpr::identity(2) - &data).value(&[3.0]), array![[2.0, -2.0], [-2.0, 3.0]]);
    assert_eq!((t * Array2::eye(2)).value(&[3.0]), array![[3.0, 0.0], [0.0, 3.0]]);
    assert_eq!((&data * (t + 1.0)).value(&[3.0]), 4.0 * &data);

    let square = t * (t * &data);
    assert!(matches!(model.psd(&square), Err(ModelError::NotAffine { .. })));
}

#[test]
fn a_variable_of_another_model_is_refused() -> Outcome {
    let is_foreign = |result: Outcome| matches!(result, Err(ModelError::ForeignVariable { .. }));
    let (mut model, mut other) = (Model::new(), Model::new());
    let (own, foreign) = (model.scalar("x", Domain::REAL), other.scalar("y", Domain::REAL));
    assert!(is_foreign(model.minimize(foreign)));
    assert!(is_foreign(model.constrain(own.equals(foreign))), "the two must not cancel");
    assert!(is_foreign(model.psd(&block![[1.0, foreign], [own, 1.0]])));
    assert!(is_foreign(model.psd_entries(1, [(0, 0, own.into()), (0, 0, foreign.into())])));
    assert!(is_foreign(model.set_domain(foreign, Domain::UNIT)));

    let mut clone = model.clone();
    clone.minimize(own + Var::from_index(0))?;
    other.minimize(clone.objective())?;
    let (later, _) = (model.scalar("u", Domain::REAL), clone.scalar("v", Domain::REAL));
    assert!(is_foreign(clone.minimize(later)));
    Ok(())
}

#[test]
fn blocks_that_do_not_fit_are_an_error() {
    let mut model = Model::new();
    let x = model.vector("x", 2, Domain::BINARY);
    let lifted = model.symmetric("X", 2, Domain::UNIT);
    for misfit in [block![[1.0, &x], [&x, &lifted]], block![[1.0, x.t()], [&lifted]]] {
        assert!(matches!(model.psd(&misfit), Err(ModelError::BlocksDoNotFit { .. })));
        assert!(matches!(model.minimize(2.0 * misfit.trace() + x.sum()), Err(ModelError::BlocksDoNotFit { .. })));
    }
}
