//! Points at which to look for eigenvector cuts that coefficient tightening makes strong.
//!
//! Tightening replaces the large coefficients of `v'A(x)v >= 0` by the constant `-v'A(l)v`, where `l` is the vector of
//! lower bounds. If `T` is the set of those variables and `t` the sum of `x - l` over it, the cut reads
//! `(1 - t) v'A(y)v >= 0`, with `y = l` on `T` and `y = l + (x - l) / (1 - t)` elsewhere. So for any `T` with `t < 1`
//! the best vector is an eigenvector of `A(y)`, even where `A(x)` is PSD. In a truss, `T` is a set of thin bars without
//! which the structure would be a mechanism.

use crate::cut::Cut;
use crate::domains::Domains;

/// A set whose `t` is nearer to 1 gives no violation worth having.
const MOST_TAKEN: f64 = 0.95;
/// A variable nearer to its lower bound is at it.
const LEAST_EXCESS: f64 = 1e-6;

/// The point `y` for the set `T` that takes the variables in the order of their coefficients in `guide`, down to
/// `share` of the largest, while `t` stays below 1. `None` if that set is empty.
pub fn thinned_point(guide: &Cut, share: f64, domains: Domains<'_>, point: &[f64]) -> Option<Vec<f64>> {
    let excess = |variable: usize| point[variable] - domains.lower[variable];
    let mut terms: Vec<(usize, f64)> = guide.row.terms().to_vec();
    terms.retain(|&(variable, value)| domains.integer[variable] && value > 0.0 && excess(variable) > LEAST_EXCESS);
    terms.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (mut thinned, mut taken, least) = (point.to_vec(), 0.0, share * terms.first()?.1);
    for (variable, _) in terms.into_iter().take_while(|term| term.1 >= least) {
        if taken + excess(variable) < MOST_TAKEN {
            taken += excess(variable);
            thinned[variable] = domains.lower[variable];
        }
    }
    for (variable, value) in thinned.iter_mut().enumerate().filter(|(at, _)| domains.lower[*at].is_finite()) {
        *value = domains.lower[variable] + (*value - domains.lower[variable]) / (1.0 - taken);
    }
    (taken > 0.0).then_some(thinned)
}
