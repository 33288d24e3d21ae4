//! The longest step inside the cone.
//!
//! `P + t D` stays positive definite while `t` times the least eigenvalue of `inv(P) D` exceeds -1. That eigenvalue is
//! estimated by Lanczos's method in the inner product of `P`, as Toh proposed; a Cholesky factorisation of the new
//! point, which the next iteration needs anyway, confirms the step.

use misdp_linalg::{Matrix, cholesky, dot, gram, inverse_transposed, matrix_vector};

use crate::iterate::Conic;

const MOST_STEPS: usize = 40;
/// The relative accuracy of a step that is taken.
const STEP_ACCURACY: f64 = 0.02;
/// Up to this order, one trial factorisation is cheaper than the iteration, and usually shows that a block does not bind.
const LARGEST_TRIAL: usize = 10;
/// A step this near to 1 is taken in full.
const NEARLY_FULL: f64 = 1e-9;
/// Lanczos's method has found an invariant subspace when a squared length falls to this share.
const BREAKDOWN: f64 = 1e-14;
/// The relative accuracy of the least eigenvalue of the tridiagonal matrix.
const SHIFT_ACCURACY: f64 = 1e-2;

/// The Cholesky factors and the inverses of the blocks of an interior point.
#[derive(Default)]
pub(crate) struct Factors {
    factors: Vec<Matrix>,
    pub inverses: Vec<Matrix>,
    temporary: Matrix,
    vectors: [Vec<f64>; 4],
}

impl Factors {
    /// Factors `point + step * direction`. Returns whether it is interior.
    pub(crate) fn factor(&mut self, point: &Conic, step: f64, direction: &Conic) -> bool {
        self.factors.resize_with(point.blocks.len(), Matrix::default);
        let blocks = point.blocks.iter().zip(&direction.blocks);
        self.factors
            .iter_mut()
            .zip(blocks)
            .all(|(factor, (block, direction))| factor_at(factor, block, step, direction))
    }

    /// Computes the inverses from the factors.
    pub(crate) fn invert(&mut self) {
        self.inverses.resize_with(self.factors.len(), Matrix::default);
        for (inverse, factor) in self.inverses.iter_mut().zip(&self.factors) {
            inverse_transposed(&mut self.temporary, factor);
            gram(inverse, &self.temporary);
        }
    }

    /// Moves the inverted point by the given fraction of the way to the boundary, or by a full step, and factors it.
    pub(crate) fn advance(&mut self, point: &mut Conic, direction: &Conic, fraction: f64) -> Option<f64> {
        let first = fraction * self.longest_step(point, direction, 1.0 / fraction, STEP_ACCURACY);
        let first = if first > 1.0 - NEARLY_FULL { 1.0 } else { first };
        let mut steps = std::iter::successors(Some(first), |step| Some(0.7 * step)).take(20);
        let step = steps.find(|&step| self.factor(point, step, direction))?;
        point.add_scaled(step, direction);
        Some(step)
    }

    /// About the longest step, up to `limit`, that keeps the inverted point in the cone; `accuracy` is relative.
    pub(crate) fn longest_step(&mut self, point: &Conic, direction: &Conic, limit: f64, accuracy: f64) -> f64 {
        let ratios = direction.linear.iter().zip(&point.linear).map(|(change, value)| change / value);
        let mut least = ratios.fold(-1.0 / limit, |least, ratio| if ratio < least { ratio } else { least });
        for (index, (block, direction)) in point.blocks.iter().zip(&direction.blocks).enumerate() {
            if block.rows() > LARGEST_TRIAL || !factor_at(&mut self.temporary, block, -1.0 / least, direction) {
                least = self.least_eigenvalue(index, direction, least, accuracy);
            }
        }
        -1.0 / least
    }

