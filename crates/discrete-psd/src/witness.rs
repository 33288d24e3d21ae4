//! Short proofs that a ternary matrix is not PSD.

use std::fmt;

use ndarray::{Array1, ArrayRef2};

use crate::Entry;
use crate::scalar::ternary;

/// A vector v with one to three nonzero entries, each ±1, such that v'Xv < 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Witness {
    order: usize,
    indices: Vec<usize>,
    coefficients: Vec<i8>,
    value: i8,
}

impl Witness {
    /// Where v is not zero, in increasing order.
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    /// The entries of v at [`indices`](Self::indices).
    pub fn coefficients(&self) -> &[i8] {
        &self.coefficients
    }

    /// v'Xv, which is negative.
    pub fn value(&self) -> i64 {
        self.value.into()
    }

    /// The whole of v.
    pub fn to_vector(&self) -> Array1<i8> {
        let mut vector = Array1::zeros(self.order);
        for (&index, &coefficient) in self.indices.iter().zip(&self.coefficients) {
            vector[index] = coefficient;
        }
        vector
    }

    /// A witness of least support among three indices, which may repeat, of a symmetric ternary matrix.
    pub(crate) fn among<T: Entry>(matrix: &ArrayRef2<T>, suspects: [usize; 3]) -> Option<Self> {
        let mut suspects = suspects.to_vec();
        suspects.sort_unstable();
        suspects.dedup();
        let candidate = |code: usize| {
            let digits = [1, 3, 9].map(|place| [0i8, 1, -1][code / place % 3]);
            let terms = || suspects.iter().copied().zip(digits).filter(|term| term.1 != 0);
            let product = |(i, a): (usize, i8), (j, b): (usize, i8)| a * b * ternary(matrix[[i, j]]).unwrap_or(0);
            let value: i8 = terms().flat_map(|left| terms().map(move |right| product(left, right))).sum();
            (value < 0 && terms().next()?.1 > 0).then(|| {
                let (indices, coefficients) = terms().unzip();
                Self { order: matrix.nrows(), indices, coefficients, value }
            })
        };
        (1..3usize.pow(suspects.len() as u32)).filter_map(candidate).min_by_key(|witness| witness.indices.len())
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "v'Xv = {} for v = {:?} at indices {:?}", self.value, self.coefficients, self.indices)
    }
}
