//! Dual matrices that are PSD only on the face that a block's null vectors leave.

use misdp_linalg::{Matrix, add_product, add_product_transposed, add_scaled, product_transposed};

/// A vector depends on the earlier ones if they leave less than this share of it.
const DEPENDENT: f64 = 1e-9;

/// The null vectors of one block.
pub struct Face {
    /// Independent vectors, each 1 at its own pivot and 0 at the others'.
    echelon: Matrix,
    pivots: Vec<usize>,
    /// The stated vectors times this are `echelon`.
    combination: Matrix,
}

impl Face {
    pub fn new(order: usize, stated: &[Vec<f64>]) -> Self {
        let (mut vectors, mut pivots): (Vec<Vec<f64>>, Vec<usize>) = (Vec::new(), Vec::new());
        for (at, vector) in stated.iter().enumerate() {
            // The vector, followed by its expression in the stated ones.
            let mut both = vector.clone();
            both.extend((0..stated.len()).map(|other| f64::from(other == at)));
            let size = vector.iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
            vectors.iter().zip(&pivots).for_each(|(earlier, &pivot)| eliminate(&mut both, earlier, pivot));
            let pivot = (0..order).max_by(|&a, &b| both[a].abs().total_cmp(&both[b].abs()));
            let Some(pivot) = pivot.filter(|&pivot| both[pivot].abs() > DEPENDENT * size) else { continue };
            let inverse = both[pivot].recip();
            both.iter_mut().for_each(|entry| *entry *= inverse);
            vectors.iter_mut().for_each(|earlier| eliminate(earlier, &both, pivot));
            vectors.push(both);
            pivots.push(pivot);
        }
        Self {
            echelon: Matrix::from_fn(order, vectors.len(), |row, at| vectors[at][row]),
            combination: Matrix::from_fn(stated.len(), vectors.len(), |row, at| vectors[at][order + row]),
            pivots,
        }
    }

    /// Makes a dual matrix Z PSD, and returns a column for each stated vector v: the multipliers of the equations Av = 0.
    ///
    /// With the null vectors in echelon form E, and P their pivot rows, W = Z[:,P] - E Z[P,P] / 2 makes Z - EW' - WE'
    /// zero in those rows and PSD.
    pub fn take_equations(&self, dual: &mut Matrix) -> Matrix {
        let (order, count) = (dual.rows(), self.pivots.len());
        let mut stated = Matrix::zeros(order, self.combination.rows());
        if count > 0 {
            let mut weights = Matrix::from_fn(order, count, |row, at| dual[(row, self.pivots[at])]);
            let corner = Matrix::from_fn(count, count, |a, b| dual[(self.pivots[a], self.pivots[b])]);
            add_product(&mut weights, -0.5, &self.echelon, &corner);
            add_product_transposed(dual, -1.0, &self.echelon, &weights);
            add_product_transposed(dual, -1.0, &weights, &self.echelon);
            self.pivots.iter().for_each(|&pivot| dual[(pivot, pivot)] = 0.0);
            product_transposed(&mut stated, &weights, &self.combination);
            stated.scale(2.0);
        }
        stated
    }
}

fn eliminate(vector: &mut [f64], by: &[f64], pivot: usize) {
    let factor = vector[pivot];
    add_scaled(vector, -factor, by);
}
