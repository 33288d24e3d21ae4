//! A lower bound on a quadratic function of a sign vector, with rounding errors accounted for.
//!
//! For every `z` with entries ±1, `z'Mz = sum(d) + z'(M - Diag d)z`. If the Cholesky factorisation of
//! `A = M - Diag d` runs through in floating point, then `A = LL' + E` with `|E_ij| <= g sqrt(A_ii A_jj)` for
//! `g = gamma / (1 - gamma)` and `gamma` about `n + 2` unit roundoffs (Higham, Accuracy and Stability of Numerical
//! Algorithms, Theorems 10.3 and 10.5). So `z'Az >= -g n trace(A)`. The same holds for `<A, X>` on any PSD `X` with
//! unit diagonal, whose entries are at most 1 in size.

use misdp_linalg::{Matrix, cholesky};

/// The function `constant + z'Mz / 2`, built up as a Lagrangian, and the error made in building it.
#[derive(Default)]
pub struct SignBound {
    /// The lower triangle of `M`.
    matrix: Matrix,
    factor: Matrix,
    constant: f64,
    /// The sum of the sizes of all that was added; one addition errs by at most a unit roundoff of it.
    mass: f64,
    error: f64,
}

impl SignBound {
    /// Starts from `constant + z' cost z / 2`, which is off by at most `error`; `cost` is symmetric, row by row.
    pub fn reset(&mut self, order: usize, cost: &[f64], constant: f64, error: f64) {
        self.matrix.reset(order, order);
        let mut sizes = vec![0.0; order];
        for column in 0..order {
            let entries = &cost[column * order..][column..order];
            self.matrix.column_mut(column)[column..].copy_from_slice(entries);
            sizes.iter_mut().zip(entries).for_each(|(size, entry)| *size += entry.abs());
        }
        (self.constant, self.mass, self.error) = (constant, constant.abs() + sizes.iter().sum::<f64>(), error);
    }

    /// Subtracts `multiplier * (sum of coefficient * z[row] * z[column] - side)`, which must be at least
    /// `-|multiplier| * error` at every solution. Each pair occurs once, with row > column.
    #[inline]
    pub fn subtract_row(
        &mut self,
        multiplier: f64,
        terms: impl Iterator<Item = (usize, usize, f64)>,
        side: f64,
        error: f64,
    ) {
        let mut size = side.abs();
        for (row, column, coefficient) in terms {
            self.matrix.column_mut(column)[row] -= multiplier * coefficient;
            size += coefficient.abs();
        }
        self.constant += multiplier * side;
        self.account(multiplier.abs() * size, multiplier.abs() * error);
    }

    /// Subtracts `(left'z)(right'z)`, which must be at least `-error` at every solution.
    pub fn subtract_product(&mut self, left: &[f64], right: &[f64], error: f64) {
        for column in 0..left.len() {
            let entries = self.matrix.column_mut(column).iter_mut().zip(left.iter().zip(right)).skip(column);
            entries.for_each(|(entry, (one, other))| *entry -= one * right[column] + other * left[column]);
        }
        let size = |vector: &[f64]| vector.iter().map(|entry| entry.abs()).sum::<f64>();
        self.account(2.0 * size(left) * size(right), error);
    }

    /// Each entry took at most four roundings, and `EPSILON` is two unit roundoffs.
    #[inline]
    fn account(&mut self, size: f64, error: f64) {
        self.mass += size;
        self.error += error + f64::EPSILON * (self.mass + 2.0 * size);
    }

    /// The bound that this diagonal gives if [`confirm`](Self::confirm) succeeds with it.
    pub fn value(&self, diagonal: &[f64]) -> f64 {
        let order = diagonal.len() as f64;
        let sizes =
            diagonal.iter().enumerate().map(|(index, entry)| self.matrix.column(index)[index].abs() + entry.abs());
        // This is four times the factorisation's error, which leaves room for the few sums here.
        let rounding = f64::EPSILON * ((order + 4.0) * (order + 4.0) * sizes.sum::<f64>() + 4.0 * self.mass);
        let underflow = order * order * order * f64::MIN_POSITIVE;
        self.constant + 0.5 * diagonal.iter().sum::<f64>() - (1.001 * self.error + rounding + underflow)
    }

    /// A bound on the function, if `M - Diag(diagonal)` proves to be positive definite.
    pub fn confirm(&mut self, diagonal: &[f64]) -> Option<f64> {
        self.factor.copy_from(&self.matrix);
        diagonal.iter().enumerate().for_each(|(index, entry)| self.factor.column_mut(index)[index] -= entry);
        cholesky(&mut self.factor).ok().map(|()| self.value(diagonal)).filter(|bound| bound.is_finite())
    }

    /// The factor of the last confirmation.
    pub fn factor(&self) -> &Matrix {
        &self.factor
    }
}

#[cfg(test)]
mod tests {
    use super::SignBound;

    #[test]
    fn confirms_the_known_bounds_of_a_triangle_and_nothing_above_them() {
        // z0 z1 + z0 z2 + z1 z2 has minimum -1; without the triangle inequality its relaxation gives -3/2.
        let mut bound = SignBound::default();
        bound.reset(3, &[0.0, 1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0, 0.0], 0.0, 0.0);
        assert!(bound.confirm(&[-1.000_001; 3]).is_some_and(|value| (-1.500_01..-1.5).contains(&value)));
        assert_eq!(bound.confirm(&[-0.999_999; 3]), None);
        bound.subtract_row(1.0, [(1, 0, 1.0), (2, 0, 1.0), (2, 1, 1.0)].into_iter(), -1.0, 0.0);
        assert!(bound.confirm(&[-1e-9; 3]).is_some_and(|value| (-1.000_01..-1.0).contains(&value)));
        assert_eq!(bound.confirm(&[f64::NAN; 3]), None);
    }
}
