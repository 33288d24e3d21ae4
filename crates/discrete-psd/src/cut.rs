//! PSD {±1} matrices as cuts (Propositions 2 and 3).

use std::fmt;

use ndarray::{Array2, ArrayRef2};

use crate::{Entry, Error, Packing, SignedPacking, recognize_sign};

/// A split of `0..order` into two unnamed sides, one of which may be empty: the PSD {±1} matrix xx'.
///
/// ```
/// use discrete_psd::{Cut, ndarray::array};
///
/// let cut = Cut::from_sides([true, false, true]);
/// assert_eq!(cut.signs(), [1, -1, 1]);
/// assert_eq!(cut.to_partition().to_matrix(), (cut.to_matrix() + 1) / 2);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cut(pub(crate) SignedPacking);

impl Cut {
    /// The cut between the points marked `true` and those marked `false`.
    pub fn from_sides(sides: impl IntoIterator<Item = bool>) -> Self {
        let sides: Vec<bool> = sides.into_iter().collect();
        let whole = Packing { labels: vec![1; sides.len()], rank: sides.len().min(1) };
        Self(SignedPacking::new(whole, |point| sides[point]))
    }

    /// The cut of a PSD {±1} matrix.
    ///
    /// # Errors
    /// As [`recognize_sign`], and [`Error::NotPsd`] with the witness.
    pub fn from_matrix<T: Entry>(matrix: &ArrayRef2<T>) -> Result<Self, Error> {
        recognize_sign(matrix)?.into_result().map_err(Error::NotPsd)
    }

    /// The cut with matrix 2Y - J, where Y is the matrix of `partition` (Proposition 3).
    ///
    /// # Errors
    /// If a point is uncovered or there are more than two blocks.
    pub fn from_partition(partition: &Packing) -> Result<Self, Error> {
        if !partition.is_partition() || partition.rank() > 2 {
            return Err(Error::Invalid("a cut needs at most two blocks, which cover every point".into()));
        }
        Ok(Self::from_sides(partition.labels.iter().map(|&label| label == 1)))
    }

    /// The order of the matrix.
    pub fn order(&self) -> usize {
        self.0.order()
    }

    /// The vector x, with x_0 = 1.
    pub fn signs(&self) -> &[i8] {
        self.0.signs()
    }

    /// The side of point 0, then the other.
    pub fn sides(&self) -> [Vec<usize>; 2] {
        [1, -1].map(|sign| (0..self.order()).filter(|&point| self.signs()[point] == sign).collect())
    }

    /// x as a matrix P of one column, so that X = PP'.
    pub fn factor(&self) -> Array2<i8> {
        self.0.factor()
    }

    /// The matrix X.
    pub fn to_matrix(&self) -> Array2<i8> {
        self.0.to_matrix()
    }

    /// The partition into the sides, whose matrix is (X + J) / 2 (Proposition 3).
    pub fn to_partition(&self) -> Packing {
        Packing::from_labels(self.signs().iter().map(Some))
    }
}

impl fmt::Display for Cut {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_partition().fmt(out)
    }
}
