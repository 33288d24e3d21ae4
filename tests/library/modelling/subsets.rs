//! Regression on a few features, with indicators, against a projection onto every pair.

use approx::assert_relative_eq;
use itertools::Itertools;
use misdp::model::ModelError;
use misdp::ndarray::{Array1, Array2};
use misdp::{Domain, Model};

use super::{ACCURACY, SEEDS, optimum, random_matrix};

fn best_subset(features: &Array2<f64>, targets: &Array1<f64>, most: f64) -> Result<Model, ModelError> {
    let mut model = Model::new();
    let weights = model.vector("w", features.ncols(), Domain::REAL);
    let used = model.vector("used", features.ncols(), Domain::BINARY);
    model.constrain(used.sum().at_most(most))?;
    for (weight, used) in weights.iter().zip(used.iter()) {
        model.indicator(1.0 - used, weight.equals(0.0))?;
    }
    let error = model.norm(&(weights.left_dot(features) - targets))?;
    model.minimize(error)?;
    Ok(model)
}

/// What is left of `vector` at right angles to `direction`.
fn without(vector: &Array1<f64>, direction: &Array1<f64>) -> Array1<f64> {
    vector - direction * (vector.dot(direction) / direction.dot(direction))
}

#[test]
fn no_pair_of_features_fits_better() {
    for seed in SEEDS {
        let features = random_matrix(8, 5, seed);
        let targets = random_matrix(8, 1, !seed).column(0).to_owned();
        let error = |(first, second): (usize, usize)| {
            let [first, second] = [first, second].map(|column| features.column(column).to_owned());
            without(&without(&targets, &first), &without(&second, &first)).pow2().sum().sqrt()
        };
        let best = (0..features.ncols()).tuple_combinations().map(error).fold(f64::INFINITY, f64::min);
        assert_relative_eq!(optimum(&best_subset(&features, &targets, 2.0).unwrap()), best, max_relative = ACCURACY);
    }
}
