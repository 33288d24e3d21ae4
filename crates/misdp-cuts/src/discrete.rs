//! Triangle and clique cuts of a matrix that is a sign or a packing matrix at every solution.
//!
//! For `X = zz'` with signs `z`, each triple has `X_ij + X_ik + X_jk >= -1`, also after negating any row and column.
//!
//! For `P`, the sum of `1_C 1_C'` over at most `c` disjoint classes, two items that share a class with a third share it
//! with each other: `P_ij + P_ik - P_jk <= P_ii`. And a class with `a` members of a set `Q` has at least `a - 1` pairs
//! there, so the sum of `P_ij` over the pairs of `Q` is at least the sum of its `P_ii` less `c`.

use misdp_linalg::Matrix;
use misdp_relax::Row;

use crate::cut::{Cut, Reason};
use crate::domains::Domains;
use crate::draft::Draft;

/// A cut must be violated by this much, in the matrix's own units.
const LEAST_VIOLATION: f64 = 0.02;
/// The entries may be off by this many times the rounding errors of their sum, and by this much more.
const DATA_PER_ROUNDING: f64 = 1e4;
const DATA_SLACK: f64 = 1e-9;

/// A symmetric matrix of affine expressions.
pub struct Discrete {
    /// The model's block that it comes from.
    block: usize,
    /// The most classes of a packing matrix; `None` for a sign matrix.
    classes: Option<usize>,
    /// The lower triangle, by rows. Each entry is its row's activity less its side.
    entries: Vec<Vec<Row>>,
}

/// `sum of weight * entry >= side`.
struct Inequality {
    violation: f64,
    terms: Vec<(f64, usize, usize)>,
    side: f64,
}

/// The most violated inequalities so far.
struct Shortlist {
    found: Vec<Inequality>,
    most: usize,
    least_violation: f64,
}

impl Discrete {
    /// `entry` gives the constant and the terms at a position of the lower triangle. `None` if it lacks one.
    pub fn new(
        block: usize,
        order: usize,
        classes: Option<usize>,
        entry: impl Fn(usize, usize) -> Option<(f64, Vec<(usize, f64)>)>,
    ) -> Option<Self> {
        let as_row = |(constant, terms): (f64, Vec<_>)| Row::new(-constant, terms, -constant);
        let line = |row: usize| (0..=row).map(|column| entry(row, column).map(as_row)).collect();
        Some(Self { block, classes, entries: (0..order).map(line).collect::<Option<_>>()? })
    }

    pub fn order(&self) -> usize {
        self.entries.len()
    }

    /// Adds up to `most` violated triangle cuts.
    pub fn find_triangles(&self, domains: Domains<'_>, point: &[f64], most: usize, cuts: &mut Vec<Cut>) {
        let value = self.value(point);
        let mut list = Shortlist::new(most);
        for i in 0..self.order() {
            for j in 0..i {
                if self.classes.is_some() {
                    list.consider(&value, &[(1.0, i, j)], 0.0);
                    list.consider(&value, &[(1.0, i, i), (-1.0, i, j)], 0.0);
                    list.consider(&value, &[(1.0, j, j), (-1.0, i, j)], 0.0);
                }
                (0..j).for_each(|k| self.consider_triple(&value, [i, j, k], &mut list));
            }
        }
        self.finish(list, domains, point, cuts);
    }

    fn consider_triple(&self, value: &Matrix, [i, j, k]: [usize; 3], list: &mut Shortlist) {
        let rotations = [[i, j, k], [j, k, i], [k, i, j]];
        if self.classes.is_some() {
            for [apex, left, right] in rotations {
                let terms = [(1.0, apex, apex), (-1.0, apex, left), (-1.0, apex, right), (1.0, left, right)];
                list.consider(value, &terms, 0.0);
            }
            return;
        }
        list.consider(value, &[(1.0, i, j), (1.0, i, k), (1.0, j, k)], -1.0);
        for [apex, left, right] in rotations {
            list.consider(value, &[(-1.0, apex, left), (-1.0, apex, right), (1.0, left, right)], -1.0);
        }
    }

    /// Adds up to `most` violated clique cuts of a packing matrix, grown greedily from each item.
    pub fn find_cliques(&self, domains: Domains<'_>, point: &[f64], most: usize, cuts: &mut Vec<Cut>) {
        let Some(classes) = self.classes else { return };
        let value = self.value(point);
        let mut cliques: Vec<Vec<usize>> = (0..self.order()).map(|first| grow_clique(&value, first)).collect();
        cliques.sort_unstable();
        cliques.dedup();
        let mut list = Shortlist::new(most);
        for members in cliques.iter().filter(|members| members.len() > classes) {
            let mut terms = Vec::new();
            for (position, &member) in members.iter().enumerate() {
                terms.push((-1.0, member, member));
                terms.extend(members[..position].iter().map(|&other| (1.0, member, other)));
            }
            list.consider(&value, &terms, -(classes as f64));
        }
        self.finish(list, domains, point, cuts);
    }

    fn entry(&self, row: usize, column: usize) -> &Row {
        &self.entries[row.max(column)][row.min(column)]
    }

    fn value(&self, point: &[f64]) -> Matrix {
        Matrix::from_fn(self.order(), self.order(), |row, column| {
            let entry = self.entry(row, column);
            entry.activity(point) - entry.lower()
        })
    }

    fn finish(&self, mut list: Shortlist, domains: Domains<'_>, point: &[f64], cuts: &mut Vec<Cut>) {
        list.shorten();
        for Inequality { terms, side, .. } in list.found {
            let rows = terms.iter().map(|&(weight, row, column)| (weight, self.entry(row, column)));
            let mut draft = Draft::combine(rows, point.len());
            draft.terms.iter_mut().for_each(|term| term.error *= DATA_PER_ROUNDING);
            draft.side += side - DATA_SLACK * (1.0 + draft.side.abs());
            cuts.extend(draft.finish(domains, Reason::Discrete { block: self.block, terms, side }));
        }
    }
}

/// Adds the item that adds most to the violation, while one adds anything. The members are in ascending order.
fn grow_clique(value: &Matrix, first: usize) -> Vec<usize> {
    let mut gains: Vec<f64> = (0..value.rows()).map(|item| value[(item, item)]).collect();
    let mut members = Vec::new();
    let mut next = Some(first);
    while let Some(member) = next {
        members.push(member);
        gains.iter_mut().zip(value.column(member)).for_each(|(gain, entry)| *gain -= entry);
        gains[member] = f64::NEG_INFINITY;
        let useful = (0..gains.len()).filter(|&item| gains[item] > LEAST_VIOLATION);
        next = useful.max_by(|&left, &right| gains[left].total_cmp(&gains[right]));
    }
    members.sort_unstable();
    members
}

impl Shortlist {
    fn new(most: usize) -> Self {
        Self { found: Vec::new(), most, least_violation: LEAST_VIOLATION }
    }

    #[inline]
    fn consider(&mut self, value: &Matrix, terms: &[(f64, usize, usize)], side: f64) {
        let violation = side - terms.iter().map(|&(weight, row, column)| weight * value[(row, column)]).sum::<f64>();
        if violation > self.least_violation {
            self.found.push(Inequality { violation, terms: terms.to_vec(), side });
            if self.found.len() > 2 * self.most {
                self.shorten();
            }
        }
    }

    fn shorten(&mut self) {
        self.found.sort_by(|left, right| right.violation.total_cmp(&left.violation));
        if let Some(first_dropped) = self.found.get(self.most) {
            self.least_violation = first_dropped.violation;
        }
        self.found.truncate(self.most);
    }
}
