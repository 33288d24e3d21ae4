//! Facial reduction by constant principal submatrices.
//!
//! If one has a null vector `v`, then `v'A(x)v = 0`, which forces the equations `A(x) v = 0`.

use misdp_linalg::{Matrix as Dense, cholesky_skipping};

use crate::Infeasible;
use crate::affine::{Affine, Arithmetic};
use crate::blocks::Matrix;
use crate::draft::{Draft, Substitutions};
use crate::faces::ZERO;
use crate::rows::Range;

/// Eliminates a largest-first choice of constant principal submatrix. Adds the equations of its null vectors, and
/// returns the rows that they make redundant.
pub(crate) fn redundant_rows(
    draft: &mut Draft,
    block: &Matrix,
    should_stop: &dyn Fn() -> bool,
) -> Result<Vec<bool>, Infeasible> {
    let mut dropped = vec![false; block.order];
    for members in constant_submatrices(block).into_iter().take_while(|_| !should_stop()) {
        let mut places = vec![None; block.order];
        members.iter().enumerate().for_each(|(place, &row)| places[row] = Some(place));
        let mut rest = Dense::zeros(members.len(), members.len());
        for cell in &block.cells {
            if let (Some(row), Some(column)) = (places[cell.row], places[cell.column]) {
                (rest[(row, column)], rest[(column, row)]) = (cell.value.constant, cell.value.constant);
            }
        }
        let mut arithmetic = draft.arithmetic;
        let Ok(null_vectors) =
            (if is_clearly_definite(&rest) { Ok(Vec::new()) } else { null_vectors(rest, &mut arithmetic) })
        else {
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

/// A quick test that spares most matrices the elimination, which notices every rounding and is slow.
fn is_clearly_definite(matrix: &Dense) -> bool {
    let floors: Vec<f64> = (0..matrix.rows()).map(|index| 1e-4 * matrix[(index, index)].abs()).collect();
    cholesky_skipping(&mut matrix.clone(), &floors) == 0
}
