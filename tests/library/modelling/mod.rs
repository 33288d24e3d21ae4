//! The models of `docs/modelling.md`, each against enumeration or a closed form.

mod actuators;
mod advice;
mod clustering;
mod design;
mod sparse_pca;
mod subsets;

use std::sync::Mutex;
use std::time::Duration;

use misdp::ndarray::Array2;
use misdp::solver::Event;
use misdp::{Model, Options, Outcome, Solver, Status};
use misdp_linalg::{Eigen, Matrix};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const SEEDS: std::ops::Range<u64> = 0..4;
/// Ten times the solver's gap.
const ACCURACY: f64 = 1e-4;

#[test]
fn the_page_quotes_the_code_that_is_tested() {
    let sources = [
        include_str!("actuators.rs"),
        include_str!("advice.rs"),
        include_str!("clustering.rs"),
        include_str!("design.rs"),
        include_str!("sparse_pca.rs"),
        include_str!("subsets.rs"),
    ];
    let unindented = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let sources = unindented(&sources.concat());
    let examples: Vec<&str> = include_str!("../../../docs/modelling.md").split("```rust\n").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (code, _) = example.split_once("```").unwrap();
        assert!(sources.contains(&unindented(code)), "no test has this code:\n{code}");
    }
}

/// The outcome, and the notes of the log.
fn solve(model: &Model) -> (Outcome, String) {
    let notes = Mutex::new(String::new());
    let options = Options::default().threads(1).time_limit(Duration::from_secs(60));
    let solver = Solver::new(model).options(options).observer(|event| {
        if let Event::Note(text) = event {
            *notes.lock().unwrap() += &format!("{text}\n");
        }
    });
    let outcome = solver.solve().unwrap();
    let notes = notes.lock().unwrap().clone();
    (outcome, notes)
}

#[track_caller]
fn optimum(model: &Model) -> f64 {
    let (outcome, notes) = solve(model);
    assert_eq!(outcome.status(), Status::Optimal, "{notes}");
    outcome.objective().unwrap()
}

/// Whole numbers from -4 to 4.
fn random_matrix(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    Array2::from_shape_simple_fn((rows, columns), || random.random_range(-4..=4).into())
}

/// In increasing order.
fn eigenvalues(matrix: &Array2<f64>) -> Vec<f64> {
    let matrix = Matrix::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[(row, column)]);
    Eigen::new().values_of(&matrix).unwrap().to_vec()
}
