//! Which entries of the sign vector are equal or opposite.

use misdp_lowrank::internal::Signed;
use serde::{Deserialize, Serialize};

/// The constraints contradict each other.
pub(crate) struct Conflict;

/// For each entry, the first entry of its class and the sign between them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Merging(Vec<Signed>);

/// A merging with its classes numbered in order of their first entries.
pub(crate) struct Classes {
    /// Each entry as a signed class.
    pub(crate) of: Vec<Signed>,
    /// The first entry of each class.
    pub(crate) leaders: Vec<Signed>,
}

impl Merging {
    pub(crate) fn identity(order: usize) -> Self {
        Self((0..order).map(|index| Signed::new(index, false)).collect())
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// The same value in terms of a class's first entry.
    #[inline]
    pub(crate) fn leader(&self, entry: Signed) -> Signed {
        entry.through(&self.0)
    }

    /// Makes two signed entries equal. Tells whether that is news.
    pub(crate) fn equate(&mut self, one: Signed, other: Signed) -> Result<bool, Conflict> {
        let (one, other) = (self.leader(one), self.leader(other));
        if one.index() == other.index() {
            return if one == other { Ok(false) } else { Err(Conflict) };
        }
        self.join(one, other);
        Ok(true)
    }

    /// Makes the first entries of two different classes, with these signs, equal.
    pub(crate) fn join(&mut self, one: Signed, other: Signed) {
        let (kept, gone) = (one.min(other), one.max(other));
        for entry in self.0.iter_mut().filter(|entry| entry.index() == gone.index()) {
            *entry = kept.negated_if(entry.is_negated() != gone.is_negated());
        }
    }

    pub(crate) fn classes(&self) -> Classes {
        let (mut of, mut leaders) = (Vec::<Signed>::with_capacity(self.0.len()), Vec::new());
        for (index, &leader) in self.0.iter().enumerate() {
            if leader.index() == index {
                of.push(Signed::new(leaders.len(), false));
                leaders.push(leader);
            } else {
                of.push(leader.through(&of));
            }
        }
        Classes { of, leaders }
    }

    pub(crate) fn admits(&self, signs: &[f64]) -> bool {
        self.0.iter().zip(signs).all(|(leader, &sign)| leader.sign() * signs[leader.index()] == sign)
    }
}
