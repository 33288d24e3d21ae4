//! Whether a block is PSD at a point.
//!
//! With D the diagonal of A, the matrix D^(-1/2) A D^(-1/2) is PSD exactly when A is, and it does not change when rows
//! are rescaled. The tolerance applies to its least eigenvalue. A zero on the diagonal forces its row to be zero.

use super::{Magnitude, TOLERANCE, exact, face};
use crate::{Domain, Lmi};

pub(super) fn holds(lmi: &Lmi, domains: &[Domain], point: &[f64]) -> bool {
    let integer = lmi.entries().all(|entry| entry.terms.iter().all(|term| domains[term.0.index()].is_integer()));
    let exact = exact::Matrix::at(lmi, point);
    // Discrete matrices have low rank and small minors, so the exact test is the fast one too.
    match exact.as_ref().and_then(exact::Matrix::is_psd_if_small) {
        Some(verdict) if verdict || integer => return verdict,
        _ => {}
    }
    let Some(scaled) = Scaled::at(lmi, domains, point) else { return false };
    match exact {
        Some(exact) if integer => scaled.is_definite(-TOLERANCE) || (scaled.is_definite(TOLERANCE) && exact.is_psd()),
        _ => scaled.is_definite(TOLERANCE) && (integer || face::holds(lmi, domains, point)),
    }
}

/// Minus the least eigenvalue of the scaled block, by bisection on the shift that makes it definite.
pub(super) fn shortfall(lmi: &Lmi, domains: &[Domain], point: &[f64]) -> f64 {
    let Some(scaled) = Scaled::at(lmi, domains, point) else { return f64::INFINITY };
    let (mut low, mut high): (f64, f64) = (1e-13, 1e30);
    if scaled.is_definite(low) {
        return 0.0;
    }
    while high > low * 1.0001 {
        let middle = (low * high).sqrt();
        *(if scaled.is_definite(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// The lower triangle of a scaled block, row by row.
struct Scaled {
    order: usize,
    entries: Vec<f64>,
}

impl Scaled {
    /// `None` if a row with a zero diagonal is not zero, which no shift can mend.
    fn at(lmi: &Lmi, domains: &[Domain], point: &[f64]) -> Option<Self> {
        let order = lmi.order();
        let noise = |entry: crate::Entry<'_>| Magnitude::of(entry.terms, entry.constant, domains, point).noise();
        let diagonal = (0..order).map(|index| lmi.entry(index, index));
        let roots: Vec<f64> = diagonal.map(|entry| entry.value(point).max(noise(entry) / TOLERANCE).sqrt()).collect();
        let mut entries = vec![0.0; order * (order + 1) / 2];
        for entry in lmi.entries() {
            let (value, scale) = (entry.value(point), roots[entry.row] * roots[entry.column]);
            if !value.is_finite() {
                return None;
            } else if scale > 0.0 {
                entries[entry.row * (entry.row + 1) / 2 + entry.column] = value / scale;
            } else if value.abs() > noise(entry) {
                return None;
            }
        }
        Some(Self { order, entries })
    }

    /// Whether the Cholesky factorisation of the matrix plus `shift` times the identity succeeds.
    fn is_definite(&self, shift: f64) -> bool {
        let mut factor = self.entries.clone();
        for row in 0..self.order {
            let (done, rest) = factor.split_at_mut(row * (row + 1) / 2);
            for column in 0..row {
                let above = &done[column * (column + 1) / 2..][..=column];
                rest[column] = (rest[column] - dot(&rest[..column], &above[..column])) / above[column];
            }
            let pivot = rest[row] + shift - dot(&rest[..row], &rest[..row]);
            if pivot.is_nan() || pivot <= 0.0 {
                return false;
            }
            rest[row] = pivot.sqrt();
        }
        true
    }
}

/// Separate partial sums let the compiler vectorise.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_tail), (right, right_tail)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        (0..8).for_each(|lane| sums[lane] += left[lane] * right[lane]);
    }
    sums.iter().sum::<f64>() + left_tail.iter().zip(right_tail).map(|(a, b)| a * b).sum::<f64>()
}
