//! The choice between linear programs and the interior-point tree for a model without discrete matrix structure.

use super::Outer;

/// With this many variables for each entry of the blocks' triangles, a model counts as mostly linear.
const VARIABLES_PER_ENTRY: usize = 4;
/// Ladders decide the choice only with more integer variables than this for each continuous one.
const INTEGERS_PER_CONTINUOUS: usize = 6;

impl Outer {
    /// Linear programs bound less tightly than the interior-point engine, and their nodes are not much cheaper unless
    /// the variables outnumber the blocks' entries. Otherwise they win only where their cuts can be rounded.
    pub fn is_preferred(&self) -> bool {
        let entries: usize =
            self.relaxation().blocks().iter().map(|block| block.order() * (block.order() + 1) / 2).sum();
        let is_mostly_linear = self.rungs.len() >= VARIABLES_PER_ENTRY * entries;
        // Cuts approach many continuous variables slowly, as in the matrix lifting of an assignment.
        let continuous = self.rungs.len() - self.integers.len();
        let is_mostly_ladders = self.integers.len() > (2 * self.loners.len()).max(INTEGERS_PER_CONTINUOUS * continuous);
        !self.connectivity.is_empty() || is_mostly_linear || is_mostly_ladders
    }
}
