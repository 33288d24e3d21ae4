//! Adapting the number of columns of V.
//!
//! A stationary V solves the semidefinite program if it has a dimension to spare (Journée, Bach, Absil and Sepulchre).
//! With too few dimensions the estimate overshoots and no bound can be confirmed; each unused one costs time.

use rand::Rng;

use crate::Random;
use crate::grid::{Grid, LANES, add_scaled};
use crate::product::HEIGHT;
use crate::real::{Real, vectorized};

/// Rotates `factor` by Gram-Schmidt with pivoting, so that its first dimensions hold all but `tail` of the mean squared
/// length of a column. Writes those, and `spare` or a few more dimensions of noise, to `rotated`. Returns the axes of
/// the kept dimensions. `factor` is left with the remainder.
pub(crate) fn compress<T: Real>(
    factor: &mut Grid<T>,
    rotated: &mut Grid<T>,
    order: usize,
    (tail, spare): (f64, usize),
    random: &mut Random,
) -> Vec<Vec<T>> {
    let (mut axes, mut kept, mut squares) = (Vec::new(), Vec::new(), vec![T::zero(); factor.stride()]);
    vectorized!(while axes.len() < factor.rows() {
        for chunk in 0..factor.chunks() {
            squares[chunk * LANES..][..LANES].copy_from_slice(&factor.column_dots(factor, chunk));
        }
        if squares.iter().map(|square| square.wide()).sum::<f64>() <= tail * order as f64 {
            break;
        }
        let pivot = (0..order).fold(0, |best, index| if squares[index] > squares[best] { index } else { best });
        let axis: Vec<T> = (0..factor.rows()).map(|row| factor.row(row)[pivot] / squares[pivot].sqrt()).collect();
        let start = kept.len();
        kept.resize(start + factor.stride(), T::zero());
        for (row, &along) in axis.iter().enumerate() {
            add_scaled(&mut kept[start..], along, factor.row(row));
        }
        for (row, &along) in axis.iter().enumerate() {
            add_scaled(factor.row_mut(row), -along, &kept[start..]);
        }
        axes.push(axis);
    });
    rotated.reset((axes.len() + spare).min(order + 1).next_multiple_of(HEIGHT), order);
    rotated[..kept.len()].copy_from_slice(&kept);
    for row in axes.len()..rotated.rows() {
        add_noise(&mut rotated.row_mut(row)[..order], tune!("GROWN", 0.03), random);
    }
    axes
}

/// Adds uniform noise between `-size` and `size`.
pub(crate) fn add_noise<T: Real>(entries: &mut [T], size: f64, random: &mut Random) {
    let unit = T::of(size / 128.0);
    for batch in entries.chunks_mut(8) {
        let bytes = random.random::<u64>().to_le_bytes();
        batch.iter_mut().zip(bytes).for_each(|(entry, byte)| *entry += unit * T::of(f64::from(byte) - 127.5));
    }
}
