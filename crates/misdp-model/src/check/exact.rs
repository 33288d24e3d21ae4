//! Rows and blocks in integer arithmetic.
//!
//! A symmetric matrix is PSD exactly when symmetric elimination meets no negative pivot and each zero pivot has a zero
//! row. Bareiss's division by the previous pivot keeps every intermediate entry an integer: it is a minor.

use num_bigint::BigInt;
use num_traits::{CheckedMul, CheckedSub, Signed};

use crate::{Lmi, Row, Term};

const DATA_SCALE: f64 = (1u64 << 30) as f64;

#[inline]
fn integer(number: f64) -> Option<i128> {
    let small = number as i64;
    if small as f64 == number && small != i64::MAX {
        return Some(small.into());
    }
    (number.abs() < 1e38 && number.fract() == 0.0).then_some(number as i128)
}

/// The expression's value times `DATA_SCALE`, if all its numbers are integers at that scale and nothing overflows.
#[inline]
fn scaled_value(terms: &[Term], constant: f64, point: &[f64]) -> Option<i128> {
    terms.iter().try_fold(integer(constant * DATA_SCALE)?, |sum, &(var, coefficient)| {
        sum.checked_add(integer(coefficient * DATA_SCALE)?.checked_mul(integer(point[var.index()])?)?)
    })
}

/// `None` if the row cannot be decided exactly.
pub(super) fn row_holds(row: &Row, point: &[f64]) -> Option<bool> {
    let activity = scaled_value(row.terms(), 0.0, point)?;
    let side = |side: f64, absent: i128| if side.is_finite() { integer(side * DATA_SCALE) } else { Some(absent) };
    Some((side(row.lower(), i128::MIN)?..=side(row.upper(), i128::MAX)?).contains(&activity))
}

/// The lower triangle, row by row, of a positive multiple of a block.
pub(super) struct Matrix {
    order: usize,
    entries: Vec<i128>,
}

impl Matrix {
    pub(super) fn at(lmi: &Lmi, point: &[f64]) -> Option<Self> {
        let order = lmi.order();
        let mut entries = vec![0; order * (order + 1) / 2];
        for entry in lmi.entries() {
            entries[position(entry.row, entry.column)] = scaled_value(entry.terms, entry.constant, point)?;
        }
        let common_twos = entries.iter().fold(0, |bits, entry| bits | entry).trailing_zeros().min(127);
        entries.iter_mut().for_each(|entry| *entry >>= common_twos);
        Some(Self { order, entries })
    }

    /// `None` if a minor does not fit a machine word.
    pub(super) fn is_psd_if_small(&self) -> Option<bool> {
        eliminate(self.order, self.entries.iter().map(|&entry| i64::try_from(entry).ok()).collect::<Option<_>>()?)
    }

    pub(super) fn is_psd(&self) -> bool {
        eliminate(self.order, self.entries.iter().map(|&entry| BigInt::from(entry)).collect()) == Some(true)
    }
}

#[inline]
fn position(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

/// Eliminates from the last row up, so that each pivot row is contiguous. `None` on overflow.
fn eliminate<T: Signed + CheckedMul + CheckedSub + Clone>(order: usize, mut entries: Vec<T>) -> Option<bool> {
    let mut previous = T::one();
    for last in (0..order).rev() {
        let (rest, tail) = entries.split_at_mut(position(last, 0));
        let (line, pivot) = (&tail[..last], &tail[last]);
        if pivot.is_negative() || (pivot.is_zero() && line.iter().any(|entry| !entry.is_zero())) {
            return Some(false);
        }
        if pivot.is_zero() {
            continue;
        }
        for row in (0..last).filter(|&row| !line[row].is_zero() || *pivot != previous) {
            for (entry, across) in rest[position(row, 0)..][..=row].iter_mut().zip(line) {
                let minor = entry.checked_mul(pivot)?.checked_sub(&line[row].checked_mul(across)?)?;
                *entry = if previous.is_one() { minor } else { minor / previous.clone() };
            }
        }
        previous = pivot.clone();
    }
    Some(true)
}
