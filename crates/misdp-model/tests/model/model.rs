//! Building models, and the checker against principal minors and known traps.

use misdp_model::{Domain, Expr, MatrixExpr, Model, ModelError, Var, Violation, block};
use ndarray::{Array2, array};

type Outcome = Result<(), ModelError>;

fn determinant(matrix: &Array2<f64>, rows: &[usize], columns: &[usize]) -> f64 {
    let Some((&row, rest)) = rows.split_first() else { return 1.0 };
    let cofactor = |skipped: usize| {
        let others = [&columns[..skipped], &columns[skipped + 1..]].concat();
        (-1f64).powi(skipped as i32) * matrix[(row, columns[skipped])] * determinant(matrix, rest, &others)
    };
    (0..columns.len()).map(cofactor).sum()
}

#[test]
fn verdicts_equal_the_signs_of_principal_minors_at_any_scale() -> Outcome {
    for (scales, domain) in [
        ([1.0, 1.0, 1.0], Domain::INTEGER),
        ([8192.0, 1.0, 1.0 / 8192.0], Domain::INTEGER),
        ([0.1, 3e-5, 7e4], Domain::INTEGER),
        ([0.1, 3e-5, 7e4], Domain::REAL),
    ] {
        let mut model = Model::new();
        let matrix = model.symmetric("X", 3, domain);
        model.psd(&MatrixExpr::from_fn(3, 3, |i, j| &matrix[(i, j)] * (scales[i] * scales[j])))?;
        for code in 0..4usize.pow(6) {
            let point: Vec<f64> = (0..6).map(|digit| (code >> (2 * digit) & 3) as f64 - 1.0).collect();
            let values = matrix.value(&point);
            let psd = (1..8).all(|subset| {
                let indices: Vec<usize> = (0..3).filter(|index| subset >> index & 1 == 1).collect();
                determinant(&values, &indices, &indices) >= 0.0
            });
            assert_eq!(model.check(&point).is_ok(), psd, "{values} scaled by {scales:?}");
        }
    }
    Ok(())
}

#[test]
fn integer_data_are_decided_exactly_however_small_the_miss() -> Outcome {
    for size in [1e4, 3e7] {
        let mut model = Model::new();
        let x = model.scalar("x", Domain::INTEGER);
        model.psd(&block![[1.0, size, 0.0], [size, x, 0.0], [0.0, 0.0, size * size]])?;
        assert!(model.check(&[size * size]).is_ok());
        assert!(matches!(model.check(&[size * size - 1.0]), Err(Violation::Lmi { index: 0, .. })));
    }
    let mut model = Model::new();
    let x = model.scalar("x", Domain::INTEGER);
    model.constrain((1e14 * x).at_most(1e14 - 1.0))?;
    assert!(matches!(model.check(&[1.0]), Err(Violation::Row { index: 0, .. })));
    Ok(())
}

#[test]
fn a_zero_diagonal_forces_its_row_to_zero() -> Outcome {
    let mut model = Model::new();
    let (switch, flow) = (model.scalar("z", Domain::BINARY), model.scalar("y", Domain::REAL));
    model.psd(&block![[switch, flow], [flow, 1.0]])?;
    assert!(model.check(&[0.0, 0.0]).is_ok());
    assert!(model.check(&[0.0, 1e-6]).is_err());
    assert!(model.check(&[1e-7, 1e-4]).is_err(), "integers are rounded before the block is judged");
    Ok(())
}

#[test]
fn the_report_measures_each_kind_of_violation() -> Outcome {
    let mut model = Model::new();
    let (x, y) = (model.scalar("x", Domain::BINARY), model.scalar("y", Domain::UNIT));
    model.constrain((x + y).at_most(2.0))?;
    model.psd(&block![[1.0, y], [y, 1.0]])?;
    let report = model.report(&[0.75, 1.5]);
    assert!(matches!(report.verdict, Err(Violation::Integrality { .. })));
    assert_eq!((report.bound, report.integrality, report.row), (Some((y, 0.5)), Some((x, 0.25)), Some((0, 0.5))));
    assert!(report.eigenvalue.is_some_and(|(index, amount)| index == 0 && (amount - 0.5).abs() < 1e-3));
    assert!(matches!(model.check(&[0.0]), Err(Violation::Length { .. })));
    assert!(matches!(model.check(&[0.0, f64::NAN]), Err(Violation::Bound { .. })));
    Ok(())
}

