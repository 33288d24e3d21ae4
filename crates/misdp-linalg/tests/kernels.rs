//! Every kernel against the textbook triple loop, at orders on both sides of each size threshold.

use misdp_linalg::*;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const ORDERS: [usize; 14] = [0, 1, 2, 3, 4, 5, 7, 8, 9, 17, 30, 41, 165, 261];

fn random(rows: usize, columns: usize) -> Matrix {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64((rows * 1000 + columns) as u64);
    Matrix::from_fn(rows, columns, |_, _| generator.random_range(-1.0..1.0))
}

fn transposed(matrix: &Matrix) -> Matrix {
    Matrix::from_fn(matrix.columns(), matrix.rows(), |i, j| matrix[(j, i)])
}

fn times(left: &Matrix, right: &Matrix) -> Matrix {
    Matrix::from_fn(left.rows(), right.columns(), |i, j| {
        (0..left.columns()).map(|k| left[(i, k)] * right[(k, j)]).sum()
    })
}

fn definite(order: usize) -> Matrix {
    let vectors = random(order, order);
    let mut matrix = times(&vectors, &transposed(&vectors));
    matrix.add_to_diagonal(1.0);
    matrix
}

#[track_caller]
fn assert_close(actual: &Matrix, expected: &Matrix) {
    let mut difference = actual.clone();
    difference.add_scaled(-1.0, expected);
    assert!(difference.dot(&difference).sqrt() < 1e-9, "{} by {}", actual.rows(), actual.columns());
}

#[test]
fn products_match_the_triple_loop() {
    let mut result = random(50, 50);
    for order in ORDERS {
        let (left, right) = (random(order + 2, order), random(order, order / 2 + 1));
        let expected = times(&left, &right);
        product(&mut result, &left, &right);
        assert_close(&result, &expected);
        add_product(&mut result, 2.0, &left, &right);
        add_product_transposed(&mut result, -2.0, &left, &transposed(&right));
        assert_close(&result, &expected);
        product_transposed(&mut result, &left, &transposed(&right));
        assert_close(&result, &expected);
        transposed_product(&mut result, &transposed(&left), &right);
        assert_close(&result, &expected);
        result.reset(order + 2, 2);
        matrix_vector(result.column_mut(0), &left, right.column(0));
        transposed_matrix_vector(result.column_mut(1), &transposed(&left), right.column(0));
        assert_close(&result, &Matrix::from_fn(order + 2, 2, |row, _| expected[(row, 0)]));
        gram(&mut result, &left);
        assert_close(&result, &times(&left, &transposed(&left)));
        result.transpose_from(&left);
        assert_eq!(result, transposed(&left));
    }
}

#[test]
fn factors_and_solves_reproduce_their_input() {
    for order in ORDERS {
        let matrix = definite(order);
        let mut factor = matrix.clone();
        cholesky(&mut factor).unwrap();
        assert_close(&times(&factor, &transposed(&factor)), &matrix);
        let mut solution = random(order, 1);
        solve_cholesky(&factor, solution.column_mut(0));
        assert_close(&times(&matrix, &solution), &random(order, 1));
        let mut rows = random(11, order);
        solve_right_transposed(&factor, &mut rows);
        assert_close(&times(&rows, &transposed(&factor)), &random(11, order));
        inverse_transposed(&mut rows, &factor);
        assert_close(&times(&rows, &transposed(&factor)), &Matrix::identity(order));
    }
}

#[test]
fn a_bad_pivot_is_reported_or_skipped() {
    for bad in [-1.0, f64::NAN] {
        let mut matrix = definite(9);
        matrix[(6, 6)] = bad;
        assert_eq!(cholesky(&mut matrix.clone()).unwrap_err().column, 6);
        assert_eq!(cholesky_skipping(&mut matrix, &[0.0; 9]), 1);
        let mut solution = [1.0; 9];
        solve_cholesky(&matrix, &mut solution);
        assert!(solution[6].abs() < 1e-90 && solution[5].abs() > 1e-9);
    }
}

#[test]
fn a_large_factorisation_can_be_stopped() {
    assert_eq!(cholesky_skipping_until(&mut Matrix::identity(300), &[0.0; 300], &|| false), Some(0));
    assert_eq!(cholesky_skipping_until(&mut Matrix::identity(300), &[0.0; 300], &|| true), None);
}

#[test]
fn eigenvectors_diagonalise() {
    let mut eigen = Eigen::new();
    for order in ORDERS.into_iter().take(13) {
        let mut matrix = random(order, order);
        matrix.symmetrize();
        let values = eigen.values_of(&matrix).unwrap().to_vec();
        assert!(values.is_sorted());
        eigen.decompose(&matrix).unwrap();
        let scaled = Matrix::from_fn(order, order, |i, j| eigen.vectors()[(i, j)] * values[j]);
        assert_close(&times(&scaled, &transposed(eigen.vectors())), &matrix);
    }
    assert!(eigen.decompose(&Matrix::from_fn(2, 2, |_, _| f64::NAN)).is_err());
}
