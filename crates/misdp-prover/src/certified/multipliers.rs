//! From an engine's multipliers to a sum that the checker can evaluate.

use misdp_linalg::{Eigen, Matrix, add_product, add_product_transposed, cholesky, product_transposed};
use misdp_proof::internal::{Factor, FactorRow, Number, Source, Sum};

use crate::exact::{Prover, ViewBlock};

/// Builds a sum whose numbers have a given number of significant bits.
pub(super) struct Multipliers {
    pub(super) sum: Sum,
    bits: i32,
    /// The cost's scale, by which all multipliers grow.
    scale: f64,
}

impl Multipliers {
    pub(super) fn new(bits: i32, prover: &Prover) -> Self {
        Self { sum: Sum::default(), bits, scale: prover.kernel.cost_scale().to_f64() }
    }

    /// Leaves out a multiplier of a sign that the constraint has no side for.
    pub(super) fn add(&mut self, source: Source, multiplier: f64, (lower, upper): (f64, f64)) {
        let multiplier = multiplier * self.scale;
        if multiplier.is_normal() && if multiplier > 0.0 { lower } else { upper }.is_finite() {
            self.sum.terms.push((source, Number::rounded(multiplier, magnitude(multiplier) - self.bits)));
        }
    }

    /// Adds the factor of a nearly PSD matrix on the kept rows of a block.
    pub(super) fn add_matrix(&mut self, block: usize, kept: &[u32], dual: &Matrix) {
        let rows: Vec<usize> = (0..kept.len()).filter(|&row| dual[(row, row)] > 0.0).collect();
        let roots: Vec<f64> = rows.iter().map(|&row| dual[(row, row)].sqrt()).collect();
        let entry = |i: usize, j: usize| dual[(rows[i.max(j)], rows[i.min(j)])] / (roots[i] * roots[j]);
        let Some(factor) = factor(&Matrix::from_fn(rows.len(), rows.len(), entry)) else { return };
        let rows = rows.iter().zip(&roots).enumerate().map(|(position, (&row, root))| {
            let root = root * self.scale.sqrt();
            let exponent = (magnitude(root) - self.bits).clamp(-1000, 1000);
            let scale = root * 2f64.powi(-exponent);
            let mut entries: Vec<i64> =
                (0..factor.columns()).map(|column| (scale * factor[(position, column)]).round() as i64).collect();
            while entries.pop_if(|entry| *entry == 0).is_some() {}
            FactorRow { index: kept[row], exponent: exponent as i16, entries }
        });
        self.sum.factors.push(Factor { block: block as u32, rows: rows.collect() });
    }

    /// Adds a matrix that is PSD only on a face. With the null vectors in echelon form E, and P their pivot rows,
    /// W = Z[:,P] - E Z[P,P] / 2 makes Z - EW' - WE' zero in those rows and PSD; W multiplies the equations A(x)E = 0.
    pub(super) fn add_on_face(&mut self, block: usize, kept: &[u32], mut dual: Matrix, face: &Face) {
        let (order, count) = (kept.len(), face.pivots.len());
        if count > 0 {
            let mut weights = Matrix::from_fn(order, count, |row, at| dual[(row, face.pivots[at])]);
            let corner = Matrix::from_fn(count, count, |a, b| dual[(face.pivots[a], face.pivots[b])]);
            add_product(&mut weights, -0.5, &face.echelon, &corner);
            add_product_transposed(&mut dual, -1.0, &face.echelon, &weights);
            add_product_transposed(&mut dual, -1.0, &weights, &face.echelon);
            face.pivots.iter().for_each(|&pivot| dual[(pivot, pivot)] = 0.0);
            let mut stated = Matrix::zeros(order, face.facts.len());
            product_transposed(&mut stated, &weights, &face.combination);
            for (at, first) in face.facts.iter().enumerate() {
                for (row, weight) in kept.iter().zip(stated.column(at)) {
                    self.add(Source::Fact(first + row), 2.0 * weight, (0.0, 0.0));
                }
            }
        }
        self.add_matrix(block, kept, &dual);
    }
}

/// The null vectors of one block, on its kept rows.
pub(super) struct Face {
    /// The first fact of each stated vector.
    facts: Vec<u32>,
    /// Independent vectors, each 1 at its own pivot and 0 at the others'.
    echelon: Matrix,
    pivots: Vec<usize>,
    /// The stated vectors times this are `echelon`.
    combination: Matrix,
}

impl Face {
    pub(super) fn new(prover: &Prover, index: usize, block: &ViewBlock) -> Self {
        let stated: Vec<_> = prover.structure.faces.iter().filter(|face| face.0.block as usize == index).collect();
        let (order, folding) = (block.kept.len(), block.folding(&prover.structure.aliases[index]));
        let (mut vectors, mut pivots): (Vec<Vec<f64>>, Vec<usize>) = (Vec::new(), Vec::new());
        for (at, (vector, _)) in stated.iter().enumerate() {
            // The vector, followed by its expression in the stated ones.
            let mut both = vec![0.0; order + stated.len()];
            both[order + at] = 1.0;
            for &(row, weight) in &vector.entries {
                folding[row as usize].inspect(|&(to, factor)| both[to] += factor * weight as f64);
            }
            let size = both.iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
            vectors.iter().zip(&pivots).for_each(|(earlier, &pivot)| eliminate(&mut both, earlier, pivot));
            let pivot = (0..order).max_by(|&a, &b| both[a].abs().total_cmp(&both[b].abs()));
            let Some(pivot) = pivot.filter(|&pivot| both[pivot].abs() > 1e-9 * size) else { continue };
            let inverse = both[pivot].recip();
            both.iter_mut().for_each(|entry| *entry *= inverse);
            vectors.iter_mut().for_each(|earlier| eliminate(earlier, &both, pivot));
            vectors.push(both);
            pivots.push(pivot);
        }
        Self {
            facts: stated.iter().map(|face| face.1).collect(),
            echelon: Matrix::from_fn(order, vectors.len(), |row, at| vectors[at][row]),
            combination: Matrix::from_fn(stated.len(), vectors.len(), |row, at| vectors[at][order + row]),
            pivots,
        }
    }

    pub(super) fn vectors(&self) -> Vec<Vec<f64>> {
        (0..self.pivots.len()).map(|at| self.echelon.column(at).to_vec()).collect()
    }
}

fn eliminate(vector: &mut [f64], by: &[f64], pivot: usize) {
    let factor = vector[pivot];
    misdp_linalg::add_scaled(vector, -factor, by);
}

/// An exponent of two that exceeds the number's size.
fn magnitude(number: f64) -> i32 {
    (number.to_bits() >> 52 & 0x7ff) as i32 - 1022
}

/// A factor of a matrix with unit diagonal, or of its positive part.
fn factor(matrix: &Matrix) -> Option<Matrix> {
    let mut factor = matrix.clone();
    if cholesky(&mut factor).is_ok() {
        return Some(factor);
    }
    let (mut eigen, order) = (Eigen::new(), matrix.rows());
    eigen.decompose(matrix).ok()?;
    let rank = eigen.values().iter().filter(|&&value| value > 1e-15).count();
    let roots: Vec<f64> = eigen.values()[order - rank..].iter().map(|value| value.sqrt()).collect();
    Some(Matrix::from_fn(order, rank, |row, at| eigen.vectors()[(row, order - rank + at)] * roots[at]))
}
