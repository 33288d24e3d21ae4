//! Good supports: grown greedily, and improved by swapping one row for another.

use misdp_linalg::{Eigen, Matrix};

/// A swap must lower the eigenvalue by this share.
const LEAST_GAIN: f64 = 1e-9;

/// The supports that keep their first `kept` rows, and have up to `most` with those of `free`.
pub(super) struct Neighbourhood<'a> {
    pub(super) matrix: &'a Matrix,
    pub(super) kept: usize,
    pub(super) free: &'a [usize],
    pub(super) most: usize,
    pub(super) should_stop: &'a dyn Fn() -> bool,
}

impl Neighbourhood<'_> {
    /// A locally best support near the given one, and its least eigenvalue.
    pub(super) fn improve(&self, mut support: Vec<usize>) -> (f64, Vec<usize>) {
        let mut eigen = Eigen::new();
        while support.len() < self.most
            && !(self.should_stop)()
            && let Some(row) = self.best_addition(&support, None, &mut eigen)
        {
            support.push(row);
        }
        let mut value = self.least_eigenvalue(&support, &mut eigen);
        // The oldest row that may leave is tried next, until all have been in vain.
        let mut failures = 0;
        while self.kept + failures < support.len() && !(self.should_stop)() {
            let left = support.remove(self.kept);
            let entered = self.best_addition(&support, Some(left), &mut eigen).unwrap_or(left);
            support.push(entered);
            let swapped = self.least_eigenvalue(&support, &mut eigen);
            if swapped < value - LEAST_GAIN * value.abs() {
                value = swapped;
                failures = 0;
            } else {
                support.pop();
                support.push(left);
                failures += 1;
            }
        }
        (value, support)
    }

    /// The row that gives the least eigenvalue together with the support's eigenvector.
    fn best_addition(&self, support: &[usize], barred: Option<usize>, eigen: &mut Eigen) -> Option<usize> {
        let value = self.least_eigenvalue(support, eigen);
        let estimate = |row: usize| {
            let diagonal = self.matrix[(row, row)];
            if value.is_infinite() {
                return diagonal;
            }
            let weighted = support.iter().zip(eigen.vectors().column(0));
            let coupling: f64 = weighted.map(|(&member, weight)| weight * self.matrix[(member, row)]).sum();
            0.5 * (value + diagonal - (value - diagonal).hypot(2.0 * coupling))
        };
        let outside = self.free.iter().filter(|&&row| Some(row) != barred && !support.contains(&row));
        let best = outside.map(|&row| (estimate(row), row)).min_by(|left, right| left.0.total_cmp(&right.0));
        best.map(|(_, row)| row)
    }

    /// Infinite if there is none.
    fn least_eigenvalue(&self, support: &[usize], eigen: &mut Eigen) -> f64 {
        let part = Matrix::from_fn(support.len(), support.len(), |i, j| self.matrix[(support[i], support[j])]);
        if support.is_empty() || eigen.decompose(&part).is_err() { f64::INFINITY } else { eigen.values()[0] }
    }
}
