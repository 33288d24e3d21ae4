//! PSD {0,1} matrices as packings (Theorem 1, Corollary 1).

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;

use ndarray::{Array2, ArrayRef2};

use crate::{Alphabet, Entry, Error, recognize_binary};

/// Disjoint nonempty subsets of `0..order`, called blocks: the PSD {0,1} matrix with X_ij = 1 iff i and j share a block.
///
/// Blocks are numbered by their least members, so two packings are equal iff their matrices are.
///
/// ```
/// use discrete_psd::{Packing, ndarray::array};
///
/// let packing = Packing::from_blocks(4, [vec![3], vec![2, 0]])?;
/// assert_eq!(packing.blocks(), [vec![0, 2], vec![3]]);
/// assert_eq!(packing.factor(), array![[1, 0], [0, 0], [1, 0], [0, 1]]);
/// assert_eq!(packing.permutation(), [0, 2, 3, 1]);
/// # Ok::<(), discrete_psd::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Packing {
    /// 0 for an uncovered point, else one more than the number of its block.
    pub(crate) labels: Vec<usize>,
    pub(crate) rank: usize,
}

impl Packing {
    /// The packing with no block, whose matrix is zero.
    pub fn empty(order: usize) -> Self {
        Self { labels: vec![0; order], rank: 0 }
    }

    /// Puts points with equal labels in one block, and leaves those with `None` uncovered.
    pub fn from_labels<L: Eq + Hash>(labels: impl IntoIterator<Item = Option<L>>) -> Self {
        let mut numbers = HashMap::new();
        let mut number = |label: L| {
            let next = numbers.len() + 1;
            *numbers.entry(label).or_insert(next)
        };
        let labels = labels.into_iter().map(|label| label.map_or(0, &mut number)).collect();
        Self { labels, rank: numbers.len() }
    }

    /// The packing with these blocks, in any order. Empty blocks are ignored.
    ///
    /// # Errors
    /// If a point is out of range or listed twice.
    pub fn from_blocks<B: AsRef<[usize]>>(order: usize, blocks: impl IntoIterator<Item = B>) -> Result<Self, Error> {
        let mut labels = vec![None; order];
        for (number, block) in blocks.into_iter().enumerate() {
            for &point in block.as_ref() {
                let outside = || Error::Invalid(format!("point {point} is not below the order, {order}"));
                if labels.get_mut(point).ok_or_else(outside)?.replace(number).is_some() {
                    return Err(Error::Invalid(format!("point {point} is listed twice")));
                }
            }
        }
        Ok(Self::from_labels(labels))
    }

    /// The packing of a PSD {0,1} matrix.
    ///
    /// # Errors
    /// As [`recognize_binary`], and [`Error::NotPsd`] with the witness.
    pub fn from_matrix<T: Entry>(matrix: &ArrayRef2<T>) -> Result<Self, Error> {
        recognize_binary(matrix)?.into_result().map_err(Error::NotPsd)
    }

    /// The packing whose matrix is PP', for a binary P with at most one 1 in each row (the paper's (2)).
    ///
    /// # Errors
    /// Names an entry that is not binary, or a row with two ones.
    pub fn from_factor<T: Entry>(factor: &ArrayRef2<T>) -> Result<Self, Error> {
        let factor = Alphabet::Binary.read_rectangular(factor)?;
        Ok(Self::from_labels(single_nonzeros(&factor)?))
    }

    /// The inverse of [`to_partition`](Self::to_partition): drops the last point, and the block that holds it.
    ///
    /// # Errors
    /// If `partition` has no point or leaves one uncovered.
    pub fn from_partition(partition: &Self) -> Result<Self, Error> {
        match partition.labels.split_last() {
            Some((last, rest)) if partition.is_partition() => {
                Ok(Self::from_labels(rest.iter().map(|label| (label != last).then_some(label))))
            }
            _ => Err(Error::Invalid("a partition must have a point, and cover every point".into())),
        }
    }

    /// The number of points, which is the order of the matrix.
    pub fn order(&self) -> usize {
        self.labels.len()
    }

    /// The number of blocks, which is the rank of the matrix.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The number of the block that holds `point`; `None` if it is uncovered or out of range.
    #[inline]
    pub fn block_of(&self, point: usize) -> Option<usize> {
        self.labels.get(point)?.checked_sub(1)
    }

    /// The blocks, each in increasing order.
    pub fn blocks(&self) -> Vec<Vec<usize>> {
        let mut blocks = vec![Vec::new(); self.rank];
        for (point, &label) in self.labels.iter().enumerate().filter(|(_, label)| **label != 0) {
            blocks[label - 1].push(point);
        }
        blocks
    }

    /// The points in no block: the zero rows of the matrix.
    pub fn uncovered(&self) -> Vec<usize> {
        (0..self.order()).filter(|&point| self.labels[point] == 0).collect()
    }

    /// Whether every point is covered, so that the diagonal is all ones (Proposition 1).
    pub fn is_partition(&self) -> bool {
        !self.labels.contains(&0)
    }

    /// The order p of the points for which `X[p[i], p[j]]` is a direct sum of all-ones blocks and then a zero block.
    pub fn permutation(&self) -> Vec<usize> {
        self.blocks().into_iter().flatten().chain(self.uncovered()).collect()
    }

    /// The binary P with one column per block such that X = PP'.
    pub fn factor(&self) -> Array2<i8> {
        Array2::from_shape_fn((self.order(), self.rank), |(point, block)| (self.labels[point] == block + 1).into())
    }

    /// The matrix X.
    pub fn to_matrix(&self) -> Array2<i8> {
        Array2::from_shape_fn((self.order(), self.order()), |(i, j)| self.together(i, j).into())
    }

    /// The partition of one more point, in which the new last point joins the uncovered ones (Theorem 4's bijection).
    pub fn to_partition(&self) -> Self {
        Self::from_labels(self.labels.iter().copied().chain([0]).map(Some))
    }

    pub(crate) fn together(&self, i: usize, j: usize) -> bool {
        self.labels[i] != 0 && self.labels[i] == self.labels[j]
    }

    /// Writes the blocks as a set of sets, with a prefix before each point.
    pub(crate) fn write(&self, out: &mut fmt::Formatter<'_>, prefix: impl Fn(usize) -> &'static str) -> fmt::Result {
        let braced = |items: Vec<String>| format!("{{{}}}", items.join(", "));
        let block =
            |block: Vec<usize>| braced(block.iter().map(|&point| format!("{}{point}", prefix(point))).collect());
        out.write_str(&braced(self.blocks().into_iter().map(block).collect()))
    }
}

impl fmt::Display for Packing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(out, |_| "")
    }
}

/// For each row, the column of its only nonzero entry.
pub(crate) fn single_nonzeros(factor: &Array2<i64>) -> Result<Vec<Option<usize>>, Error> {
    let single = |row: usize| {
        let mut columns = (0..factor.ncols()).filter(|&column| factor[[row, column]] != 0);
        match (columns.next(), columns.next()) {
            (Some(first), Some(second)) => {
                Err(Error::Invalid(format!("entries [{row}, {first}] and [{row}, {second}] are both nonzero")))
            }
            (first, _) => Ok(first),
        }
    };
    (0..factor.nrows()).map(single).collect()
}
