//! Dual values against finite differences of the optimum, and a ray against Farkas's lemma.

use approx::assert_abs_diff_eq;
use misdp::{Domain, Duals, DualsError, Model, Sense, block};

const STEP: f64 = 1e-4;

/// Two rows, a bound and a block that all bind, each moved by its shift. Its optimum is known in closed form.
fn model(sense: Sense, unit: f64, [row, equation, bound, corner]: [f64; 4]) -> (Model, f64) {
    let mut model = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| model.scalar(name, Domain::REAL));
    let w = model.scalar("w", Domain::real(2.0 + bound, 7.0));
    model.optimize(sense, (-3.0 * x + 5.0 * w + z + 11.0) * (unit * sense.sign())).unwrap();
    model.constrain(y.at_most(4.0 + row)).unwrap();
    model.constrain((z - w).equals(1.0 + equation)).unwrap();
    model.constrain(x.at_least(-100.0)).unwrap();
    model.psd(&block![[1.0 + corner, x], [x, y]]).unwrap();
    let least = -3.0 * ((4.0 + row) * (1.0 + corner)).sqrt() + 6.0 * (2.0 + bound) + 1.0 + equation + 11.0;
    (model, least * unit * sense.sign())
}

#[test]
fn duals_are_the_slopes_of_the_optimum() {
    for (sense, unit) in
        [(Sense::Minimize, 1.0), (Sense::Maximize, 1.0), (Sense::Maximize, 1e-9), (Sense::Minimize, 1e6)]
    {
        let slope = |moved: usize| {
            let optimum =
                |step: f64| model(sense, unit, std::array::from_fn(|index| step * f64::from(index == moved))).1;
            (optimum(STEP) - optimum(-STEP)) / (2.0 * STEP)
        };
        let (model, optimum) = model(sense, unit, [0.0; 4]);
        let duals = Duals::of(&model).unwrap();
        let pairs = [
            (duals.rows()[0], slope(0)),
            (duals.rows()[1], slope(1)),
            (duals.rows()[2], 0.0),
            (duals.reduced_costs()[3], slope(2)),
            (duals.reduced_costs()[0], 0.0),
            (duals.blocks()[0][(0, 0)], -sense.sign() * slope(3)),
            (model.objective().value(duals.point().unwrap()), optimum),
        ];
        for (found, expected) in pairs {
            assert_abs_diff_eq!(found, expected, epsilon = 1e-4 * unit);
        }
    }
}

#[test]
fn an_infeasible_model_gives_a_ray() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.scalar(name, Domain::REAL));
    model.maximize(x).unwrap();
    model.constrain((x + y).at_least(3.0)).unwrap();
    model.constrain((2.0 * x + 2.0 * y).at_most(4.0)).unwrap();
    let duals = Duals::of(&model).unwrap();
    let &[first, second] = duals.rows() else { panic!("two rows") };
    assert!(duals.is_ray() && first > 0.0, "{duals:?}");
    assert_abs_diff_eq!(first, -2.0 * second, epsilon = 1e-6 * first);
}

#[test]
fn integer_and_unbounded_models_have_none() {
    let mut model = Model::new();
    let x = model.scalar("x", Domain::INTEGER);
    model.maximize(x).unwrap();
    assert_eq!(Duals::of(&model), Err(DualsError::Integer));
    assert_eq!(Duals::of(&model.relaxed()), Err(DualsError::NotFound));
}
/// The largest `log x + 2 y^(1/4)` with `x <= 4` and `y <= 16` has the slopes 1/4 and 1/16.
#[test]
fn cones_have_dual_values() {
    let mut model = Model::new();
    let [x, y, logarithm, root] = ["x", "y", "log", "root"].map(|name| model.scalar(name, Domain::REAL));
    model.maximize(logarithm + 2.0 * root).unwrap();
    model.constrain(x.at_most(4.0)).unwrap();
    model.constrain(y.at_most(16.0)).unwrap();
    model.cone(misdp::Cone::Exponential, [x + 0.0, 1.0.into(), logarithm.into()]).unwrap();
    model.cone(misdp::Cone::Power(vec![1.0, 3.0]), [y + 0.0, 1.0.into(), root.into()]).unwrap();

    let duals = Duals::of(&model).unwrap();
    let found = [duals.rows(), &duals.cones().concat(), duals.reduced_costs()].concat();
    let expected = [0.25, 0.0625, 0.25, 4f64.ln() - 1.0, -1.0, 0.0625, 3.0, -2.0, 0.0, 0.0, 0.0, 0.0];
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-4), "{found:?}");

    model.constrain(logarithm.at_least(1.5)).unwrap();
    assert!(Duals::of(&model).unwrap().is_ray());
}
