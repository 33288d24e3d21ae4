//! The checker on decimals, margins, cancellation, noise and small units.

use misdp_model::{Conditioned, Domain, Expr, MatrixExpr, Model, ModelError, block};

type Outcome = Result<(), ModelError>;

fn decimal(significand: i64, exponent: i32) -> f64 {
    format!("{significand}e{exponent}").parse().unwrap()
}

#[test]
fn a_row_of_decimals_is_decided_as_its_digits_say() -> Outcome {
    for [first, second] in [[1, 2], [100_001, 2], [50_000_007, 50_000_009], [999_999_999_990, 7]] {
        for (exponent, spare) in (-20..20).flat_map(|exponent| [-1, 0, 1].map(|spare| (exponent, spare))) {
            let mut model = Model::new();
            let x = model.vector("x", 2, Domain::BINARY);
            let load = x.weighted_sum(&[first, second].map(|weight| decimal(weight, exponent)));
            model.constrain(load.at_most(decimal(first + second + spare, exponent)))?;
            assert_eq!(model.check(&[1.0, 1.0]).is_ok(), spare >= 0, "{model}");
        }
    }
    Ok(())
}

#[test]
fn constants_on_both_sides_are_subtracted_as_decimals() -> Outcome {
    let mut model = Model::new();
    let x = model.scalar("x", Domain::BINARY);
    model.constrain((0.2 * x + 10_000.1).equals(10_000.3))?;
    assert!(model.check(&[1.0]).is_ok());
    Ok(())
}

#[test]
fn a_block_of_short_decimals_is_decided_exactly() -> Outcome {
    for (corner, holds) in [(1_000_000.0, true), (999_999.9, false)] {
        let mut model = Model::new();
        let x = model.scalar("x", Domain::INTEGER);
        model.psd(&block![[0.01, 0.1 * x], [0.1 * x, corner]])?;
        assert_eq!(model.check(&[1000.0]).is_ok(), holds);
    }
    Ok(())
}

#[test]
fn terms_that_cancel_hide_no_violation() -> Outcome {
    for (size, constant) in [(1e8, 1.0), (1e10, 1.0), (1e8, 0.0)] {
        let mut model = Model::new();
        let [x, y, across] = ["x", "y", "w"].map(|name| model.scalar(name, Domain::REAL));
        model.psd(&block![[x - y, across], [across, y - x + constant]])?;
        assert!(model.check(&[size, size, 2.0]).is_err(), "{size} {constant}");
        assert!(model.check(&[size, size, 0.0]).is_ok());
    }
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.scalar(name, Domain::REAL));
    model.constrain((x - y).at_least(1.0))?;
    assert!(model.check(&[1e8, 1e8]).is_err());
    Ok(())
}

#[test]
fn a_margin_is_not_swallowed_by_its_block() -> Outcome {
    let mut model = Model::new();
    let matrix = model.symmetric("P", 2, Domain::REAL);
    model.psd(&(&matrix - 1e-9 * MatrixExpr::identity(2)))?;
    assert!(model.check(&[1.0, 1.0, 1.0]).is_err());
    assert!(model.check(&[1.0 + 1e-9, 1.0, 1.0 + 1e-9]).is_ok());
    Ok(())
}

#[test]
fn a_margin_is_not_swallowed_by_a_big_m_row() -> Outcome {
    let mut model = Model::new();
    let [gain, reach] = ["y", "t"].map(|name| model.scalar(name, Domain::REAL));
    let switch = model.scalar("z", Domain::BINARY);
    model.psd(&block![[gain - 1e-9]])?;
    model.constrain(gain.at_most(reach))?;
    model.constrain(reach.at_most(100.0 * switch))?;
    assert!(model.check(&[1e-9, 1e-9, 0.0]).is_err());
    assert!(model.check(&[1e-9, 1e-9, 1.0]).is_ok());
    Ok(())
}

#[test]
fn a_variable_in_small_units_gets_a_small_tolerance() -> Outcome {
    for unit in [1.0, 1e-6, 1e-12] {
        let mut model = Model::new();
        let [x, y] = ["x", "y"].map(|name| model.scalar(name, Domain::REAL));
        model.constrain((x + y).equals(2.0 * unit))?;
        model.constrain(x.at_most(y))?;
        assert!(model.check(&[1.001 * unit, 0.999 * unit]).is_err(), "{unit}");
        assert!(model.check(&[1.000_000_1 * unit, 0.999_999_9 * unit]).is_ok(), "{unit}");
    }
    Ok(())
}

/// Two binary variables in a block of rounded data, and the equation `terms = side`.
fn with_equation(coefficients: [f64; 2], side: f64) -> Result<Model, ModelError> {
    let mut model = Model::new();
    let x = model.vector("x", 2, Domain::BINARY);
    model.psd(&block![[x.weighted_sum(&[0.7, 1.3])]])?;
    model.constrain(Expr::equals(&x.weighted_sum(&coefficients), side))?;
    Ok(model)
}

#[test]
fn noise_is_dropped_but_small_units_are_not() -> Outcome {
    let residue = 0.1 + 0.2 - 0.3;
    let dropped = |model: &Model| Conditioned::of(model).map_or(0, |conditioned| conditioned.dropped_noise());
    for (model, count) in
        [(with_equation([residue, -2.0 * residue], 0.0)?, 2), (with_equation([residue, 1.0], 0.0)?, 1)]
    {
        assert_eq!((dropped(&model), model.check(&[1.0, 0.0]).is_ok()), (count, true), "{model}");
    }
    for model in [with_equation([1e-17, -1e-17], 0.0)?, with_equation([1e-17, 2e-17], 2e-17)?] {
        assert_eq!((dropped(&model), model.check(&[1.0, 0.0]).is_ok()), (0, false), "{model}");
    }
    Ok(())
}

#[test]
fn a_variable_that_is_defined_in_small_units_keeps_its_terms() -> Outcome {
    for unit in [2f64.powi(-50), 1e-15 / 3.0] {
        let mut model = with_equation([1.0, 1.0], 1.0)?;
        let (x, copy) = (misdp_model::Var::from_index(0), model.scalar("y", Domain::REAL));
        model.constrain(copy.equals(unit * x))?;
        assert!(model.check(&[1.0, 0.0, unit]).is_ok() && model.check(&[1.0, 0.0, 0.0]).is_err(), "{unit}");
    }
    Ok(())
}
