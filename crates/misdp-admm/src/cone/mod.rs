//! The nearest point of a face of the PSD cone. Matrices are packed: the lower triangle, row by row.

mod face;
mod rational;
mod spectral;
mod zolotarev;

pub(crate) use face::Face;
use misdp_linalg::Matrix;
use rational::Rational;
use spectral::Spectral;

/// The relative error of a projection by the rational approximation, in single precision.
const RATIONAL_ACCURACY: f64 = 4e-6;
/// The same for one by eigenvalues.
const SPECTRAL_ACCURACY: f64 = 1e-12;

/// How the projection onto the cone is computed. Bounds are safe with either.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// About six digits of the matrix's norm, several times faster.
    Single,
    /// An eigen-decomposition in `f64`.
    Double,
}

pub(crate) struct Cone {
    face: Face,
    method: Method,
}

enum Method {
    Rational(Box<Rational>),
    Spectral(Box<Spectral>),
}

impl Method {
    fn new(face: &Face, precision: Precision) -> Self {
        match precision {
            Precision::Single => Self::Rational(Box::new(Rational::new(face))),
            Precision::Double => Self::Spectral(Box::new(Spectral::new(face))),
        }
    }
}

impl Cone {
    pub(crate) fn new(face: Face, precision: Precision) -> Self {
        Self { method: Method::new(&face, precision), face }
    }

    pub(crate) fn face(&self) -> &Face {
        &self.face
    }

    /// About the error of a projection, relative to the matrix.
    pub(crate) fn accuracy(&self) -> f64 {
        if matches!(self.method, Method::Rational(_)) { RATIONAL_ACCURACY } else { SPECTRAL_ACCURACY }
    }

    pub(crate) fn set_precision(&mut self, precision: Precision) {
        self.method = Method::new(&self.face, precision);
    }

    pub(crate) fn project(&mut self, input: &[f64], output: &mut [f64]) {
        match &mut self.method {
            _ if self.face.rank() == 0 => output.fill(0.0),
            Method::Rational(method) => method.project(input, output),
            Method::Spectral(method) => method.project(self.face.order(), input, output),
        }
    }
}

/// The position of an entry, in either triangle, in a packed symmetric matrix.
#[inline]
pub fn packed(row: usize, column: usize) -> usize {
    let (row, column) = (row.max(column), row.min(column));
    row * (row + 1) / 2 + column
}

pub(crate) fn unpack(order: usize, entries: &[f64], matrix: &mut Matrix) {
    matrix.reset(order, order);
    let stride = matrix.stride();
    let data = matrix.padded_mut();
    for row in 0..order {
        for (column, &value) in entries[packed(row, 0)..][..=row].iter().enumerate() {
            (data[row * stride + column], data[column * stride + row]) = (value, value);
        }
    }
}

fn pack(matrix: &Matrix, entries: &mut [f64]) {
    for row in 0..matrix.rows() {
        entries[packed(row, 0)..][..=row].copy_from_slice(&matrix.column(row)[..=row]);
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn assert_both_agree(order: usize, null_vectors: &[Vec<f64>], input: &[f64]) {
        let [single, double] = [Precision::Single, Precision::Double].map(|precision| {
            let mut cone = Cone::new(Face::new(&vec![1.0; order], null_vectors), precision);
            let mut output = vec![1.0; input.len()];
            // The scratch space must not carry anything from one call to the next.
            cone.project(&vec![3.0; input.len()], &mut output);
            cone.project(input, &mut output);
            output
        });
        let norm = input.iter().map(|x| x * x).sum::<f64>().sqrt();
        for (a, b) in single.iter().zip(&double) {
            assert!((a - b).abs() <= 1e-5 * norm + 1e-100, "order {order}: {a} against {b}");
        }
        for vector in null_vectors {
            for row in 0..order {
                let product: f64 = (0..order).map(|column| double[packed(row, column)] * vector[column]).sum();
                assert!(product.abs() <= 1e-10 * norm);
            }
        }
    }

    #[test]
    fn resolvents_agree_with_eigenvectors() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for order in (1..40).chain([64, 81]) {
            for count in [0, 1, 3, 9] {
                let mut vectors: Vec<Vec<f64>> =
                    (0..count).map(|_| (0..order).map(|_| f64::from(random.random_range(-1..=1))).collect()).collect();
                vectors.extend(vectors.first().cloned());
                let size = 10_f64.powi(random.random_range(-30..30));
                let input: Vec<f64> = (0..packed(order, 0)).map(|_| size * random.random_range(-1.0..1.0)).collect();
                assert_both_agree(order, &vectors, &input);
            }
        }
    }

    #[test]
    fn repeated_and_zero_eigenvalues_do_no_harm() {
        for order in [2, 7, 16, 33] {
            let patterns: [fn(usize, usize) -> f64; 4] = [
                |_, _| 0.0,
                |_, _| -1.0,
                |row, column| f64::from(row == column) * (row % 3) as f64 - f64::from(row == column),
                |row, column| f64::from(row % 4 == column % 4) - 0.5,
            ];
            for pattern in patterns {
                let input: Vec<f64> = (0..order).flat_map(|i| (0..=i).map(move |j| pattern(i, j))).collect();
                assert_both_agree(order, &[], &input);
            }
        }
    }
}
