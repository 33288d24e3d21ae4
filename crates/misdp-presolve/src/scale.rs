//! Scaling by powers of two, which changes no digit: blocks to a unit diagonal, then continuous variables, then rows.

use crate::affine::Affine;
use crate::blocks::Matrix;
use crate::bounds::Bounds;
use crate::draft::Draft;

/// A continuous variable keeps its unit unless that is off by more than this factor.
const TOLERATED: f64 = 16.0;

/// The power of two nearest to `value`, kept far from overflow; 1 for zero.
fn power_of_two(value: f64) -> f64 {
    if value > 0.0 && value.is_finite() { 2f64.powi(value.log2().round().clamp(-300.0, 300.0) as i32) } else { 1.0 }
}

/// Returns the original value of one unit of each variable, and the factor on each row of each block.
pub(crate) fn equilibrate(draft: &mut Draft) -> (Vec<f64>, Vec<Vec<f64>>) {
    let count = draft.integer.len();
    let mut in_blocks = vec![0.0f64; count];
    let mut block_scales = Vec::new();
    for block in &mut draft.blocks {
        let scales = diagonal_scales(block, &draft.bounds, &draft.integer);
        for cell in &mut block.cells {
            cell.value.scale(scales[cell.row] * scales[cell.column]);
            cell.value.terms.iter().for_each(|term| in_blocks[term.0] = in_blocks[term.0].max(term.1.abs()));
        }
        block_scales.push(scales);
    }
    let unit = |variable: usize| {
        let reach = draft.bounds.lower[variable].abs().max(draft.bounds.upper[variable].abs());
        let natural = if in_blocks[variable] > 0.0 { 1.0 / in_blocks[variable] } else { 1.0 };
        let unit = power_of_two(natural.min(reach));
        if draft.integer[variable] || (1.0 / TOLERATED..=TOLERATED).contains(&unit) { 1.0 } else { unit }
    };
    let units: Vec<f64> = (0..count).map(unit).collect();
    for (variable, unit) in units.iter().enumerate() {
        draft.bounds.lower[variable] /= unit;
        draft.bounds.upper[variable] /= unit;
    }
    draft
        .expressions()
        .into_iter()
        .flat_map(|expression| &mut expression.terms)
        .for_each(|term| term.1 *= units[term.0]);
    for row in &mut draft.rows {
        let scale = 1.0 / power_of_two(row.sum.largest_coefficient());
        row.sum.scale(scale);
        (row.lower, row.upper) = (row.lower * scale, row.upper * scale);
    }
    (units, block_scales)
}

/// A row's size is that of its diagonal entry. Where only unbounded continuous variables make up that entry, it is the
/// size that the 2 by 2 minors demand.
fn diagonal_scales(block: &Matrix, bounds: &Bounds, integer: &[bool]) -> Vec<f64> {
    let known_size = |entry: &Affine| {
        let term_size = |&(variable, coefficient): &(usize, f64)| match bounds.lower[variable]
            .abs()
            .max(bounds.upper[variable].abs())
        {
            _ if integer[variable] => coefficient.abs(),
            f64::INFINITY => 0.0,
            // A wide bound is often just a large number.
            reach => coefficient.abs() * reach.min(reach.sqrt()),
        };
        entry.terms.iter().map(term_size).fold(entry.constant.abs(), f64::max)
    };
    let (mut known, mut fallback) = (vec![0.0; block.order], vec![0.0; block.order]);
    for cell in block.cells.iter().filter(|cell| cell.row == cell.column) {
        (known[cell.row], fallback[cell.row]) = (known_size(&cell.value), cell.value.largest_coefficient());
    }
    let mut demanded = vec![0.0f64; block.order];
    for cell in &block.cells {
        for (own, other) in [(cell.row, cell.column), (cell.column, cell.row)] {
            if known[other] > 0.0 {
                let size = known_size(&cell.value);
                demanded[own] = demanded[own].max(size * (size / known[other]));
            }
        }
    }
    let size =
        |row: usize| [known[row], demanded[row], fallback[row]].into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
    (0..block.order).map(|row| 1.0 / power_of_two(size(row).sqrt())).collect()
}
