//! Facial reduction without a semidefinite solve.
//!
//! If `A(x) v = 0` at every solution of the equations, and `v_i` is not zero, then `A(x)` is positive semidefinite
//! exactly when it is without row and column `i`. Such vectors are found at random solutions. If a constant principal
//! submatrix has a null vector `v`, then `v'A(x)v = 0`, which forces the equations `A(x) v = 0`.

use misdp_linalg::{Matrix as Dense, add_product_transposed, cholesky_skipping, matrix_vector, solve_cholesky};
use rand::{Rng, SeedableRng};

use super::Infeasible;
use super::affine::{Affine, Arithmetic};
use super::blocks::Matrix;
use super::draft::{Draft, Substitutions};
use super::equations::Hull;
use super::rows::Range;
use crate::tree::Random;

/// Dense work on larger blocks would take longer than it is likely to save.
const LARGEST_ORDER: usize = 600;
/// The random points at which a block is evaluated. The last one only confirms.
const SAMPLES: usize = 4;
/// A pivot or an entry of `A(x) v` this small beside its terms is zero.
const ZERO: f64 = 1e-11;

pub(super) fn reduce(draft: &mut Draft, hull: &Hull, should_stop: &dyn Fn() -> bool) -> Result<(), Infeasible> {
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
        let mut dropped = constant_null_rows(draft, block)?;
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

/// Eliminates a largest-first choice of constant principal submatrix. Adds the equations of its null vectors, and
/// returns the rows that they make redundant.
fn constant_null_rows(draft: &mut Draft, block: &Matrix) -> Result<Vec<bool>, Infeasible> {
    let mut dropped = vec![false; block.order];
    for members in constant_submatrices(block) {
        let mut places = vec![None; block.order];
        members.iter().enumerate().for_each(|(place, &row)| places[row] = Some(place));
        let mut rest = Dense::zeros(members.len(), members.len());
        for cell in &block.cells {
            if let (Some(row), Some(column)) = (places[cell.row], places[cell.column]) {
                (rest[(row, column)], rest[(column, row)]) = (cell.value.constant, cell.value.constant);
            }
        }
        let mut arithmetic = draft.arithmetic;
        let Ok(null_vectors) = null_vectors(rest, &mut arithmetic) else {
            if draft.accept(arithmetic) {
                return Err(Infeasible);
            }
            continue;
        };
        if members.len() == block.order {
            return Ok(vec![true; block.order]);
        }
        let mut equations = Vec::new();
        for (_, vector) in &null_vectors {
            let mut image = vec![Affine::default(); block.order];
            for cell in &block.cells {
                for (outside, inside) in [(cell.row, cell.column), (cell.column, cell.row)] {
                    if let (None, Some(place)) = (places[outside], places[inside]) {
                        image[outside].add_scaled(vector[place], &cell.value, &mut arithmetic);
                    }
                }
            }
            equations.extend(image.into_iter().filter(|sum| !sum.is_zero()).map(|sum| Range {
                sum,
                lower: 0.0,
                upper: 0.0,
            }));
        }
        if !null_vectors.is_empty() && (draft.substitutions == Substitutions::Rounded || !arithmetic.rounded) {
            draft.accept(arithmetic);
            draft.rows.extend(equations);
            null_vectors.iter().for_each(|(place, _)| dropped[members[*place]] = true);
            break;
        }
    }
    Ok(dropped)
}

/// Greedy maximal sets of rows among which all entries are constant, grown from pairs that are coupled.
fn constant_submatrices(block: &Matrix) -> Vec<Vec<usize>> {
    const MOST_SETS: usize = 40;
    let mut varies = vec![false; block.order * block.order];
    for cell in block.cells.iter().filter(|cell| !cell.value.terms.is_empty()) {
        varies[cell.row * block.order + cell.column] = true;
        varies[cell.column * block.order + cell.row] = true;
    }
    let varies = |row: usize, column: usize| varies[row * block.order + column];
    let (mut sets, mut covered) = (Vec::new(), vec![false; block.order]);
    for cell in block.cells.iter().filter(|cell| cell.row != cell.column && cell.value.terms.is_empty()) {
        let (row, column) = (cell.row, cell.column);
        if sets.len() == MOST_SETS || varies(row, row) || varies(column, column) || (covered[row] && covered[column]) {
            continue;
        }
        let mut members = vec![column, row];
        for other in (0..block.order).filter(|&other| other != row && other != column && !varies(other, other)) {
            if members.iter().all(|&member| !varies(member, other)) {
                members.push(other);
            }
        }
        members.iter().for_each(|&member| covered[member] = true);
        sets.push(members);
    }
    sets
}

/// Symmetric elimination of a constant matrix. Each zero pivot gives its index and a null vector that is 1 there.
fn null_vectors(mut rest: Dense, arithmetic: &mut Arithmetic) -> Result<Vec<(usize, Vec<f64>)>, Infeasible> {
    let order = rest.rows();
    let sizes: Vec<f64> = (0..order).map(|index| rest[(index, index)].abs()).collect();
    // Column `i` of `basis` is the vector whose quadratic form is `rest[(i, i)]`.
    let (mut basis, mut open): (Dense, Vec<usize>) = (Dense::identity(order), (0..order).collect());
    loop {
        let share = |index: usize| rest[(index, index)] / sizes[index].max(f64::MIN_POSITIVE);
        let Some(position) =
            (0..open.len()).rev().max_by(|&left, &right| share(open[left]).total_cmp(&share(open[right])))
        else {
            break;
        };
        if share(open[position]) <= if arithmetic.rounded { ZERO } else { 0.0 } {
            break;
        }
        let pivot = open.remove(position);
        for &column in open.iter().filter(|&&column| rest[(pivot, column)] != 0.0).collect::<Vec<_>>() {
            let factor = -arithmetic.divide(rest[(pivot, column)], rest[(pivot, pivot)]);
            open.iter().for_each(|&row| {
                rest[(row, column)] = arithmetic.add_product(rest[(row, column)], factor, rest[(row, pivot)])
            });
            (0..order).for_each(|row| {
                basis[(row, column)] = arithmetic.add_product(basis[(row, column)], factor, basis[(row, pivot)])
            });
        }
    }
    // No diagonal entry that is left is positive, so any other entry makes the matrix indefinite.
    let left = |row: usize, column: usize| {
        rest[(row, column)].abs() / (sizes[row] * sizes[column]).sqrt().max(f64::MIN_POSITIVE)
    };
    let worst = |&column: &usize| open.iter().map(|&row| left(row, column)).fold(0.0, f64::max);
    if open.iter().map(worst).any(|worst| worst > 1e-7) {
        return Err(Infeasible);
    }
    let vanishes = |column: &&usize| worst(column) <= if arithmetic.rounded { ZERO } else { 0.0 };
    Ok(open.iter().filter(vanishes).map(|&column| (column, basis.column(column).to_vec())).collect())
}
