//! Adapting the number of columns of V.
//!
//! A stationary V solves the semidefinite program if it has a dimension to spare (Journée, Bach, Absil and Sepulchre).
//! With too few dimensions the estimate overshoots and no bound can be confirmed; each unused one costs time.

use rand::Rng;

use crate::Random;
use crate::grid::{Grid, LANES, add_scaled, each};
use crate::product::HEIGHT;
use crate::real::{Real, vectorized};

/// The dimensions in use are those that hold all but this share of the factor's squared length.
const UNUSED_SHARE: f64 = 0.0035;
const SPARE_DIMENSIONS: usize = 2;
/// The rank changes by at most one part in this many at a time.
const PARTS_OF_RANK: usize = 4;
/// Noise is drawn a byte at a time, and centred on the middle of the bytes' range.
const HALF_OF_BYTES: f64 = 128.0;
const MIDDLE_BYTE: f64 = 127.5;
/// The size of the entries of a new dimension.
const FRESH_NOISE: f64 = 0.027;
/// A squared length below this adds nothing to the rank.
const NEGLIGIBLE_SQUARE: f64 = 1e-9;

/// Rotates `factor` by Gram-Schmidt with pivoting so that its dimensions come in order of weight, and writes as many
/// as it should have to `rotated`; new ones are noise. Returns the axes of the old ones. `factor` is used up.
pub(crate) fn adapt<T: Real>(
    factor: &mut Grid<T>,
    rotated: &mut Grid<T>,
    order: usize,
    random: &mut Random,
) -> Vec<Vec<T>> {
    let old_rank = factor.rows();
    let stride = factor.stride();
    let mut axes = Vec::new();
    let mut kept = Vec::new();
    // What the axes so far leave of each column's squared length.
    let mut squares = vec![T::zero(); stride];
    squares[..order].fill(T::one());
    // The rank grows unless some dimensions turn out to be unused.
    let most_change = old_rank / PARTS_OF_RANK;
    let mut rank = old_rank + 1 + most_change;
    while axes.len() < old_rank.min(rank.next_multiple_of(HEIGHT)) {
        let remainder = squares.iter().fold(T::zero(), |sum, &square| sum + square).wide() / order as f64;
        if remainder <= UNUSED_SHARE && axes.len() + 1 < old_rank {
            rank = rank.min((axes.len() + SPARE_DIMENSIONS).max(old_rank - most_change));
        }
        let (pivot, square) = first_largest(&squares[..order]);
        if square.wide() < NEGLIGIBLE_SQUARE {
            break;
        }
        let inverse = square.sqrt().recip();
        let axis: Vec<T> = (0..old_rank).map(|row| factor.row(row)[pivot] * inverse).collect();
        kept.resize((axes.len() + 1) * stride, T::zero());
        vectorized!(remove_axis(factor, &axis, &mut kept[axes.len() * stride..], &mut squares));
        axes.push(axis);
    }
    rotated.reset(rank.min(order + 1).next_multiple_of(HEIGHT), order);
    axes.truncate(rotated.rows());
    rotated[..axes.len() * stride].copy_from_slice(&kept[..axes.len() * stride]);
    for row in axes.len()..rotated.rows() {
        add_noise(&mut rotated.row_mut(row)[..order], FRESH_NOISE, random);
    }
    axes
}

/// The position and the value of the largest of these squares.
fn first_largest<T: Real>(squares: &[T]) -> (usize, T) {
    let mut largest = (0, T::zero());
    for (position, &square) in squares.iter().enumerate() {
        if square > largest.1 {
            largest = (position, square);
        }
    }
    largest
}

/// Moves each column's component along `axis` to `components`, and its squared remainder to `squares`.
#[inline(always)]
fn remove_axis<T: Real>(factor: &mut Grid<T>, axis: &[T], components: &mut [T], squares: &mut [T]) {
    for (row, &along) in axis.iter().enumerate() {
        add_scaled(components, along, factor.row(row));
    }
    squares.fill(T::zero());
    for (row, &along) in axis.iter().enumerate() {
        let chunks = factor.row_mut(row).as_chunks_mut::<LANES>().0.iter_mut().zip(squares.as_chunks_mut::<LANES>().0);
        for ((entries, squares), components) in chunks.zip(components.as_chunks::<LANES>().0) {
            let left = each(|lane| entries[lane] - along * components[lane]);
            *entries = left;
            *squares = each(|lane| squares[lane] + left[lane] * left[lane]);
        }
    }
}

/// Adds uniform noise between `-size` and `size`.
pub(crate) fn add_noise<T: Real>(entries: &mut [T], size: f64, random: &mut Random) {
    let unit = T::of(size / HALF_OF_BYTES);
    for batch in entries.chunks_mut(size_of::<u64>()) {
        let bytes = random.random::<u64>().to_le_bytes();
        for (entry, byte) in batch.iter_mut().zip(bytes) {
            *entry += unit * T::of(f64::from(byte) - MIDDLE_BYTE);
        }
    }
}
