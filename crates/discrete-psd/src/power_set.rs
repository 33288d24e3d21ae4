//! Packings as the stable sets of the power-set graph.

use crate::{Error, Packing};

/// The graph on the nonempty subsets of `0..order` in which two subsets are adjacent iff they meet.
///
/// A vertex is a bit mask. Its stable sets are exactly the packings. The bijection is between vertices of the two
/// polytopes only: their dimensions differ from order 3 on.
///
/// ```
/// use discrete_psd::{Packing, PowerSetGraph};
///
/// let graph = PowerSetGraph::new(3)?;
/// assert_eq!(graph.packing(&[0b101, 0b010])?, Packing::from_blocks(3, [vec![0, 2], vec![1]])?);
/// assert!(graph.packing(&[0b101, 0b110]).is_err());
/// # Ok::<(), discrete_psd::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PowerSetGraph {
    order: usize,
}

impl PowerSetGraph {
    /// The graph for `order` points. Nothing is stored.
    ///
    /// # Errors
    /// If `order` is over 64, the width of a mask.
    pub fn new(order: usize) -> Result<Self, Error> {
        if order > 64 { Err(Error::TooLarge { what: "the order", size: order, limit: 64 }) } else { Ok(Self { order }) }
    }

    /// The masks 1 to 2^order - 1.
    pub fn vertices(&self) -> std::ops::RangeInclusive<u64> {
        1..=((1u128 << self.order) - 1) as u64
    }

    /// Whether two masks are distinct vertices that meet.
    pub fn are_adjacent(&self, first: u64, second: u64) -> bool {
        first != second && first & second != 0 && self.vertices().contains(&(first | second))
    }

    /// The stable set of a packing: one vertex per block.
    ///
    /// # Errors
    /// If the packing has another order.
    pub fn stable_set(&self, packing: &Packing) -> Result<Vec<u64>, Error> {
        if packing.order() != self.order {
            return Err(Error::Invalid(format!("the packing has order {}, not {}", packing.order(), self.order)));
        }
        Ok(packing.blocks().iter().map(|block| block.iter().map(|point| 1 << point).sum()).collect())
    }

    /// The packing of a stable set.
    ///
    /// # Errors
    /// If a mask is not a vertex, or two of them meet.
    pub fn packing(&self, stable_set: &[u64]) -> Result<Packing, Error> {
        if let Some(mask) = stable_set.iter().find(|mask| !self.vertices().contains(mask)) {
            return Err(Error::Invalid(format!("{mask:#b} is not a nonempty subset of {} points", self.order)));
        }
        let members = |&mask: &u64| (0..self.order).filter(|point| mask >> point & 1 == 1).collect::<Vec<_>>();
        Packing::from_blocks(self.order, stable_set.iter().map(members))
    }
}
