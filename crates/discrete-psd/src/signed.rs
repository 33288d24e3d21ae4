//! PSD {0,±1} matrices as signed packings (Proposition 4, Corollary 4, Theorem 8).

use std::fmt;

use ndarray::{Array2, ArrayRef2};

use crate::packing::single_nonzeros;
use crate::{Alphabet, Cut, Entry, Error, Packing, recognize_ternary};

/// A [`Packing`] with a sign s_i on each covered point: the PSD {0,±1} matrix with X_ij = s_i s_j inside each block.
///
/// The least member of each block is positive, so two signed packings are equal iff their matrices are.
///
/// ```
/// use discrete_psd::{SignedPacking, ndarray::array};
///
/// let signed = SignedPacking::from_matrix(&array![[1, 0, -1], [0, 1, 0], [-1, 0, 1]])?;
/// assert_eq!(signed.to_string(), "{{+0, -2}, {+1}}");
/// assert_eq!(signed.factor(), array![[1, 0], [0, 1], [-1, 0]]);
/// # Ok::<(), discrete_psd::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SignedPacking {
    pub(crate) packing: Packing,
    pub(crate) signs: Vec<i8>,
}

impl SignedPacking {
    /// Signs a packing: a covered point is negative where `is_negative` says so, up to flipping whole blocks.
    pub fn new(packing: Packing, mut is_negative: impl FnMut(usize) -> bool) -> Self {
        let mut leading = vec![None; packing.rank()];
        let sign = |point: usize| {
            let Some(block) = packing.block_of(point) else { return 0 };
            let negative = is_negative(point);
            if *leading[block].get_or_insert(negative) == negative { 1 } else { -1 }
        };
        let signs = (0..packing.order()).map(sign).collect();
        Self { packing, signs }
    }

    /// The signed packing of a PSD {0,±1} matrix.
    ///
    /// # Errors
    /// As [`recognize_ternary`], and [`Error::NotPsd`] with the witness.
    pub fn from_matrix<T: Entry>(matrix: &ArrayRef2<T>) -> Result<Self, Error> {
        recognize_ternary(matrix)?.into_result().map_err(Error::NotPsd)
    }

    /// The signed packing whose matrix is PP', for a ternary P with at most one nonzero entry in each row.
    ///
    /// # Errors
    /// Names an entry that is not ternary, or a row with two nonzero entries.
    pub fn from_factor<T: Entry>(factor: &ArrayRef2<T>) -> Result<Self, Error> {
        let factor = Alphabet::Ternary.read_rectangular(factor)?;
        Ok(Self::new(Packing::from_labels(single_nonzeros(&factor)?), |point| factor.row(point).sum() < 0))
    }

    /// The order of the matrix.
    pub fn order(&self) -> usize {
        self.packing.order()
    }

    /// The rank of the matrix.
    pub fn rank(&self) -> usize {
        self.packing.rank()
    }

    /// The blocks without their signs: the packing of the matrix of absolute values.
    pub fn support(&self) -> &Packing {
        &self.packing
    }

    /// The sign of each point; 0 for an uncovered one.
    pub fn signs(&self) -> &[i8] {
        &self.signs
    }

    /// The order p of the points for which `X[p[i], p[j]]` is a direct sum of blocks bb' and then a zero block.
    pub fn permutation(&self) -> Vec<usize> {
        self.packing.permutation()
    }

    /// The ternary P with one column per block such that X = PP'. Its columns are the vectors of Theorem 8.
    pub fn factor(&self) -> Array2<i8> {
        let entry = |(point, block)| if self.packing.block_of(point) == Some(block) { self.signs[point] } else { 0 };
        Array2::from_shape_fn((self.order(), self.rank()), entry)
    }

    /// The matrix X.
    pub fn to_matrix(&self) -> Array2<i8> {
        let entry = |(i, j)| i8::from(self.packing.together(i, j)) * self.signs[i] * self.signs[j];
        Array2::from_shape_fn((self.order(), self.order()), entry)
    }

    /// The packing with the same matrix, if that is binary.
    pub fn to_packing(&self) -> Option<Packing> {
        (!self.signs.contains(&-1)).then(|| self.packing.clone())
    }

    /// The cut with the same matrix, if that has no zero.
    pub fn to_cut(&self) -> Option<Cut> {
        (self.rank() <= 1 && self.packing.is_partition()).then(|| Cut(self.clone()))
    }
}

impl From<Packing> for SignedPacking {
    fn from(packing: Packing) -> Self {
        Self::new(packing, |_| false)
    }
}

impl From<Cut> for SignedPacking {
    fn from(cut: Cut) -> Self {
        cut.0
    }
}

impl fmt::Display for SignedPacking {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.packing.write(out, |point| if self.signs[point] < 0 { "-" } else { "+" })
    }
}
