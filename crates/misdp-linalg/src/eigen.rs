//! The eigen-decomposition of a symmetric matrix.

use std::fmt;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{ColMut, Par};

use crate::Matrix;

/// The matrix has an entry that is not finite, or the iteration did not converge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoConvergence;

impl fmt::Display for NoConvergence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the eigenvalue iteration did not converge")
    }
}

impl std::error::Error for NoConvergence {}

/// Eigenvalues and eigenvectors of symmetric matrices, with scratch space that is kept between calls.
#[derive(Default)]
pub struct Eigen {
    values: Vec<f64>,
    vectors: Matrix,
    scratch: Option<MemBuffer>,
}

impl Eigen {
    /// An empty workspace.
    pub fn new() -> Self {
        Self::default()
    }

    /// Computes the eigenvalues and eigenvectors of a symmetric matrix, given by its lower triangle.
    pub fn decompose(&mut self, matrix: &Matrix) -> Result<(), NoConvergence> {
        self.run(matrix, ComputeEigenvectors::Yes)
    }

    /// Computes only the eigenvalues, and returns them in ascending order.
    pub fn values_of(&mut self, matrix: &Matrix) -> Result<&[f64], NoConvergence> {
        self.run(matrix, ComputeEigenvectors::No).map(|()| self.values())
    }

    /// The eigenvalues of the last matrix, in ascending order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Orthonormal eigenvectors from the last [`decompose`](Self::decompose): column `k` belongs to value `k`.
    pub fn vectors(&self) -> &Matrix {
        &self.vectors
    }

    fn run(&mut self, matrix: &Matrix, wanted: ComputeEigenvectors) -> Result<(), NoConvergence> {
        let order = matrix.rows();
        assert_eq!(order, matrix.columns());
        if !(0..order).all(|column| matrix.column(column)[column..].iter().all(|value| value.is_finite())) {
            return Err(NoConvergence);
        }
        self.values.resize(order, 0.0);
        let with_vectors = wanted == ComputeEigenvectors::Yes;
        self.vectors.reset(order, if with_vectors { order } else { 0 });
        if order == 0 {
            return Ok(());
        }
        let needed = self_adjoint_evd_scratch::<f64>(order, wanted, Par::Seq, Default::default());
        self.scratch.take_if(|scratch| !MemStack::new(scratch).can_hold(needed));
        let stack = MemStack::new(self.scratch.get_or_insert_with(|| MemBuffer::new(needed)));
        let values = ColMut::from_slice_mut(&mut self.values).as_diagonal_mut();
        let vectors = with_vectors.then(|| self.vectors.view_mut());
        self_adjoint_evd(matrix.view(), values, vectors, Par::Seq, stack, Default::default())
            .map_err(|_| NoConvergence)?;
        if self.values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(NoConvergence) }
    }
}

impl fmt::Debug for Eigen {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Eigen").field("values", &self.values).finish_non_exhaustive()
    }
}
