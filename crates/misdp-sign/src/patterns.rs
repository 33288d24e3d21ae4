//! Rows on four indices, read as the patterns of signs that they forbid.
//!
//! Relative to the first index there are eight patterns. Each has an indicator `(1 + a)(1 + b)(1 + c) / 8` in its three
//! signed entries, which is cubic. The cubic terms cancel in the sum of two indicators whose patterns differ in an odd
//! number of places, and in the difference of any other two. So what forbidden patterns say can be said in products of
//! two signs, and more tightly than by the rows' products with every other sign:
//!
//! - Two forbidden patterns that differ in one place or in all three are a clause. So are the rows of an ordering.
//! - Two that differ in two places give an equation. So do the transitivity rows of a partition.
//! - A forbidden pattern and an allowed one that differs in two places give an inequality.

use std::collections::BTreeMap;

use misdp_lowrank::internal::{PairRow, Signed};

/// Three signed entries that do not all agree. An index may repeat.
pub(crate) type Clause = [Signed; 3];

const PATTERNS: usize = 8;

/// Bit `b` is set where the sign of index `b + 1` of the four is opposite to the first's.
type Pattern = usize;

/// For each four indices, in increasing order, the patterns that are forbidden.
#[derive(Default)]
pub(crate) struct Tables(BTreeMap<[usize; 4], [bool; PATTERNS]>);

fn corners(indices: [usize; 4], pattern: Pattern) -> [Signed; 4] {
    [0, 1, 2, 3].map(|place| Signed::new(indices[place], (pattern << 1) >> place & 1 == 1))
}

/// The sum of a row's terms where these signed entries, which hold all its indices, are 1.
fn activity(row: &PairRow, corners: &[Signed]) -> f64 {
    let sign = |index: usize| corners.iter().find(|corner| corner.index() == index).map_or(1.0, |corner| corner.sign());
    row.terms.iter().map(|&(i, j, coefficient)| coefficient * sign(i) * sign(j)).sum()
}

pub(crate) fn is_violated(row: &PairRow, corners: &[Signed]) -> bool {
    let activity = activity(row, corners);
    activity < row.lower - row.error || activity > row.upper + row.error
}

impl Tables {
    pub(crate) fn forbid(&mut self, row: &PairRow, indices: [usize; 4]) {
        let table = self.0.entry(indices).or_default();
        for (pattern, is_forbidden) in table.iter_mut().enumerate() {
            *is_forbidden |= is_violated(row, &corners(indices, pattern));
        }
    }

    /// States all tables as clauses and rows that hold at exactly the allowed patterns.
    pub(crate) fn restate(self, clauses: &mut Vec<Clause>, rows: &mut Vec<PairRow>) {
        for (indices, table) in self.0 {
            let forbidden: Vec<Pattern> = (0..PATTERNS).filter(|&pattern| table[pattern]).collect();
            let is_odd = |pattern: Pattern| pattern.count_ones() % 2 == 1;
            if forbidden.iter().any(|&pattern| is_odd(pattern)) && forbidden.iter().any(|&pattern| !is_odd(pattern)) {
                // Each is in a clause with those of the other parity.
                for &odd in forbidden.iter().filter(|&&pattern| is_odd(pattern)) {
                    let evens = forbidden.iter().filter(|&&pattern| !is_odd(pattern));
                    clauses.extend(evens.map(|&even| clause(indices, odd, even)));
                }
            } else if let Some(&first) = forbidden.first() {
                let others = (0..PATTERNS).filter(|&other| other != first && is_odd(other) == is_odd(first));
                rows.extend(others.map(|other| difference(indices, other, first, table[other])));
            }
        }
    }
}

/// The clause that forbids two patterns which differ in one place or in three, and no other.
fn clause(indices: [usize; 4], one: Pattern, other: Pattern) -> Clause {
    let differences = (one ^ other) << 1;
    let left_out = if differences.count_ones() == 1 { differences.trailing_zeros() as usize } else { 0 };
    let corners = corners(indices, one);
    [1, 2, 3].map(|step| corners[(left_out + step) % 4])
}

/// The row that the indicator of `pattern` is at least that of `forbidden`, or equal to it.
fn difference(indices: [usize; 4], pattern: Pattern, forbidden: Pattern, is_equation: bool) -> PairRow {
    let (own, other) = (corners(indices, pattern), corners(indices, forbidden));
    let pairs = (0..4).flat_map(|high| (0..high).map(move |low| (high, low)));
    let terms = pairs.map(|(high, low)| {
        let coefficient = own[high].sign() * own[low].sign() - other[high].sign() * other[low].sign();
        (indices[high], indices[low], 0.5 * coefficient)
    });
    let upper = if is_equation { 0.0 } else { f64::INFINITY };
    PairRow { terms: PairRow::collected(terms.collect()), lower: 0.0, upper, ..PairRow::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_table_is_restated_exactly() {
        let indices = [0, 2, 3, 5];
        for bits in 0..1 << PATTERNS {
            let table: [bool; PATTERNS] = std::array::from_fn(|pattern| bits >> pattern & 1 == 1);
            let (mut clauses, mut rows) = (Vec::new(), Vec::new());
            Tables(BTreeMap::from([(indices, table)])).restate(&mut clauses, &mut rows);
            for pattern in 0..PATTERNS {
                let point = corners(indices, pattern);
                let agrees = |corner: &Signed| point.contains(corner);
                let breaks = |clause: &Clause| clause.iter().all(agrees) || !clause.iter().any(agrees);
                let is_refused = clauses.iter().any(breaks) || rows.iter().any(|row| is_violated(row, &point));
                assert_eq!(is_refused, table[pattern], "table {bits:#b}, pattern {pattern}");
            }
        }
    }
}
