//! Counting, in big integers.
//!
//! Build a matrix one point at a time. With k blocks open, a point opens a new block or has z + wk other choices, where
//! z is 1 if it may stay uncovered and w is the number of signs. So T(n,k) = T(n-1,k-1) + (z + wk) T(n-1,k), and
//!
//! ```text
//! T(n,r) = 1 / (w^r r!) * sum_j (-1)^(r-j) C(r,j) (z + wj)^n.
//! ```
//!
//! (z,w) = (0,1) gives the Stirling numbers S(n,r); (1,1) gives S(n+1,r+1), which is Theorem 4; (1,2) counts ternary
//! matrices. Each function takes O(r) powers. [`Family::count`](crate::Family::count) covers the other combinations.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Pow, Zero};

use crate::Alphabet;

/// The Stirling number of the second kind: partitions of `points` points into exactly `blocks` nonempty blocks.
pub fn stirling2(points: usize, blocks: usize) -> BigUint {
    Choices::PARTITIONS.exactly(points, blocks)
}

/// The Bell number: partitions of `points` points.
///
/// ```
/// assert_eq!(discrete_psd::count::bell(10).to_string(), "115975");
/// ```
pub fn bell(points: usize) -> BigUint {
    Choices::PARTITIONS.at_most(points, points)
}

/// The number of PSD matrices over `alphabet` with this order and rank at most `rank`.
///
/// For binary matrices this is Theorem 4. There are 2^(order-1) sign matrices, all of rank 1.
pub fn with_rank_at_most(alphabet: Alphabet, order: usize, rank: usize) -> BigUint {
    let choices = Choices::of(alphabet);
    choices.at_most(order, rank.min(Choices::rank_limit(alphabet)))
}

/// The number of PSD matrices over `alphabet` with this order and rank exactly `rank`.
pub fn with_rank(alphabet: Alphabet, order: usize, rank: usize) -> BigUint {
    if rank > Choices::rank_limit(alphabet) { BigUint::zero() } else { Choices::of(alphabet).exactly(order, rank) }
}

/// What a point may do other than open a block: the z and w of the module's recurrence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choices {
    pub(crate) uncovered: usize,
    pub(crate) signs: usize,
}

impl Choices {
    const PARTITIONS: Self = Self { uncovered: 0, signs: 1 };

    pub(crate) fn of(alphabet: Alphabet) -> Self {
        let uncovered = usize::from(alphabet != Alphabet::Sign);
        let signs = if alphabet == Alphabet::Binary { 1 } else { 2 };
        Self { uncovered, signs }
    }

    /// A second block would put zeros into a sign matrix.
    pub(crate) fn rank_limit(alphabet: Alphabet) -> usize {
        if alphabet == Alphabet::Sign { 1 } else { usize::MAX }
    }

    pub(crate) fn with_open(self, blocks: usize) -> usize {
        self.uncovered + self.signs * blocks
    }

    pub(crate) fn exactly(self, points: usize, blocks: usize) -> BigUint {
        if blocks > points { BigUint::zero() } else { self.inclusion_exclusion(points, blocks, false) }
    }

    pub(crate) fn at_most(self, points: usize, blocks: usize) -> BigUint {
        self.inclusion_exclusion(points, blocks.min(points), true)
    }

    /// Summing the closed form over all ranks up to r turns its sign (-1)^m into D(m) = wm D(m-1) + (-1)^m.
    fn inclusion_exclusion(self, points: usize, blocks: usize, cumulative: bool) -> BigUint {
        let mut sum = BigInt::zero();
        let mut weight = BigInt::zero();
        let mut binomial = BigInt::one();
        let mut divisor = BigInt::one();
        // `empty` is m, and r - j in the module's formula: the number of blocks that a term leaves empty.
        for empty in 0..=blocks {
            if empty > 0 {
                binomial = binomial * (blocks - empty + 1) / empty;
                divisor *= self.signs * empty;
            }
            let sign = if empty % 2 == 0 { 1 } else { -1 };
            let carried = if cumulative { self.signs * empty } else { 0 };
            weight = weight * carried + sign;
            let placements = Pow::pow(BigInt::from(self.with_open(blocks - empty)), points);
            sum += placements * (&binomial * &weight);
        }
        (sum / divisor).into_parts().1
    }
}
