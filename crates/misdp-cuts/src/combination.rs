//! A cut from a weighted sum of affine expressions that is known not to be negative.

use crate::cut::{Cut, Reason};
use crate::domains::{Domains, Total};
use crate::draft::{Draft, Term};

/// The cut `sum of weight * (constant + terms) >= 0`, scaled so that its coefficients are at most about 1.
pub fn combination<'a>(
    parts: impl IntoIterator<Item = (f64, f64, &'a [(usize, f64)])>,
    domains: Domains<'_>,
    reason: Reason,
) -> Option<Cut> {
    let (mut products, mut side) = (Vec::new(), Total::default());
    for (weight, constant, terms) in parts {
        side.add(-weight * constant);
        products.extend(terms.iter().map(|&(variable, value)| (variable, weight * value)));
    }
    let largest = products.iter().map(|product| product.1.abs()).fold(0.0, f64::max);
    // A power of two changes no digit.
    let scale = if largest.is_normal() { 2f64.powi(-(largest.log2().round() as i32)) } else { 1.0 };
    products.sort_by_key(|product| product.0);
    let term = |same: &[(usize, f64)]| {
        let mut sum = Total::default();
        same.iter().for_each(|product| sum.add(scale * product.1));
        Term { variable: same[0].0, value: sum.value, error: sum.error() }
    };
    let terms = products.chunk_by(|left, right| left.0 == right.0).map(term).collect();
    Draft { terms, side: scale * side.floor() }.finish(domains, reason)
}
