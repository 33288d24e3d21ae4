//! Whether a block is PSD at a point.
//!
//! With D the diagonal of A, the matrix D^(-1/2) A D^(-1/2) is PSD exactly when A is, and it does not change when rows
//! are rescaled. The tolerance applies to its least eigenvalue. A zero on the diagonal forces its row to be zero.
//! Where a diagonal entry's terms cancel, or it holds a margin, D has the entry's slack over the tolerance instead.

use super::magnitude::{Magnitude, Scales};
use super::{exact, face};
use crate::Lmi;
use crate::tolerance::{DATA_ERROR, FEASIBILITY, HIDDEN_SHARE};

/// The range in which a report looks for the least eigenvalue, and the ratio to which it narrows that range.
const REPORTED_SHORTFALLS: (f64, f64) = (1e-13, 1e30);
const REPORTED_ACCURACY: f64 = 1.0001;

pub(super) fn holds(lmi: &Lmi, scales: &Scales<'_>, point: &[f64]) -> bool {
    let integer = lmi.entries().all(|entry| scales.are_integer(entry.terms));
    let exact = exact::Matrix::of_binary_data(lmi, point);
    // Discrete matrices have low rank and small minors, so the exact test is the fast one too.
    match exact.as_ref().and_then(exact::Matrix::is_psd_if_small) {
        Some(verdict) if verdict || integer => return verdict,
        _ => {}
    }
    let Some(scaled) = Scaled::at(lmi, scales, point) else { return false };
    if !scaled.is_definite(FEASIBILITY) {
        return false;
    }
    if !integer {
        return face::holds(lmi, scales, point);
    }
    if scaled.is_definite(-FEASIBILITY) {
        return true;
    }
    let exact = exact.or_else(|| exact::Matrix::of_decimal_data(lmi, point));
    exact.is_none_or(|exact| exact.is_psd_if_small().unwrap_or_else(|| exact.is_psd()))
}

/// Whether a block with continuous variables is further from PSD than rounding explains.
pub(super) fn needs_tolerance(lmi: &Lmi, scales: &Scales<'_>, point: &[f64]) -> bool {
    if lmi.entries().all(|entry| scales.are_integer(entry.terms)) {
        return false;
    }
    !Scaled::at(lmi, scales, point).is_some_and(|scaled| scaled.is_definite(DATA_ERROR))
}

/// Minus the least eigenvalue of the scaled block, by bisection on the shift that makes it definite.
pub(super) fn shortfall(lmi: &Lmi, scales: &Scales<'_>, point: &[f64]) -> f64 {
    let Some(scaled) = Scaled::at(lmi, scales, point) else { return f64::INFINITY };
    let (mut low, mut high) = REPORTED_SHORTFALLS;
    if scaled.is_definite(low) {
        return 0.0;
    }
    while high > low * REPORTED_ACCURACY {
        let middle = (low * high).sqrt();
        *(if scaled.is_definite(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// How much each diagonal entry may be raised to make the block PSD.
fn allowances(lmi: &Lmi, scales: &Scales<'_>, point: &[f64]) -> Vec<f64> {
    let diagonal: Vec<Magnitude> =
        (0..lmi.order()).map(|index| scales.of_entry(lmi.entry(index, index), point)).collect();
    // An entry b beside a diagonal entry c demands b²/c of the other. Cancellation there must not supply that.
    let mut demands = vec![0.0f64; lmi.order()];
    if diagonal.iter().any(|entry| entry.is_cancelled()) {
        for entry in lmi.entries().filter(|entry| entry.row != entry.column) {
            let across = scales.of_entry(entry, point);
            for (own, other) in [(entry.row, entry.column), (entry.column, entry.row)] {
                let partner = diagonal[other].value.max(diagonal[other].noise());
                if across.is_firm() && partner > 0.0 {
                    demands[own] = demands[own].max(across.value * (across.value / partner));
                }
            }
        }
    }
    let limit = |demand: f64| if demand > 0.0 { HIDDEN_SHARE * demand } else { f64::INFINITY };
    diagonal.iter().zip(demands).map(|(entry, demand)| entry.diagonal_slack(limit(demand), lmi.order())).collect()
}

/// The lower triangle of a scaled block, row by row.
struct Scaled {
    order: usize,
    entries: Vec<f64>,
}

impl Scaled {
    /// `None` if a row with a zero diagonal is not zero, which no shift can mend.
    fn at(lmi: &Lmi, scales: &Scales<'_>, point: &[f64]) -> Option<Self> {
        let order = lmi.order();
        let roots: Vec<f64> = allowances(lmi, scales, point).iter().map(|slack| (slack / FEASIBILITY).sqrt()).collect();
        let mut entries = vec![0.0; order * (order + 1) / 2];
        for entry in lmi.entries() {
            let (value, scale) = (entry.value(point), roots[entry.row] * roots[entry.column]);
            if !value.is_finite() {
                return None;
            } else if scale > 0.0 {
                entries[entry.row * (entry.row + 1) / 2 + entry.column] = value / scale;
            } else if value.abs() > scales.of_entry(entry, point).noise() {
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
