//! Second-order cones as arrow blocks.
//!
//! By the Schur complement, `t >= |x|` exactly when `[t x'; x tI]` is PSD, and `2st >= |x|^2` with `s, t >= 0` exactly
//! when `[2s x'; x tI]` is. Proofs and the checkpoints of release 0.1.0 refer to these very blocks, in this order.

use std::borrow::Cow;

use crate::{Cone, Expr, Lmi, Membership, Model, Set};

/// A block costs the cube of its order, so a cone with more members is better left a cone.
pub const LARGEST_SMALL_CONE: usize = 100;
/// No block repeats the terms of its diagonal more often than this in all.
const MOST_DIAGONAL_TERMS: usize = 20_000_000;
const LARGEST_ORDER: usize = 100_000;

/// Which second-order cones become blocks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrows {
    /// Those that the checker and the engines take as blocks.
    Small,
    /// All that fit in memory.
    All,
}

impl Arrows {
    /// Whether the membership is one of them.
    pub fn include(self, membership: &Membership) -> bool {
        let Set::Cone(cone @ (Cone::SecondOrder | Cone::RotatedSecondOrder)) = membership.set() else { return false };
        let members = membership.members();
        let diagonal_terms = members.len().saturating_mul(members[cone.base_count() - 1].terms().len());
        let largest = if self == Self::Small { LARGEST_SMALL_CONE } else { LARGEST_ORDER };
        members.len() <= largest && diagonal_terms <= MOST_DIAGONAL_TERMS
    }
}

/// The order of a second-order cone's block, and its lower triangle row by row.
pub fn arrow(cone: &Cone, members: &[Expr]) -> (usize, Vec<(usize, usize, Expr)>) {
    let is_rotated = *cone == Cone::RotatedSecondOrder;
    let (bases, tail) = members.split_at(cone.base_count());
    let diagonal = &bases[bases.len() - 1];
    let mut entries = vec![(0, 0, &bases[0] * if is_rotated { 2.0 } else { 1.0 })];
    if is_rotated && tail.is_empty() {
        entries.push((1, 1, diagonal.clone()));
        return (2, entries);
    }
    for (row, member) in (1..).zip(tail) {
        entries.extend([(row, 0, member.clone()), (row, row, diagonal.clone())]);
    }
    (tail.len() + 1, entries)
}

impl Model {
    /// The same model with blocks, after its own, in the place of some second-order cones.
    #[doc(hidden)]
    pub fn with_arrows(&self, arrows: Arrows) -> Cow<'_, Self> {
        if !self.memberships.iter().any(|membership| arrows.include(membership)) {
            return Cow::Borrowed(self);
        }
        let mut model = self.clone();
        for membership in std::mem::take(&mut model.memberships) {
            match &membership.set {
                Set::Cone(cone) if arrows.include(&membership) => {
                    let (order, entries) = arrow(cone, &membership.members);
                    let mut lmi = Lmi::new(order);
                    entries.iter().for_each(|(row, column, entry)| lmi.push(*row, *column, entry));
                    model.lmis.push(lmi);
                }
                _ => model.memberships.push(membership),
            }
        }
        Cow::Owned(model)
    }
}
