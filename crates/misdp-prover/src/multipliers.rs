//! From an engine's multipliers to a sum that the checker can evaluate.

use misdp_linalg::{Eigen, Matrix, cholesky};
use misdp_proof::internal::{Factor, FactorRow, Number, Source, Sum};

use crate::Prover;

/// A multiplier loses digits once it is this many bits smaller than the largest, which keeps their sums short.
const SPREAD_BITS: i32 = 24;
/// An eigenvalue of a matrix with a unit diagonal is zero below this.
const SMALLEST_EIGENVALUE: f64 = 1e-15;

/// Builds a sum whose numbers have a given number of significant bits.
pub struct Multipliers {
    terms: Vec<(Source, f64)>,
    factors: Vec<Factor>,
    bits: i32,
    /// The factor on all that is added.
    scale: f64,
}

impl Multipliers {
    /// For multipliers that bound the search's cost.
    pub fn new(bits: i32, prover: &Prover) -> Self {
        Self::scaled(bits, prover.kernel.cost_scale().to_f64())
    }

    pub fn scaled(bits: i32, scale: f64) -> Self {
        Self { terms: Vec::new(), factors: Vec::new(), bits, scale }
    }

    pub fn add(&mut self, source: Source, multiplier: f64) {
        let multiplier = multiplier * self.scale;
        self.terms.extend(multiplier.is_normal().then_some((source, multiplier)));
    }

    /// Leaves out a multiplier of a sign that the fact has no side for.
    pub fn add_row(&mut self, prover: &Prover, fact: u32, multiplier: f64) {
        let range = &prover.kernel.facts()[fact as usize].range;
        if if multiplier > 0.0 { &range.lower } else { &range.upper }.is_some() {
            self.add(Source::Fact(fact), multiplier);
        }
    }

    /// Adds a nearly PSD matrix on these rows of a block.
    pub fn add_matrix(&mut self, block: usize, rows: &[u32], dual: &Matrix) {
        self.add_factor(block, rows, &factor_of(dual));
    }

    pub fn add_factor(&mut self, block: usize, rows: &[u32], factor: &Matrix) {
        let root = self.scale.sqrt();
        let row = |(position, &index): (usize, &u32)| {
            let line = (0..factor.columns()).map(move |column| root * factor[(position, column)]);
            let largest = line.clone().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
            let exponent = (magnitude(largest) - self.bits).clamp(-1000, 1000);
            let to_units = 2f64.powi(-exponent);
            let mut entries: Vec<i64> = line.map(|entry| nearest(entry * to_units)).collect();
            while entries.pop_if(|entry| *entry == 0).is_some() {}
            (largest.is_normal() && !entries.is_empty()).then_some(FactorRow {
                index,
                exponent: exponent as i16,
                entries,
            })
        };
        let rows = rows.iter().enumerate().filter_map(row).collect();
        self.factors.push(Factor { block: block as u32, rows });
    }

    pub fn finish(self) -> Sum {
        let largest = self.terms.iter().map(|term| magnitude(term.1)).max().unwrap_or(0);
        let rounded = |(source, multiplier): (Source, f64)| {
            let exponent = magnitude(multiplier).max(largest - SPREAD_BITS) - self.bits;
            Some((source, Number::rounded(multiplier, exponent))).filter(|term| term.1.mantissa != 0)
        };
        Sum { terms: self.terms.into_iter().filter_map(rounded).collect(), factors: self.factors }
    }
}

/// `f64::round` is a library call on most processors.
pub(crate) fn nearest(number: f64) -> i64 {
    (number + 0.5f64.copysign(number)) as i64
}

/// An exponent of two that exceeds the number's size.
fn magnitude(number: f64) -> i32 {
    (number.to_bits() >> 52 & 0x7ff) as i32 - 1022
}

/// A matrix L for which LL' is near a nearly PSD matrix, of which only the lower triangle is read.
pub fn factor_of(dual: &Matrix) -> Matrix {
    let rows: Vec<usize> = (0..dual.rows()).filter(|&row| dual[(row, row)] > 0.0).collect();
    let roots: Vec<f64> = rows.iter().map(|&row| dual[(row, row)].sqrt()).collect();
    let entry = |i: usize, j: usize| dual[(rows[i.max(j)], rows[i.min(j)])] / (roots[i] * roots[j]);
    let scaled = positive_part(&Matrix::from_fn(rows.len(), rows.len(), entry)).unwrap_or_default();
    let mut factor = Matrix::zeros(dual.rows(), scaled.columns());
    for column in 0..scaled.columns() {
        for ((&row, root), entry) in rows.iter().zip(&roots).zip(scaled.column(column)) {
            factor[(row, column)] = root * entry;
        }
    }
    factor
}

/// A factor of a matrix with unit diagonal, or of its positive part.
fn positive_part(matrix: &Matrix) -> Option<Matrix> {
    let mut factor = matrix.clone();
    if cholesky(&mut factor).is_ok() {
        return Some(factor);
    }
    let (mut eigen, order) = (Eigen::new(), matrix.rows());
    eigen.decompose(matrix).ok()?;
    let rank = eigen.values().iter().filter(|&&value| value > SMALLEST_EIGENVALUE).count();
    let roots: Vec<f64> = eigen.values()[order - rank..].iter().map(|value| value.sqrt()).collect();
    Some(Matrix::from_fn(order, rank, |row, at| eigen.vectors()[(row, order - rank + at)] * roots[at]))
}
