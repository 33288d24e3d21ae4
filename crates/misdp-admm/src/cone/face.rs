//! The face of the PSD cone whose matrices vanish on given vectors.

use misdp_linalg::{Matrix, cholesky, dot, solve_cholesky, transposed_product};

/// A vector that keeps less than this share of its length outside the span of the earlier ones adds nothing.
const INDEPENDENCE: f64 = 1e-6;

pub(crate) struct Face {
    order: usize,
    /// Vectors `v` of the reflections `I - vv'`. Each is one entry shorter than the last, and turns one null vector
    /// into the unit vector of its last index.
    reflectors: Vec<Vec<f64>>,
    /// Independent null vectors, exactly as given, in columns.
    null: Matrix,
    /// The dual basis of their span: `null * dual'` is the orthogonal projection onto it.
    dual: Matrix,
}

impl Face {
    /// The reflectors describe the matrix scaled by `scales` on both sides; the bases describe it unscaled.
    pub(crate) fn new(scales: &[f64], null_vectors: &[Vec<f64>]) -> Self {
        let order = scales.len();
        let mut reflectors: Vec<Vec<f64>> = Vec::new();
        let mut kept = Vec::new();
        for vector in null_vectors {
            let mut image: Vec<f64> = vector.iter().zip(scales).map(|(entry, scale)| entry / scale).collect();
            let whole = dot(&image, &image).sqrt();
            reflectors.iter().for_each(|reflector| reflect(reflector, &mut image));
            image.truncate(order - reflectors.len());
            let length = dot(&image, &image).sqrt();
            if length > INDEPENDENCE * whole
                && let Some(last) = image.last_mut()
            {
                let factor = (length * (length + last.abs())).sqrt().recip();
                *last += length.copysign(*last);
                reflectors.push(image.iter().map(|entry| entry * factor).collect());
                kept.push(vector);
            }
        }
        let null = Matrix::from_fn(order, kept.len(), |row, column| kept[column][row]);
        let mut dual = Matrix::zeros(order, kept.len());
        if !kept.is_empty() {
            let mut gram = Matrix::default();
            transposed_product(&mut gram, &null, &null);
            if cholesky(&mut gram).is_err() {
                return Self::new(scales, &[]);
            }
            for row in 0..order {
                let mut solution: Vec<f64> = kept.iter().map(|vector| vector[row]).collect();
                solve_cholesky(&gram, &mut solution);
                solution.iter().enumerate().for_each(|(column, &value)| dual.column_mut(column)[row] = value);
            }
        }
        Self { order, reflectors, null, dual }
    }

    pub(crate) fn order(&self) -> usize {
        self.order
    }

    /// The largest rank on the face.
    pub(crate) fn rank(&self) -> usize {
        self.order - self.reflectors.len()
    }

    pub(super) fn reflectors(&self) -> &[Vec<f64>] {
        &self.reflectors
    }

    pub(crate) fn null(&self) -> &Matrix {
        &self.null
    }

    pub(crate) fn dual(&self) -> &Matrix {
        &self.dual
    }

    /// An orthonormal basis of the complement of the null vectors, in columns.
    pub(super) fn basis(&self) -> Matrix {
        let mut basis = Matrix::from_fn(self.order, self.rank(), |row, column| f64::from(row == column));
        for column in 0..self.rank() {
            self.reflectors.iter().rev().for_each(|reflector| reflect(reflector, basis.column_mut(column)));
        }
        basis
    }
}

fn reflect(reflector: &[f64], vector: &mut [f64]) {
    let vector = &mut vector[..reflector.len()];
    let along = dot(reflector, vector);
    vector.iter_mut().zip(reflector).for_each(|(entry, direction)| *entry -= along * direction);
}
