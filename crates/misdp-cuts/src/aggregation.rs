//! Sums of a few rows that are worth rounding (Marchand and Wolsey). On a network they give flow covers.
//!
//! A sum starts with one row. A continuous variable at a *switched bound*, a row such as `x <= u y` with an integer `y`,
//! is replaced by that. While the rounded sum is not violated, a further row removes the continuous variable that is
//! furthest from its bounds.

use misdp_relax::Row;

use crate::cut::Cut;
use crate::domains::Domains;
use crate::draft::Term;
use crate::mixed_rounding::{Base, Weighted, mixed_rounding_cut, summed_terms};

/// A sum has at most this many rows beside its switched bounds, each with at most this many terms.
const MOST_ROWS: usize = 6;
const LONGEST_ROW: usize = 300;
const MOST_DIVISORS: usize = 6;
/// A distance or a slack up to this is zero.
const TIGHT: f64 = 1e-6;
/// A coefficient within this many times its rounding error has been eliminated.
const NOISE: f64 = 100.0;

/// A problem's rows, indexed by their continuous variables.
pub struct Aggregation {
    /// The rows that are not switched bounds.
    rows: Vec<Row>,
    /// For each continuous variable, its places in `rows`.
    places: Vec<Vec<usize>>,
    switched_bounds: Vec<Vec<Row>>,
}

fn slack(row: &Row, point: &[f64]) -> f64 {
    let activity = row.activity(point);
    (activity - row.lower()).min(row.upper() - activity)
}

fn coefficient(row: &Row, variable: usize) -> f64 {
    row.terms().binary_search_by_key(&variable, |term| term.0).map_or(0.0, |at| row.terms()[at].1)
}

impl Aggregation {
    /// `None` unless rows have both continuous and integer variables.
    pub fn find(rows: &[Row], integer: &[bool]) -> Option<Self> {
        let is_mixed = |row: &Row| row.terms().windows(2).any(|pair| integer[pair[0].0] != integer[pair[1].0]);
        if !rows.iter().any(is_mixed) {
            return None;
        }
        let count = integer.len();
        let mut found =
            Self { rows: Vec::new(), places: vec![Vec::new(); count], switched_bounds: vec![Vec::new(); count] };
        for row in rows.iter().filter(|row| row.terms().len() <= LONGEST_ROW) {
            let continuous = row.terms().iter().map(|term| term.0).filter(|&variable| !integer[variable]);
            if row.terms().len() == 2 && is_mixed(row) {
                continuous.for_each(|variable| found.switched_bounds[variable].push(row.clone()));
            } else {
                continuous.for_each(|variable| found.places[variable].push(found.rows.len()));
                found.rows.push(row.clone());
            }
        }
        Some(found)
    }

    /// Adds at most one cut for each tight row, until `should_stop` says so.
    pub fn separate(&self, domains: Domains<'_>, point: &[f64], should_stop: &dyn Fn() -> bool, cuts: &mut Vec<Cut>) {
        let slacks: Vec<f64> = self.rows.iter().map(|row| slack(row, point)).collect();
        for first in (0..self.rows.len()).filter(|&at| slacks[at] <= TIGHT).take_while(|_| !should_stop()) {
            cuts.extend(self.grow(first, &slacks, domains, point));
        }
    }

    fn grow(&self, first: usize, slacks: &[f64], domains: Domains<'_>, point: &[f64]) -> Option<Cut> {
        let (mut used, mut rows) = (vec![first], vec![(1.0, &self.rows[first])]);
        loop {
            let mut substituted = rows.clone();
            // The distance of the loosest variable, and the row that removes it with its weight.
            let mut loosest: Option<(f64, usize, f64)> = None;
            for Term { variable, value, error } in summed_terms(&rows) {
                if domains.integer[variable] || value.abs() <= NOISE * error {
                    continue;
                }
                let (distance, bound) = self.nearest_bound(variable, domains, point);
                substituted.extend(bound.map(|row| (-value / coefficient(row, variable), row)));
                let unused = self.places[variable].iter().filter(|at| !used.contains(at));
                if distance > loosest.map_or(TIGHT, |loosest| loosest.0)
                    && let Some(&next) = unused.min_by(|&&left, &&right| slacks[left].total_cmp(&slacks[right]))
                {
                    loosest = Some((distance, next, -value / coefficient(&self.rows[next], variable)));
                }
            }
            if let Some(cut) = best_cut(&substituted, domains, point) {
                return Some(cut);
            }
            let (_, next, weight) = loosest.filter(|_| used.len() < MOST_ROWS)?;
            used.push(next);
            rows.push((weight, &self.rows[next]));
        }
    }

    /// The distance of a continuous variable to its nearest bound, and that bound if it is switched.
    fn nearest_bound(&self, variable: usize, domains: Domains<'_>, point: &[f64]) -> (f64, Option<&Row>) {
        let plain = (point[variable] - domains.lower[variable]).min(domains.upper[variable] - point[variable]);
        let distance = |row: &Row| slack(row, point) / coefficient(row, variable).abs();
        let switched = self.switched_bounds[variable].iter().map(|row| (distance(row), row));
        match switched.min_by(|left, right| left.0.total_cmp(&right.0)) {
            Some((distance, row)) if distance <= plain + TIGHT => (distance, Some(row)),
            _ => (plain, None),
        }
    }
}

/// Rounds the sum or its negative, over the coefficient of one of its integer variables.
fn best_cut(rows: &[Weighted<'_>], domains: Domains<'_>, point: &[f64]) -> Option<Cut> {
    let scaled = |factor: f64| rows.iter().map(|&(weight, row)| (factor * weight, row)).collect::<Vec<_>>();
    // The depth and the factor.
    let mut best: Option<(f64, f64)> = None;
    for sign in [1.0, -1.0] {
        let base = Base::new(&scaled(sign), domains, point)?;
        for divisor in base.steps(TIGHT).filter(|&step| step > TIGHT).take(MOST_DIVISORS) {
            if let Some(depth) = base.depth(divisor).filter(|&depth| best.is_none_or(|best| depth > best.0)) {
                best = Some((depth, sign / divisor));
            }
        }
    }
    mixed_rounding_cut(&scaled(best?.1), domains, point)
}
