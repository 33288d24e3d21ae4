//! A sparse principal component, against the largest eigenvalue of every support.

use approx::assert_relative_eq;
use itertools::Itertools;
use misdp::model::ModelError;
use misdp::ndarray::{Array2, Axis};
use misdp::{Domain, Model};

use super::{ACCURACY, SEEDS, eigenvalues, optimum, random_matrix};

fn sparse_component(covariance: &Array2<f64>, most: f64) -> Result<Model, ModelError> {
    let order = covariance.nrows();
    let mut model = Model::new();
    let used = model.vector("used", order, Domain::BINARY);
    let outer = model.symmetric("X", order, Domain::real(-1.0, 1.0));
    model.constrain(used.sum().at_most(most))?;
    model.constrain(outer.trace().equals(1.0))?;
    model.constrain(outer.diag().at_most(&used))?;
    model.psd(&outer)?;
    model.maximize(outer.inner(covariance))?;
    Ok(model)
}

#[test]
fn no_support_explains_more_variance() {
    let (order, most) = (7, 3);
    for seed in SEEDS {
        let samples = random_matrix(10, order, seed);
        let covariance = samples.t().dot(&samples);
        let variance = |support: Vec<usize>| {
            eigenvalues(&covariance.select(Axis(0), &support).select(Axis(1), &support))[most - 1]
        };
        let best = (0..order).combinations(most).map(variance).fold(0.0, f64::max);
        let found = optimum(&sparse_component(&covariance, most as f64).unwrap());
        assert_relative_eq!(found, best, max_relative = ACCURACY);
    }
}