#[test]
fn matrix_arithmetic_agrees_with_ndarray() {
    let mut model = Model::new();
    let matrix = model.matrix("P", 2, 3, Domain::REAL);
    let point = [1.0, -2.0, 3.0, 0.5, 5.0, -6.0];
    let (values, right) = (matrix.value(&point), array![[1.0, 2.0], [0.0, -1.0], [4.0, 3.0]]);
    assert_eq!(values, array![[1.0, -2.0, 3.0], [0.5, 5.0, -6.0]]);
    assert_eq!(matrix.dot(&right).value(&point), values.dot(&right));
    assert_eq!(matrix.left_dot(&right).value(&point), right.dot(&values));
    assert_eq!(matrix.t().inner(&right).value(&point), (&values.t() * &right).sum());
    assert_eq!((2.0 * &matrix - 1.0 + &values).value(&point), 3.0 * &values - 1.0);
    assert_eq!(matrix.row_sums().to_diagonal().value(&point), array![[2.0, 0.0], [0.0, -0.5]]);
    assert_eq!(matrix.column_sums().weighted_sum(&[1.0, 0.0, 2.0]).value(&point), -4.5);
}

#[test]
fn a_model_prints_as_it_was_written() -> Outcome {
    let mut model = Model::new();
    let x = model.vector("x", 2, Domain::BINARY);
    let lifted = model.symmetric_with_diagonal("X", 2, Domain::UNIT, &x);
    model.maximize(lifted.trace() - 2.0 * &lifted[(0, 1)] + 1.0)?;
    model.constrain(x.sum().at_most(1.0))?;
    model.psd(&block![[1.0, x.t()], [&x, &lifted]])?;
    let expected = "maximize x[0] + x[1] - 2 X[1,0] + 1\nrow 0: x[0] + x[1] <= 1\nblock 0 of order 3 is PSD:\n  [ 1 ]\n  \
                    [ x[0], x[0] ]\n  [ x[1], X[1,0], x[1] ]\ninteger in [0, 1]: x[0] x[1]\nreal in [0, 1]: X[1,0]\n";
    assert_eq!(model.to_string(), expected);
    Ok(())
}

#[test]
fn bad_data_are_refused() {
    let mut model = Model::new();
    let square = model.matrix("P", 2, 2, Domain::REAL);
    assert_eq!(model.psd(&square), Err(ModelError::NotSymmetric { row: 1, column: 0 }));
    assert_eq!(model.psd(&square.diag()), Err(ModelError::NotSquare { rows: 2, columns: 1 }));
    assert!(matches!(model.minimize(square.sum() * f64::NAN), Err(ModelError::NotFinite { .. })));
    assert!(matches!(model.minimize(Var::from_index(4)), Err(ModelError::UnknownVariable { index: 4, .. })));
    assert!(matches!(model.psd_entries(1, [(0, 1, Expr::from(1.0))]), Err(ModelError::EntryOutOfRange { .. })));
    model.scalar("z", Domain::real(f64::NAN, 1.0));
    assert_eq!(model.validate(), Err(ModelError::NotFinite { place: "the bounds of z".into() }));
}

#[test]
fn data_rounded_to_nine_digits_get_the_tolerance() -> Outcome {
    let mut model = Model::new();
    let together = model.symmetric_with_diagonal("Y", 4, Domain::BINARY, 1.0);
    model.psd(&(1.333_333_33 * together - 0.333_333_333))?;
    assert!(model.check(&[0.0; 6]).is_ok());
    assert!(model.check(&[1.0, 1.0, 0.0, 0.0, 0.0, 0.0]).is_err());
    Ok(())
}

#[test]
fn sparse_entries_give_one_block_in_any_order() {
    let mut base = Model::new();
    let x = base.scalar("x", Domain::REAL);
    let mut expected = base.clone();
    expected.psd(&block![[3.0 * x, 0.0], [0.0, x + 1.0]]).unwrap();
    let mut parts = [(0, 0, 1.0 * x), (0, 0, 2.0 * x), (1, 0, x + 2.0), (0, 1, -x - 2.0), (1, 1, x + 1.0)];
    for turn in 0..2 * parts.len() {
        let mut model = base.clone();
        model.psd_entries(2, parts.clone()).unwrap();
        assert_eq!(model, expected, "{parts:?}");
        if turn == 4 { parts.reverse() } else { parts.rotate_left(1) }
    }
}
