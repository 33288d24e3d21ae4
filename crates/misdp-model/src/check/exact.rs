//! Rows and blocks in integer arithmetic.
//!
//! A symmetric matrix is PSD exactly when symmetric elimination meets no negative pivot and each zero pivot has a zero
//! row. Bareiss's division by the previous pivot keeps every intermediate entry an integer: it is a minor.

use num_bigint::BigInt;
use num_traits::{CheckedMul, CheckedSub, Signed};

use crate::decimal::{Grid, is_short_binary};
use crate::tolerance::{WRITTEN_BLOCK_DIGITS, WRITTEN_BLOCK_PLACES};
use crate::{Decimal, Lmi, Row, Term};

/// Binary fractions are counted in units of one over this.
const BINARY_SCALE: f64 = (1u64 << 30) as f64;

#[inline]
fn integer(number: f64) -> Option<i128> {
    let small = number as i64;
    if small as f64 == number && small != i64::MAX {
        return Some(small.into());
    }
    if number.abs() < i128::MAX as f64 && number.fract() == 0.0 { Some(number as i128) } else { None }
}

/// The reading of data that are integers or binary fractions, which is the quick one.
#[inline]
fn as_binary(number: f64) -> Option<i128> {
    if is_short_binary(number) { integer(number * BINARY_SCALE) } else { None }
}

/// The expression's value, with `read` turning its data into integers. `None` if that fails or something overflows.
#[inline]
fn value(terms: &[Term], constant: f64, point: &[f64], read: impl Fn(f64) -> Option<i128>) -> Option<i128> {
    terms.iter().try_fold(read(constant)?, |sum, &(var, coefficient)| {
        sum.checked_add(read(coefficient)?.checked_mul(integer(point[var.index()])?)?)
    })
}

/// `None` unless the data are integers or binary fractions.
pub(super) fn binary_row_holds(row: &Row, point: &[f64]) -> Option<bool> {
    row_holds(row, point, as_binary)
}

/// `None` unless the data are written decimals.
pub(super) fn decimal_row_holds(row: &Row, point: &[f64]) -> Option<bool> {
    let sides = [row.lower(), row.upper()].into_iter().filter(|side| side.is_finite());
    let grid = Grid::of(sides.chain(row.terms().iter().map(|term| term.1)))?;
    row_holds(row, point, |number| grid.steps(number))
}

fn row_holds(row: &Row, point: &[f64], read: impl Fn(f64) -> Option<i128> + Copy) -> Option<bool> {
    let activity = value(row.terms(), 0.0, point, read)?;
    let side = |side: f64, absent: i128| if side.is_finite() { read(side) } else { Some(absent) };
    Some((side(row.lower(), i128::MIN)?..=side(row.upper(), i128::MAX)?).contains(&activity))
}

/// The lower triangle, row by row, of a positive multiple of a block.
pub(super) struct Matrix {
    order: usize,
    entries: Vec<i128>,
}

impl Matrix {
    /// `None` unless the data are integers or binary fractions, and the point's values are whole.
    pub(super) fn of_binary_data(lmi: &Lmi, point: &[f64]) -> Option<Self> {
        Self::at(lmi, point, as_binary)
    }

    /// `None` unless the data are decimals too short to be roundings, and the point's values are whole.
    pub(super) fn of_decimal_data(lmi: &Lmi, point: &[f64]) -> Option<Self> {
        let numbers = || lmi.entries().flat_map(|entry| entry.terms.iter().map(|term| term.1).chain([entry.constant]));
        let is_short = |decimal: Decimal| decimal.is_within(WRITTEN_BLOCK_DIGITS, WRITTEN_BLOCK_PLACES);
        if !numbers().all(|number| Decimal::written(number).is_some_and(is_short)) {
            return None;
        }
        let grid = Grid::of(numbers())?;
        Self::at(lmi, point, |number| grid.steps(number))
    }

    fn at(lmi: &Lmi, point: &[f64], read: impl Fn(f64) -> Option<i128> + Copy) -> Option<Self> {
        let order = lmi.order();
        let mut entries = vec![0; order * (order + 1) / 2];
        for entry in lmi.entries() {
            entries[position(entry.row, entry.column)] = value(entry.terms, entry.constant, point, read)?;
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
