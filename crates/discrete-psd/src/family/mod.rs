//! Sets of PSD matrices: counting, lazy enumeration, numbering and uniform sampling.
//!
//! A member is a word with one letter per point. A point stays uncovered, joins an earlier block (first with a plus,
//! then with a minus) or opens a block, in that order; members are listed and numbered in the order of their words.

mod cursor;
mod indexer;

use std::marker::PhantomData;

use num_bigint::BigUint;
use num_traits::Zero;

pub use self::cursor::{Cursor, Iter};
pub use self::indexer::Indexer;
use crate::count::Choices;
use crate::{Alphabet, Cut, Error, Packing, SignedPacking};

mod sealed {
    use crate::{Alphabet, Packing};

    pub trait Member: Clone {
        const ALPHABET: Alphabet;
        /// Storage of the right size, to be overwritten.
        fn blank(order: usize) -> Self;
        /// The blocks and the signs; a plain packing has no signs.
        fn parts(&self) -> (&Packing, &[i8]);
        fn parts_mut(&mut self) -> (&mut Packing, &mut [i8]);
    }
}

/// [`Packing`], [`Cut`] or [`SignedPacking`]. The trait is sealed.
pub trait Member: sealed::Member {}

impl Member for Packing {}
impl sealed::Member for Packing {
    const ALPHABET: Alphabet = Alphabet::Binary;
    fn blank(order: usize) -> Self {
        Self::empty(order)
    }
    fn parts(&self) -> (&Packing, &[i8]) {
        (self, &[])
    }
    #[inline]
    fn parts_mut(&mut self) -> (&mut Packing, &mut [i8]) {
        (self, &mut [])
    }
}

impl Member for SignedPacking {}
impl sealed::Member for SignedPacking {
    const ALPHABET: Alphabet = Alphabet::Ternary;
    fn blank(order: usize) -> Self {
        Packing::empty(order).into()
    }
    fn parts(&self) -> (&Packing, &[i8]) {
        (&self.packing, &self.signs)
    }
    #[inline]
    fn parts_mut(&mut self) -> (&mut Packing, &mut [i8]) {
        (&mut self.packing, &mut self.signs)
    }
}

impl Member for Cut {}
impl sealed::Member for Cut {
    const ALPHABET: Alphabet = Alphabet::Sign;
    fn blank(order: usize) -> Self {
        Self(SignedPacking::blank(order))
    }
    fn parts(&self) -> (&Packing, &[i8]) {
        self.0.parts()
    }
    #[inline]
    fn parts_mut(&mut self) -> (&mut Packing, &mut [i8]) {
        self.0.parts_mut()
    }
}

/// The PSD matrices of one order and alphabet, optionally with bounds on the rank or a unit diagonal.
///
/// ```
/// use discrete_psd::Family;
///
/// let family = Family::packings(4).with_rank_at_most(2); // the paper's D(4,2)
/// assert_eq!(family.count().to_string(), "41");
/// assert_eq!(family.iter().filter(|packing| packing.is_partition()).count(), 8);
/// ```
#[derive(Debug, PartialEq, Eq)]
pub struct Family<M> {
    order: usize,
    least_rank: usize,
    greatest_rank: usize,
    choices: Choices,
    member: PhantomData<fn() -> M>,
}

impl<M> Clone for Family<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Family<M> {}

impl Family<Packing> {
    /// The PSD {0,1} matrices of this order.
    pub fn packings(order: usize) -> Self {
        Self::new(order)
    }
}

impl Family<Cut> {
    /// The PSD {±1} matrices of this order.
    pub fn cuts(order: usize) -> Self {
        Self::new(order)
    }
}

impl Family<SignedPacking> {
    /// The PSD {0,±1} matrices of this order.
    pub fn signed_packings(order: usize) -> Self {
        Self::new(order)
    }
}

impl<M: Member> Family<M> {
    fn new(order: usize) -> Self {
        let greatest_rank = order.min(Choices::rank_limit(M::ALPHABET));
        Self { order, least_rank: 0, greatest_rank, choices: Choices::of(M::ALPHABET), member: PhantomData }
    }

    /// Keeps the members of rank at most `rank`.
    #[must_use]
    pub fn with_rank_at_most(self, rank: usize) -> Self {
        Self { greatest_rank: self.greatest_rank.min(rank), ..self }
    }

    /// Keeps the members of rank at least `rank`.
    #[must_use]
    pub fn with_rank_at_least(self, rank: usize) -> Self {
        Self { least_rank: self.least_rank.max(rank), ..self }
    }

    /// Keeps the members of rank exactly `rank`.
    #[must_use]
    pub fn with_rank(self, rank: usize) -> Self {
        self.with_rank_at_least(rank).with_rank_at_most(rank)
    }

    /// Keeps the members that cover every point. Among packings these are the set partitions.
    #[must_use]
    pub fn with_unit_diagonal(self) -> Self {
        Self { choices: Choices { uncovered: 0, ..self.choices }, ..self }
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        let needs_a_block = self.order > 0 && self.choices.uncovered == 0;
        self.least_rank.max(needs_a_block.into()) > self.greatest_rank
    }

    /// Whether `member` belongs to the family.
    pub fn contains(&self, member: &M) -> bool {
        let (packing, _) = member.parts();
        packing.order() == self.order
            && (self.least_rank..=self.greatest_rank).contains(&packing.rank())
            && (self.choices.uncovered == 1 || packing.is_partition())
    }

    /// The number of members, from a closed form.
    pub fn count(&self) -> BigUint {
        if self.is_empty() {
            return BigUint::zero();
        }
        let up_to = |rank: usize| self.choices.at_most(self.order, rank);
        up_to(self.greatest_rank) - self.least_rank.checked_sub(1).map_or_else(BigUint::zero, up_to)
    }

    /// Lends out each member in turn, without allocating.
    pub fn cursor(&self) -> Cursor<M> {
        Cursor::new(*self)
    }

    /// Yields each member in turn as a value of its own.
    pub fn iter(&self) -> Iter<M> {
        Iter(self.cursor())
    }

    /// Builds the table for numbering and sampling members: order times rank big integers.
    ///
    /// # Errors
    /// If the table could exceed 1 GiB, which with no bound on the rank happens beyond about order 1,500.
    pub fn indexer(&self) -> Result<Indexer<M>, Error> {
        Indexer::new(*self)
    }
}

impl<M: Member> IntoIterator for Family<M> {
    type Item = M;
    type IntoIter = Iter<M>;

    fn into_iter(self) -> Iter<M> {
        self.iter()
    }
}

impl<M: Member> IntoIterator for &Family<M> {
    type Item = M;
    type IntoIter = Iter<M>;

    fn into_iter(self) -> Iter<M> {
        self.iter()
    }
}
