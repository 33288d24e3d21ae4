//! Experiment design, against every way to spend the budget.

use approx::assert_relative_eq;
use itertools::Itertools;
use misdp::model::ModelError;
use misdp::ndarray::{Array2, Axis};
use misdp::{Domain, MatrixExpr, Model};

use super::{ACCURACY, SEEDS, eigenvalues, optimum, random_matrix};

const BUDGET: usize = 5;

fn e_optimal(experiments: &Array2<f64>, budget: f64) -> Result<Model, ModelError> {
    let mut model = Model::new();
    let runs = model.vector("runs", experiments.nrows(), Domain::integer(0.0, budget));
    model.constrain(runs.sum().equals(budget))?;
    let information = runs.to_diagonal().dot(experiments).left_dot(&experiments.t());
    let least = model.scalar("least", Domain::NONNEGATIVE);
    model.psd(&(information - least * MatrixExpr::identity(experiments.ncols())))?;
    model.maximize(least)?;
    Ok(model)
}

fn d_optimal(experiments: &Array2<f64>, budget: f64) -> Result<Model, ModelError> {
    let mut model = Model::new();
    let runs = model.vector("runs", experiments.nrows(), Domain::integer(0.0, budget));
    model.constrain(runs.sum().equals(budget))?;
    let information = runs.to_diagonal().dot(experiments).left_dot(&experiments.t());
    let log_det = model.log_det(&information)?;
    model.maximize(log_det)?;
    Ok(model)
}

/// The greatest score of an information matrix's eigenvalues.
fn best(experiments: &Array2<f64>, score: fn(&[f64]) -> f64) -> f64 {
    let designs = (0..experiments.nrows()).combinations_with_replacement(BUDGET);
    let value = |design: Vec<usize>| {
        let rows = experiments.select(Axis(0), &design);
        score(&eigenvalues(&rows.t().dot(&rows)))
    };
    designs.map(value).fold(f64::NEG_INFINITY, f64::max)
}

#[test]
fn the_least_eigenvalue_is_greatest() {
    for seed in SEEDS {
        let experiments = random_matrix(8, 3, seed);
        let found = optimum(&e_optimal(&experiments, BUDGET as f64).unwrap());
        assert_relative_eq!(found, best(&experiments, |values| values[0]), max_relative = ACCURACY);
    }
}

#[test]
fn the_determinant_is_greatest() {
    for seed in SEEDS {
        let experiments = random_matrix(8, 3, seed);
        let found = optimum(&d_optimal(&experiments, BUDGET as f64).unwrap());
        assert_relative_eq!(found, best(&experiments, |values| values.iter().product()).ln(), max_relative = ACCURACY);
    }
}
