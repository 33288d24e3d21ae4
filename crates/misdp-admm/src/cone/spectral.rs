//! The projection in double precision, from an eigen-decomposition.

use misdp_linalg::{Eigen, Matrix, gram, product, transposed_product};

use super::{Face, pack, unpack};

pub(super) struct Spectral {
    /// Absent where the face is the whole cone.
    basis: Option<Matrix>,
    eigen: Eigen,
    matrix: Matrix,
    work: Matrix,
}

impl Spectral {
    pub(super) fn new(face: &Face) -> Self {
        let basis = (face.rank() < face.order()).then(|| face.basis());
        Self { basis, eigen: Eigen::new(), matrix: Matrix::default(), work: Matrix::default() }
    }

    pub(super) fn project(&mut self, order: usize, input: &[f64], output: &mut [f64]) {
        unpack(order, input, &mut self.matrix);
        if let Some(basis) = &self.basis {
            product(&mut self.work, &self.matrix, basis);
            transposed_product(&mut self.matrix, basis, &self.work);
        }
        if self.eigen.decompose(&self.matrix).is_err() {
            return output.fill(f64::NAN);
        }
        let (values, vectors) = (self.eigen.values(), self.eigen.vectors());
        let first = values.partition_point(|&value| value <= 0.0);
        if first == values.len() {
            return output.fill(0.0);
        }
        self.work.reset(values.len(), values.len() - first);
        for (column, value) in values[first..].iter().enumerate() {
            let (root, vector) = (value.sqrt(), vectors.column(first + column));
            self.work.column_mut(column).iter_mut().zip(vector).for_each(|(entry, source)| *entry = root * source);
        }
        if let Some(basis) = &self.basis {
            product(&mut self.matrix, basis, &self.work);
            std::mem::swap(&mut self.matrix, &mut self.work);
        }
        gram(&mut self.matrix, &self.work);
        pack(&self.matrix, output);
    }
}