    /// The smaller of `ceiling`, which is negative, and the least eigenvalue of `inv(P) direction`.
    fn least_eigenvalue(&mut self, block: usize, direction: &Matrix, ceiling: f64, accuracy: f64) -> f64 {
        let (order, inverse) = (direction.rows(), &self.inverses[block]);
        self.vectors.iter_mut().for_each(|vector| vector.resize(order, 0.0));
        // `basis` is orthonormal in the inner product of P; `image` is P times it.
        let [basis, image, previous, next] = &mut self.vectors;
        for (index, value) in basis.iter_mut().enumerate() {
            *value = f64::from((index as u32 + 1).wrapping_mul(2_654_435_761).rotate_left(7) >> 16) / 32768.0 - 0.9;
        }
        matrix_vector(next, &self.factors[block], basis);
        image.fill(0.0);
        let (mut diagonal, mut couplings) = ([0.0; MOST_STEPS], [0.0; MOST_STEPS]);
        let (mut estimate, mut count) = (f64::INFINITY, 0);
        while count < order.min(MOST_STEPS) {
            matrix_vector(basis, inverse, next);
            let square = dot(basis, next);
            if square.is_nan() || square <= BREAKDOWN * ceiling * ceiling * f64::from(count > 0) {
                break;
            }
            let norm = square.sqrt();
            let scale = 1.0 / norm;
            std::mem::swap(image, previous);
            for ((basis, image), next) in basis.iter_mut().zip(image.iter_mut()).zip(next.iter()) {
                *basis *= scale;
                *image = scale * next;
            }
            matrix_vector(next, direction, basis);
            let quotient = dot(next, basis);
            for ((next, image), previous) in next.iter_mut().zip(image.iter()).zip(previous.iter()) {
                *next -= quotient * image + norm * previous;
            }
            (diagonal[count], couplings[count]) = (quotient, if count > 0 { norm } else { 0.0 });
            count += 1;
            if count >= 4 && count % 2 == 0 {
                let better = least_of_tridiagonal(&diagonal[..count], &couplings[..count]);
                let change = estimate - better;
                if change <= accuracy * better.abs() || better - 4.0 * change > ceiling {
                    return (better - change).min(ceiling);
                }
                estimate = better;
            }
        }
        if count == 0 { ceiling } else { least_of_tridiagonal(&diagonal[..count], &couplings[..count]).min(ceiling) }
    }
}

fn factor_at(factor: &mut Matrix, point: &Matrix, step: f64, direction: &Matrix) -> bool {
    factor.copy_from(point);
    factor.add_scaled(step, direction);
    cholesky(factor).is_ok()
}

/// The least eigenvalue of a tridiagonal matrix, by Laguerre's iteration from Gershgorin's bound, which stays below it.
fn least_of_tridiagonal(diagonal: &[f64], couplings: &[f64]) -> f64 {
    let order = diagonal.len();
    let radius = |index: usize| couplings[index] + couplings.get(index + 1).unwrap_or(&0.0);
    let (mut shift, mut size) = (f64::INFINITY, f64::MIN_POSITIVE);
    for index in 0..order {
        shift = shift.min(diagonal[index] - radius(index));
        size = size.max(diagonal[index].abs() + radius(index));
    }
    let (scale, degree) = (1.0 / size, order as f64);
    for _ in 0..12 {
        // The characteristic polynomial of the scaled matrix, with two derivatives.
        let (mut now, mut before) = ([1.0, 0.0, 0.0], [0.0; 3]);
        for (entry, coupling) in diagonal.iter().zip(couplings) {
            let (gap, square) = ((entry - shift) * scale, (coupling * scale).powi(2));
            let value = gap * now[0] - square * before[0];
            let slope = gap * now[1] - now[0] - square * before[1];
            let curvature = gap * now[2] - 2.0 * now[1] - square * before[2];
            (before, now) = (now, [value, slope, curvature]);
        }
        let sum = -now[1] / now[0];
        let squares = sum * sum - now[2] / now[0];
        let step = size * degree / (sum + ((degree - 1.0) * (degree * squares - sum * sum)).max(0.0).sqrt());
        if !(step > 0.0 && step.is_finite()) {
            break;
        }
        shift += step;
        if step <= SHIFT_ACCURACY * shift.abs() {
            break;
        }
    }
    shift
}
