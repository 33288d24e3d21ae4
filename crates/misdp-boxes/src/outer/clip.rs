//! Coefficient tightening.
//!
//! Measure each variable from the bound at which its term is least, and each ladder from its cheapest rung. If the row
//! then misses its side by `gap`, one step of an integer variable with a coefficient above `gap` satisfies it, and so
//! does a coefficient of `gap`. Deep in the tree the gap is small, and an eigenvector cut becomes a covering row.

use super::cut::{Cut, Domains, Reason, Total};
use super::ladder::Ladder;

/// A gap below this share of the largest coefficient may be an error in the data, which tightening would magnify.
const LEAST_GAP: f64 = 1e-7;
/// A cut for one node must be violated by this share of its gap.
const LEAST_VIOLATION: f64 = 0.02;

/// Tightens `terms >= side` within the domains. Returns the new side and the gap, or `None` if there is no gap.
pub(super) fn clip(terms: &mut Vec<(usize, f64)>, side: f64, domains: Domains<'_>) -> Option<(f64, f64)> {
    let (mut gap, mut largest) = (Total::of(side), 0.0_f64);
    for &(variable, value) in terms.iter() {
        gap.add(-domains.least(variable, value, 0.0));
        largest = largest.max(value.abs());
    }
    let gap = Some(gap.floor()).filter(|&gap| gap > LEAST_GAP * largest && gap.is_finite())?;
    terms.retain(|term| domains.lower[term.0] < domains.upper[term.0]);
    let mut side = Total::of(gap);
    for (variable, value) in terms {
        if domains.integer[*variable] {
            *value = value.clamp(-gap, gap);
        }
        side.add(domains.least(*variable, *value, 0.0));
    }
    Some((side.floor(), gap))
}

/// The cut tightened within a node's domains, if that makes it separate the point. It holds only in that node.
pub(super) fn clip_locally(cut: &Cut, domains: Domains<'_>, ladders: &[Ladder], point: &[f64]) -> Option<Cut> {
    let (mut dense, mut side) = (vec![0.0; point.len()], Total::of(cut.row.lower()));
    cut.row.terms().iter().for_each(|&(variable, value)| dense[variable] = value);
    for ladder in ladders {
        let open = ladder.rungs.iter().filter(|&&rung| domains.upper[rung] > 0.0);
        let least = open.map(|&rung| dense[rung]).reduce(f64::min)?;
        if least != 0.0 {
            // Rounding the coefficient of a nonnegative variable upward keeps the row valid.
            let lowered = |value: f64| (value - least) + 2.0 * f64::EPSILON * (value - least).abs();
            ladder.rungs.iter().for_each(|&rung| dense[rung] = lowered(dense[rung]));
            side.add(-least);
        }
    }
    let mut terms = Vec::with_capacity(cut.row.terms().len());
    terms.extend(dense.into_iter().enumerate().filter(|term| term.1 != 0.0));
    let (side, gap) = clip(&mut terms, side.floor(), domains)?;
    let activity: f64 = terms.iter().map(|&(variable, value)| value * point[variable]).sum();
    (activity < side - LEAST_VIOLATION * gap).then(|| Cut::new(terms, side, Reason::Clipped, cut.rigor))?
}
