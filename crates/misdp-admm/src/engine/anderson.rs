//! Anderson acceleration (type II) of a fixed-point iteration, with a safeguard.

use std::collections::VecDeque;

use misdp_linalg::{Matrix, add_scaled, cholesky, dot, solve_cholesky};

const MEMORY: usize = 10;
/// The share of its trace that is added to the diagonal of the least-squares system.
const RIDGE: f64 = 1e-10;
/// The share of the step's squared length that is added too.
const STEP_RIDGE: f64 = 1e-8;

#[derive(Default)]
pub(super) struct Anderson {
    /// Differences of successive images and of successive steps.
    differences: VecDeque<(Vec<f64>, Vec<f64>)>,
    /// The inner products of the step differences.
    products: VecDeque<VecDeque<f64>>,
    /// The last image and step.
    last: Option<(Vec<f64>, Vec<f64>)>,
}

impl Anderson {
    pub(super) fn forget(&mut self) {
        *self = Self::default();
    }

    /// Moves `state`, from which the plain iteration would take `step`. If the last extrapolation made the step longer,
    /// it is taken back instead.
    pub(super) fn advance(&mut self, state: &mut [f64], step: &[f64]) {
        add_scaled(state, 1.0, step);
        if let Some((mut image, mut old)) = self.last.replace((state.to_vec(), step.to_vec())) {
            if !self.differences.is_empty() && dot(step, step) > dot(&old, &old) {
                state.copy_from_slice(&image);
                return self.forget();
            }
            add_scaled(&mut image, -1.0, state);
            add_scaled(&mut old, -1.0, step);
            self.remember(image, old);
        }
        let count = self.differences.len();
        let mut gram = Matrix::from_fn(count, count, |row, column| self.products[row][column]);
        // The second term keeps the weights small where the steps hardly change, as on an infeasible problem.
        gram.add_to_diagonal(RIDGE * gram.trace() + STEP_RIDGE * dot(step, step));
        let mut weights: Vec<f64> = self.differences.iter().map(|difference| dot(&difference.1, step)).collect();
        if count > 0 && cholesky(&mut gram).is_ok() {
            solve_cholesky(&gram, &mut weights);
            self.differences
                .iter()
                .zip(weights)
                .for_each(|(difference, weight)| add_scaled(state, -weight, &difference.0));
        }
    }

    fn remember(&mut self, image: Vec<f64>, step: Vec<f64>) {
        if self.differences.len() == MEMORY {
            self.differences.pop_front();
            self.products.pop_front();
            self.products.iter_mut().for_each(|row| _ = row.pop_front());
        }
        let mut products: VecDeque<f64> = self.differences.iter().map(|difference| dot(&difference.1, &step)).collect();
        self.products.iter_mut().zip(&products).for_each(|(row, &product)| row.push_back(product));
        products.push_back(dot(&step, &step));
        self.products.push_back(products);
        self.differences.push_back((image, step));
    }
}
