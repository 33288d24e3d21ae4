//! A barrier that keeps every dimension of the factor in use.
//!
//! Without it the spare dimensions of V fade, and with them the signal that the multipliers need to keep
//! `Z = M - Diag y` PSD: the estimate converges, but cannot be confirmed for hundreds of steps. With the term
//! `-weight * log det(V'V) / 2`, a stationary point has `ZV = weight * V (V'V)^-1`. So V spans the lowest eigenvectors
//! of Z and their eigenvalues are positive, as on the central path. The price is `weight * rank / 2` of the bound.

use crate::grid::{Grid, LANES};
use crate::product::{HEIGHT, times};
use crate::real::{Real, vectorized};

#[derive(Default)]
pub(crate) struct Barrier<T> {
    pub(crate) weight: f64,
    transposed: Grid<T>,
    /// `V'V`, then its inverse times minus the weight.
    inverse: Grid<T>,
    corner: Grid<T>,
    pivot_rows: Grid<T>,
    solved_rows: Grid<T>,
    multiples: Grid<T>,
}

impl<T: Real> Barrier<T> {
    /// Adds the barrier's gradient. Returns its value, and the price: minus half the inner product of that gradient
    /// with the factor.
    pub(crate) fn apply(&mut self, factor: &Grid<T>, order: usize, gradient: &mut Grid<T>) -> (f64, f64) {
        if self.weight == 0.0 {
            return (0.0, 0.0);
        }
        let rank = factor.rows();
        self.transposed.transpose_from(factor, order);
        self.inverse.reshape(rank, rank);
        times(&mut self.inverse, factor, &self.transposed, order, false);
        // This keeps the matrix invertible in the working precision.
        let ridge = T::of(40.0 * order as f64) * T::epsilon();
        (0..rank).for_each(|row| self.inverse.row_mut(row)[row] += ridge);
        let log_determinant = self.invert();
        let trace: f64 = (0..rank).map(|row| self.inverse.row(row)[row].wide()).sum();
        let factor_of_gradient = T::of(-self.weight);
        vectorized!(self.inverse.iter_mut().for_each(|entry| *entry *= factor_of_gradient));
        times(gradient, &self.inverse, factor, rank, true);
        (-0.5 * self.weight * log_determinant, 0.5 * self.weight * (rank as f64 - ridge.wide() * trace))
    }

    /// Gauss-Jordan elimination in place, `HEIGHT` pivots at a time. Returns the logarithm of the determinant.
    fn invert(&mut self) -> f64 {
        let Self { inverse, corner, pivot_rows, solved_rows, multiples, .. } = self;
        let (rank, stride) = (inverse.rows(), inverse.stride());
        corner.reshape(HEIGHT, HEIGHT);
        multiples.reshape(rank, HEIGHT);
        pivot_rows.reshape(HEIGHT, stride);
        solved_rows.reshape(HEIGHT, stride);
        let mut log_determinant = 0.0;
        for first in (0..rank).step_by(HEIGHT) {
            let mut block = [[0.0; HEIGHT]; HEIGHT];
            // With the identity in the pivots' columns, operations on whole rows write the inverse's columns there.
            for (row, (entries, multiples)) in
                inverse.chunks_exact_mut(stride).zip(multiples.chunks_exact_mut(LANES)).enumerate()
            {
                let columns = std::mem::take(&mut entries.as_chunks_mut::<HEIGHT>().0[first / HEIGHT]);
                multiples[..HEIGHT].copy_from_slice(&columns.map(|entry| -entry));
                if let Some(line) = block.get_mut(row.wrapping_sub(first)) {
                    (*line, entries[row]) = (columns.map(T::wide), T::one());
                }
            }
            log_determinant += invert_block(&mut block).ln();
            (0..HEIGHT).for_each(|row| corner.row_mut(row)[..HEIGHT].copy_from_slice(&block[row].map(T::of)));
            let band = first * stride..(first + HEIGHT) * stride;
            pivot_rows.copy_from_slice(&inverse[band.clone()]);
            times(solved_rows, corner, pivot_rows, HEIGHT, false);
            times(inverse, multiples, solved_rows, HEIGHT, true);
            inverse[band].copy_from_slice(solved_rows);
        }
        log_determinant
    }
}

/// Inverts a positive definite block in place, and returns its determinant.
fn invert_block(block: &mut [[f64; HEIGHT]; HEIGHT]) -> f64 {
    let mut determinant = 1.0;
    for step in 0..HEIGHT {
        let pivot = std::mem::replace(&mut block[step][step], 1.0);
        let reciprocal = pivot.recip();
        let solved = block[step].map(|entry| entry * reciprocal);
        for line in block.iter_mut() {
            let multiple = std::mem::take(&mut line[step]);
            (0..HEIGHT).for_each(|column| line[column] -= multiple * solved[column]);
        }
        block[step] = solved;
        determinant *= pivot;
    }
    determinant
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_and_determinant_of_a_rank_one_update_have_their_closed_forms() {
        let mut barrier = Barrier::<f64>::default();
        barrier.inverse.reset(20, 20);
        (0..400).for_each(|at| barrier.inverse.row_mut(at / 20)[at % 20] = 1.0 + f64::from(at / 20 == at % 20));
        assert!((barrier.invert() - 21f64.ln()).abs() < 1e-12);
        for (row, column) in (0..400).map(|at| (at / 20, at % 20)) {
            assert!((barrier.inverse.row(row)[column] - f64::from(row == column) + 1.0 / 21.0).abs() < 1e-12);
        }
    }
}
