//! Enumeration: an odometer over the words of a family.

use std::iter::FusedIterator;

use super::{Family, Member};
use crate::Alphabet;

/// Walks a [`Family`], changing one member in place.
///
/// ```
/// let mut cursor = discrete_psd::Family::packings(7).cursor();
/// let mut of_rank_two = 0;
/// while let Some(packing) = cursor.advance() {
///     of_rank_two += usize::from(packing.rank() == 2);
/// }
/// assert_eq!(of_rank_two, 966);
/// ```
#[derive(Clone, Debug)]
pub struct Cursor<M> {
    family: Family<M>,
    member: M,
    /// For each point, the number of blocks that earlier points opened.
    open_before: Vec<usize>,
    stage: Stage,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Fresh,
    Running,
    Finished,
}

impl<M: Member> Cursor<M> {
    const SIGNED: bool = !matches!(M::ALPHABET, Alphabet::Binary);

    pub(super) fn new(family: Family<M>) -> Self {
        let stage = if family.is_empty() { Stage::Finished } else { Stage::Fresh };
        Self { family, member: M::blank(family.order), open_before: vec![0; family.order], stage }
    }

    /// Moves to the next member and lends it; `None` once all have been seen.
    #[inline]
    pub fn advance(&mut self) -> Option<&M> {
        let (start, open) = match self.stage {
            Stage::Fresh => (0, 0),
            Stage::Running => self.increment()?,
            Stage::Finished => return None,
        };
        self.stage = Stage::Running;
        self.reset_from(start, open);
        Some(&self.member)
    }

    /// Raises the last letter that can be raised. Returns the next point, and the number of blocks open before it.
    #[inline]
    fn increment(&mut self) -> Option<(usize, usize)> {
        let (packing, signs) = self.member.parts_mut();
        for point in (0..self.family.order).rev() {
            let (label, open) = (packing.labels[point], self.open_before[point]);
            if Self::SIGNED && label <= open && signs[point] == 1 {
                signs[point] = -1;
                return Some((point + 1, open));
            }
            if label <= open && label < self.family.greatest_rank {
                packing.labels[point] = label + 1;
                if Self::SIGNED {
                    signs[point] = 1;
                }
                return Some((point + 1, open.max(label + 1)));
            }
        }
        self.stage = Stage::Finished;
        None
    }

    /// Gives the points from `start` on the least letters that still reach the least rank.
    #[inline]
    fn reset_from(&mut self, start: usize, mut open: usize) {
        let Family { order, least_rank, choices, .. } = self.family;
        let (packing, signs) = self.member.parts_mut();
        for point in start..order {
            self.open_before[point] = open;
            let label = if open + (order - point) <= least_rank { open + 1 } else { 1 - choices.uncovered };
            packing.labels[point] = label;
            if Self::SIGNED {
                signs[point] = (label != 0).into();
            }
            open = open.max(label);
        }
        packing.rank = open;
    }
}

/// The members of a [`Family`] as owned values. A [`Cursor`] is faster where borrowing each one is enough.
#[derive(Clone, Debug)]
pub struct Iter<M>(pub(super) Cursor<M>);

impl<M: Member> Iterator for Iter<M> {
    type Item = M;

    fn next(&mut self) -> Option<M> {
        self.0.advance().cloned()
    }
}

impl<M: Member> FusedIterator for Iter<M> {}
