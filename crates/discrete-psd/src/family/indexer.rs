//! Ranking, unranking and uniform sampling, from the number of ways to finish each prefix of a word.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};
use rand::RngCore;

use super::{Family, Member};
use crate::Error;

const TABLE_LIMIT_MIB: usize = 1024;

/// Numbers the members of a [`Family`] from 0, in the order of its enumeration.
///
/// Combinatorics calls this ranking; here "rank" always means the rank of a matrix. Each query takes O(order)
/// operations on big integers.
///
/// ```
/// use discrete_psd::{BigUint, Family};
///
/// let indexer = Family::signed_packings(40).with_rank(3).indexer()?;
/// let index = BigUint::from(10u8).pow(30);
/// let member = indexer.member(&index).unwrap();
/// assert_eq!((member.rank(), indexer.index_of(&member)), (3, Some(index)));
/// # Ok::<(), discrete_psd::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Indexer<M> {
    family: Family<M>,
    /// `completions[point][open]`: the ways to fill in the points from `point` on when `open` blocks are open.
    completions: Vec<Vec<BigUint>>,
}

impl<M: Member> Indexer<M> {
    pub(super) fn new(family: Family<M>) -> Result<Self, Error> {
        let Family { order, least_rank, greatest_rank, choices, .. } = family;
        let size = table_mebibytes(order, greatest_rank, choices.with_open(greatest_rank.min(u32::MAX as usize)));
        if size > TABLE_LIMIT_MIB {
            return Err(Error::TooLarge { what: "the size of the table in MiB", size, limit: TABLE_LIMIT_MIB });
        }
        let mut completions = vec![Vec::new(); order + 1];
        completions[order] = (0..=greatest_rank).map(|open| u8::from(open >= least_rank).into()).collect();
        for point in (0..order).rev() {
            let later: &[BigUint] = &completions[point + 1];
            let ways =
                |open: usize| &later[open] * choices.with_open(open) + later.get(open + 1).unwrap_or(&BigUint::ZERO);
            completions[point] = (0..=greatest_rank.min(point)).map(ways).collect();
        }
        Ok(Self { family, completions })
    }

    /// The number of members.
    pub fn count(&self) -> &BigUint {
        &self.completions[0][0]
    }

    /// The number of `member`; `None` if it is not in the family.
    pub fn index_of(&self, member: &M) -> Option<BigUint> {
        if !self.family.contains(member) {
            return None;
        }
        let (packing, signs) = member.parts();
        let (mut index, mut open) = (BigUint::zero(), 0);
        for (point, &label) in packing.labels.iter().enumerate() {
            let earlier_letters = label.checked_sub(1).map_or(0, |block| self.family.choices.with_open(block))
                + usize::from(signs.get(point) == Some(&-1));
            index += &self.completions[point + 1][open] * earlier_letters;
            open = open.max(label);
        }
        Some(index)
    }

    /// The member with this number; `None` if it is not below [`count`](Self::count).
    pub fn member(&self, index: &BigUint) -> Option<M> {
        if index >= self.count() {
            return None;
        }
        let choices = self.family.choices;
        let mut member = M::blank(self.family.order);
        let (packing, signs) = member.parts_mut();
        let mut rest = index.clone();
        for point in 0..self.family.order {
            let per_letter = &self.completions[point + 1][packing.rank];
            let without_opening = per_letter * choices.with_open(packing.rank);
            let (label, sign) = if rest >= without_opening {
                rest -= without_opening;
                packing.rank += 1;
                (packing.rank, 1)
            } else {
                let (letter, remainder) = rest.div_rem(per_letter);
                rest = remainder;
                let joined = letter.to_usize()?.checked_sub(choices.uncovered);
                joined.map_or((0, 0), |letter| (letter / choices.signs + 1, [1, -1][letter % choices.signs]))
            };
            packing.labels[point] = label;
            if let Some(slot) = signs.get_mut(point) {
                *slot = sign;
            }
        }
        Some(member)
    }

    /// A member drawn exactly uniformly, with a generator of `rand` 0.9; `None` if the family is empty.
    pub fn sample<R: RngCore + ?Sized>(&self, random: &mut R) -> Option<M> {
        if self.count().is_zero() {
            return None;
        }
        let bits = self.count().bits();
        let mut bytes = vec![0; bits.div_ceil(8) as usize];
        // At least half of all draws are below the count.
        loop {
            random.fill_bytes(&mut bytes);
            if let Some(member) = self.member(&(BigUint::from_bytes_le(&bytes) >> (bits.next_multiple_of(8) - bits))) {
                return Some(member);
            }
        }
    }
}

/// An upper estimate: an entry for a prefix of p points is below (letters + 1)^(order - p).
fn table_mebibytes(order: usize, rank: usize, letters: usize) -> usize {
    let (order, width) = (order as f64, rank as f64 + 1.0);
    let digits = width * (order * order - order * width + width * width / 3.0) / 2.0;
    let bytes = digits * (letters as f64 + 1.0).log2() / 8.0 + order * (width + 1.0) * 32.0;
    (bytes / f64::from(1 << 20)) as usize
}
