//! The linear system of an iteration: `M dx - E' dy = right`, `E dx = missing`.
//!
//! `M` may be singular on variables that only equations determine, so `M + E' W E` is factored in its place, and then
//! the Schur complement of the equations. Pivots that vanish, from dependent equations or variables, are skipped.

use misdp_linalg::{
    Matrix, cholesky_skipping_until, gram, matrix_vector, solve_cholesky, solve_lower, solve_lower_transposed,
    solve_right_transposed, transposed_matrix_vector,
};

use crate::linear::Rows;

/// The diagonal grows by this share of itself, to stay above the rounding errors of its own assembly.
const REGULARIZATION: f64 = 2e-15;
/// More for the equations: if they contradict each other, their multipliers should grow into a ray.
const EQUATION_REGULARIZATION: f64 = 1e-13;

#[derive(Default)]
pub(crate) struct NewtonSystem {
    /// The lower triangle of `M`, until [`factor`](Self::factor) overwrites it.
    pub schur: Matrix,
    weights: Vec<f64>,
    /// `E inv(L)'`.
    solved_equations: Matrix,
    equation_factor: Matrix,
    buffer: Vec<f64>,
}

impl NewtonSystem {
    /// Fails only if it is stopped.
    pub(crate) fn factor(&mut self, equations: &Rows, should_stop: &dyn Fn() -> bool) -> Option<()> {
        self.weights.clear();
        for row in 0..equations.len() {
            let ratios = equations
                .terms(row)
                .iter()
                .map(|&(variable, coefficient)| self.schur[(variable, variable)] / (coefficient * coefficient));
            let (least, most) = ratios
                .filter(|&ratio| ratio > 0.0)
                .fold((f64::INFINITY, 0.0f64), |(least, most), ratio| (least.min(ratio), most.max(ratio)));
            // A heavy equation would swamp the small entries of its variables, and a light one would not help.
            self.weights.push(if most > 0.0 { least * (most / least).sqrt().sqrt() } else { 1.0 });
        }
        equations.add_squares(&mut self.schur, &self.weights);
        factor_singular(&mut self.schur, REGULARIZATION, &mut self.buffer, should_stop)?;
        if equations.len() > 0 {
            self.solved_equations.reset(equations.len(), self.schur.rows());
            for row in 0..equations.len() {
                equations
                    .terms(row)
                    .iter()
                    .for_each(|&(variable, coefficient)| self.solved_equations[(row, variable)] = coefficient);
            }
            solve_right_transposed(&self.schur, &mut self.solved_equations);
            gram(&mut self.equation_factor, &self.solved_equations);
            factor_singular(&mut self.equation_factor, EQUATION_REGULARIZATION, &mut self.buffer, should_stop)?;
        }
        Some(())
    }

    /// Overwrites `right` with `dx`, and sets `prices` to `dy`.
    pub(crate) fn solve(&mut self, equations: &Rows, right: &mut [f64], missing: &[f64], prices: &mut [f64]) {
        if equations.len() == 0 {
            return solve_cholesky(&self.schur, right);
        }
        prices
            .iter_mut()
            .zip(missing.iter().zip(&self.weights))
            .for_each(|(target, (missing, weight))| *target = missing * weight);
        equations.add_adjoint(right, prices);
        solve_lower(&self.schur, right);
        matrix_vector(prices, &self.solved_equations, right);
        prices.iter_mut().zip(missing).for_each(|(price, missing)| *price = missing - *price);
        solve_cholesky(&self.equation_factor, prices);
        self.buffer.resize(right.len(), 0.0);
        transposed_matrix_vector(&mut self.buffer, &self.solved_equations, prices);
        right.iter_mut().zip(&self.buffer).for_each(|(value, shift)| *value += shift);
        solve_lower_transposed(&self.schur, right);
    }
}

fn factor_singular(
    matrix: &mut Matrix,
    regularization: f64,
    floors: &mut Vec<f64>,
    should_stop: &dyn Fn() -> bool,
) -> Option<usize> {
    floors.clear();

    for index in 0..matrix.rows() {
        floors.push(0.25 * regularization * matrix[(index, index)].abs());
        matrix[(index, index)] *= 1.0 + regularization;
    }
    cholesky_skipping_until(matrix, floors, should_stop)
}
