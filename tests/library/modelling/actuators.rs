//! The fewest actuators that stabilise a system, against Hautus's test: each unstable mode must feel one of them.

use itertools::Itertools;
use misdp::model::ModelError;
use misdp::ndarray::{Array2, arr1, array};
use misdp::{Domain, MatrixExpr, Model};

use super::{SEEDS, optimum, random_matrix};

const MODES: [f64; 4] = [0.5, 2.0, 8.0, -1.0];
const ACTUATORS: usize = 6;

fn fewest_actuators(dynamics: &Array2<f64>, inputs: &Array2<f64>) -> Result<Model, ModelError> {
    let margin = 1e-6 * MatrixExpr::identity(dynamics.nrows());
    let mut model = Model::new();
    let placed = model.vector("placed", inputs.ncols(), Domain::BINARY);
    let lyapunov = model.symmetric("P", dynamics.nrows(), Domain::real(-100.0, 100.0));
    let drift = lyapunov.left_dot(dynamics);
    let control = placed.to_diagonal().left_dot(inputs).dot(&inputs.t());
    model.psd(&(&lyapunov - &margin))?;
    model.psd(&(control - drift.t() - drift - &margin))?;
    model.minimize(placed.sum())?;
    Ok(model)
}

#[test]
fn no_fewer_actuators_reach_every_unstable_mode() {
    // A change of basis with a whole inverse hides the modes.
    let basis = array![[1.0, 1.0, 0.0, 0.0], [0.0, 1.0, 1.0, 0.0], [0.0, 0.0, 1.0, 1.0], [0.0, 0.0, 0.0, 1.0]];
    let inverse = array![[1.0, -1.0, 1.0, -1.0], [0.0, 1.0, -1.0, 1.0], [0.0, 0.0, 1.0, -1.0], [0.0, 0.0, 0.0, 1.0]];
    let dynamics = basis.dot(&Array2::from_diag(&arr1(&MODES))).dot(&inverse);
    let mut optima = Vec::new();
    for seed in SEEDS {
        // The later the case, the fewer modes feel an actuator.
        let mut felt =
            random_matrix(MODES.len(), ACTUATORS, seed).mapv(|entry| f64::from(entry > 2.0 * seed as f64 - 2.0));
        felt.diag_mut().fill(1.0);
        let stabilises = |chosen: &Vec<usize>| {
            (0..MODES.len())
                .all(|mode| MODES[mode] < 0.0 || chosen.iter().any(|&actuator| felt[(mode, actuator)] != 0.0))
        };
        let fewest = (0..ACTUATORS).powerset().find(stabilises).unwrap().len();
        assert_eq!(optimum(&fewest_actuators(&dynamics, &basis.dot(&felt)).unwrap()), fewest as f64, "seed {seed}");
        optima.push(fewest);
    }
    assert!(!optima.iter().all_equal(), "the cases are too much alike: {optima:?}");
}
