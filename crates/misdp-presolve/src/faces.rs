//! Facial reduction without a semidefinite solve.
//!
//! If `A(x) v = 0` at every solution of the equations, and `v_i` is not zero, then `A(x)` is positive semidefinite
//! exactly when it is without row and column `i`. Such vectors are found at random solutions.

use misdp_linalg::{Matrix as Dense, add_product_transposed, cholesky_skipping, matrix_vector, solve_cholesky};
use rand::{Rng, SeedableRng};

use crate::blocks::Matrix;
use crate::draft::Draft;
use crate::equations::Hull;
use crate::{Infeasible, constant_faces};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// Dense work on larger blocks would take longer than it is likely to save.
const LARGEST_ORDER: usize = 600;
/// The random points at which a block is evaluated. The last one only confirms.
const SAMPLES: usize = 4;
/// A pivot or an entry of `A(x) v` this small beside its terms is zero.
pub(crate) const ZERO: f64 = 1e-11;

pub(crate) fn reduce(draft: &mut Draft, hull: &Hull, should_stop: &dyn Fn() -> bool) -> Result<(), Infeasible> {
    let mut random = Random::seed_from_u64(0);
    let mut sample = || {
        let value = |variable| {
            if draft.bounds.is_fixed(variable) { draft.bounds.lower[variable] } else { random.random_range(-1.0..1.0) }
        };
        let mut point: Vec<f64> = (0..draft.integer.len()).map(value).collect();
        hull.project(&mut point);
        point
    };
    let points: [Vec<f64>; SAMPLES] = std::array::from_fn(|_| sample());
    let mut blocks = std::mem::take(&mut draft.blocks);
    for block in blocks.iter_mut().filter(|block| block.order <= LARGEST_ORDER && !should_stop()) {
        let mut dropped = constant_faces::redundant_rows(draft, block, should_stop)?;
        if !dropped.contains(&true) {
            dropped = dependent_rows(block, &points);
        }
        if dropped.contains(&true) {
            block.drop_rows(&dropped);
            draft.changed = true;
        }
    }
    draft.blocks = blocks;
    Ok(())
}

/// The rows that are combinations of earlier ones at all the points.
fn dependent_rows(block: &Matrix, points: &[Vec<f64>; SAMPLES]) -> Vec<bool> {
    let order = block.order;
    let mut values = points.each_ref().map(|point| {
        let mut value = Dense::zeros(order, order);
        block.cells.iter().for_each(|cell| value[(cell.row, cell.column)] = cell.value.value(point));
        value.mirror_lower();
        value
    });
    let size = |index: usize| values.iter().map(|value| value[(index, index)].abs()).fold(0.0, f64::max);
    let scales: Vec<f64> = (0..order).map(size).map(|size| if size > 0.0 { 1.0 / size.sqrt() } else { 1.0 }).collect();
    let mut squares = Dense::zeros(order, order);
    for (sample, value) in values.iter_mut().enumerate() {
        for column in 0..order {
            value
                .column_mut(column)
                .iter_mut()
                .zip(&scales)
                .for_each(|(entry, scale)| *entry *= scale * scales[column]);
        }
        if sample + 1 < SAMPLES {
            add_product_transposed(&mut squares, 1.0, value, value);
        }
    }
    let floors: Vec<f64> = (0..order).map(|index| ZERO * squares[(index, index)]).collect();
    let mut factor = squares.clone();
    if cholesky_skipping(&mut factor, &floors) == 0 {
        return vec![false; order];
    }
    let (check, mut image) = (&values[SAMPLES - 1], vec![0.0; order]);
    let confirmed = |index: usize| {
        if factor[(index, index)].powi(2) <= 2.0 * squares[(index, index)] {
            return false;
        }
        let mut vector = squares.column(index).to_vec();
        solve_cholesky(&factor, &mut vector);
        vector[index] = -1.0;
        matrix_vector(&mut image, check, &vector);
        let size = floors[index].sqrt() / ZERO.sqrt();
        image.iter().all(|entry| entry.abs() <= 10.0 * ZERO * size)
    };
    (0..order).map(confirmed).collect()
}
