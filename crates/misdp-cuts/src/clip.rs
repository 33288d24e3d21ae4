//! Coefficient tightening within a node.
//!
//! Each variable is measured from the bound at which its term is least, and each choice from its cheapest member. Deep
//! in the tree the row then misses its side by little, and an eigenvector cut becomes a covering row.

use crate::cut::{Cut, Reason};
use crate::domains::{Domains, Total};
use crate::draft::clip;

/// A cut for one node must be violated by this share of its gap.
const LEAST_VIOLATION: f64 = 0.02;

/// The cut tightened within a node's domains, if that makes it separate the point. It holds only in that node.
/// A choice is a set of binary variables that sum to one.
pub fn clip_locally<'a>(
    cut: &Cut,
    domains: Domains<'_>,
    choices: impl Iterator<Item = &'a [usize]>,
    point: &[f64],
) -> Option<Cut> {
    let (mut dense, mut side) = (vec![0.0; point.len()], Total::of(cut.row.lower()));
    cut.row.terms().iter().for_each(|&(variable, value)| dense[variable] = value);
    let mut weights = Vec::new();
    for (position, choice) in choices.enumerate() {
        let open = choice.iter().filter(|&&member| domains.upper[member] > 0.0);
        let least = open.map(|&member| dense[member]).reduce(f64::min)?;
        if least != 0.0 {
            // Rounding the coefficient of a nonnegative variable upward keeps the row valid.
            let lowered = |value: f64| (value - least) + 2.0 * f64::EPSILON * (value - least).abs();
            choice.iter().for_each(|&member| dense[member] = lowered(dense[member]));
            side.add(-least);
            weights.push((position, -least));
        }
    }
    let mut terms = Vec::with_capacity(cut.row.terms().len());
    terms.extend(dense.into_iter().enumerate().filter(|term| term.1 != 0.0));
    let (side, gap) = clip(&mut terms, side.floor(), domains)?;
    let activity: f64 = terms.iter().map(|&(variable, value)| value * point[variable]).sum();
    if activity >= side - LEAST_VIOLATION * gap {
        return None;
    }
    Some(Cut { weights, ..Cut::new(terms, side, Reason::Clipped, cut.rigor)? })
}
