//! A lower bound from any iterate, with every rounding error accounted for.
//!
//! Let `U` hold a block's null vectors. If `Z - UM' - MU'` is PSD for some `M`, then `<Z, A(x)> >= 0` at every feasible
//! point, since `A(x) U = 0`. A floating-point Cholesky factorisation shows this, after a shift of the diagonal that
//! covers its backward error (Higham, Accuracy and Stability of Numerical Algorithms, Theorem 10.3). Subtracting the
//! blocks and the rows from the objective leaves a linear function, whose least value on the box is the bound.

use misdp_linalg::{Matrix, add_product, add_product_transposed, cholesky, product, transposed_product};

use crate::Admm;
use crate::cone::{Cone, packed, unpack};

/// Gives a zero matrix a shift that can grow.
const SMALLEST_UNIT: f64 = 1e-100;
/// A relative shift below this drowns in the rounding of the factorisation.
const SMALLEST_SHIFT: f64 = 1e-14;
/// Covers products that underflow.
const UNDERFLOW: f64 = 1e-200;

/// Every feasible `x` has objective at least `bound` plus, for each variable, `|reduced cost|` times the distance from
/// `x` to the bound that the reduced cost's sign favours.
#[derive(Debug, Clone, Default)]
pub struct Certificate {
    /// The lower bound. It is minus infinity if the iterate is not finite.
    pub bound: f64,
    /// What the multipliers leave of each objective coefficient.
    pub reduced_costs: Vec<f64>,
    /// The dual matrices, packed one after another, each PSD on its face.
    pub duals: Vec<f64>,
    /// The multiplier of each row.
    pub multipliers: Vec<f64>,
    /// The last shift of each block, relative to its size; the next search for one starts near it.
    shifts: Vec<f64>,
    work: [Matrix; 4],
}

impl Admm {
    /// Overwrites `certificate` with the bound of the current multipliers.
    pub fn certify(&self, certificate: &mut Certificate) {
        let Certificate { bound, reduced_costs, duals, multipliers, shifts, work } = certificate;
        (*duals, *multipliers) = self.dual_point();
        reduced_costs.clone_from(&self.program.cost);
        shifts.resize(self.cones.len(), 0.0);
        *bound = f64::NEG_INFINITY;
        let coordinates = &self.polyhedron.coordinates;
        let reach: Vec<f64> =
            coordinates.iter().map(|c| c.lower.abs().max(c.upper.abs()).max(c.upper - c.lower)).collect();
        // `size` bounds the sum of the absolute values of all products, each weighted by how far its variable reaches.
        let (mut value, mut size, mut operations) = (0.0, 0.0, reach.len() + 8);
        size += reduced_costs.iter().zip(&reach).map(|(cost, reach)| cost.abs() * reach).sum::<f64>();
        for (((cone, range), block), shift) in self.cones.iter().zip(&self.program.blocks).zip(shifts) {
            let dual = &mut duals[range.clone()];
            if !lift_into_dual_cone(cone, &block.scales, dual, shift, work) {
                return;
            }
            for row in 0..block.order() {
                let line = packed(row, 0)..packed(row + 1, 0);
                for (column, (slot, entry)) in block.entries[line.clone()].iter().zip(&dual[line]).enumerate() {
                    let weight = if column == row { *entry } else { 2.0 * entry };
                    value -= weight * slot.constant;
                    size += (weight * slot.constant).abs();
                    if slot.coefficient != 0.0 {
                        reduced_costs[slot.variable as usize] -= weight * slot.coefficient;
                        size += (weight * slot.coefficient).abs() * reach[slot.variable as usize];
                    }
                }
            }
            operations += range.len();
        }
        for (index, multiplier) in multipliers.iter().copied().enumerate() {
            let row = self.polyhedron.row(index);
            if multiplier != 0.0 {
                let side = multiplier * if multiplier > 0.0 { row.lower } else { row.upper };
                (value, size, operations) = (value + side, size + side.abs(), operations + 1);
                for &(variable, coefficient) in row.terms {
                    reduced_costs[variable as usize] -= multiplier * coefficient;
                    size += (multiplier * coefficient).abs() * reach[variable as usize];
                }
            }
        }
        for (cost, coordinate) in reduced_costs.iter().zip(coordinates) {
            value += cost * if *cost > 0.0 { coordinate.lower } else { coordinate.upper };
        }
        let safe = (self.program.offset + (value - 2.0 * operations as f64 * f64::EPSILON * size)).next_down();
        *bound = if safe.is_finite() { safe } else { f64::NEG_INFINITY };
    }
}

/// Raises the diagonal of `dual` until it is provably PSD on the face. Fails only on entries that are not finite.
fn lift_into_dual_cone(cone: &Cone, scales: &[f64], dual: &mut [f64], shift: &mut f64, work: &mut [Matrix; 4]) -> bool {
    let ([matrix, factor, mixed, small], order, face) = (work, scales.len(), cone.face());
    unpack(order, dual, matrix);
    let mut largest = magnitude(matrix);
    let (null, count) = (face.null(), face.null().columns());
    if count > 0 {
        // With D the dual basis, M = ZD - U (D'ZD + largest D'D) / 2 leaves Z on the face and adds a positive part off it.
        product(mixed, matrix, face.dual());
        transposed_product(small, face.dual(), mixed);
        transposed_product(factor, face.dual(), face.dual());
        small.add_scaled(largest, factor);
        add_product(mixed, -0.5, null, small);
        add_product_transposed(matrix, -1.0, null, mixed);
        add_product_transposed(matrix, -1.0, mixed, null);
        largest += 2.0 * count as f64 * magnitude(null) * magnitude(mixed);
    }
    let weights: Vec<f64> = scales.iter().map(|scale| scale * scale).collect();
    let unit = (0..order).map(|i| matrix.column(i)[i].abs() / weights[i]).fold(SMALLEST_UNIT, f64::max);
    *shift = if *shift == 0.0 { cone.accuracy() } else { (*shift / 2.0).max(SMALLEST_SHIFT) };
    while *shift < 1e200 && largest.is_finite() {
        factor.copy_from(matrix);
        (0..order).for_each(|i| factor.column_mut(i)[i] += *shift * unit * weights[i]);
        let trace = factor.trace();
        if cholesky(factor).is_ok() && trace.is_finite() {
            let forming = (order * (2 * count + 4)) as f64 * largest;
            let error = 2.0 * f64::EPSILON * (forming + (order + 4) as f64 * trace) + UNDERFLOW;
            (0..order).for_each(|i| dual[packed(i, i)] += *shift * unit * weights[i] + error);
            return true;
        }
        *shift *= 4.0;
    }
    *shift = 0.0;
    false
}

/// The largest absolute entry, or infinity if one is not a number.
fn magnitude(matrix: &Matrix) -> f64 {
    let entries = matrix.padded();
    let largest = entries.iter().fold(0, |largest, entry| entry.abs().to_bits().max(largest));
    if f64::from_bits(largest).is_nan() { f64::INFINITY } else { f64::from_bits(largest) }
}
