//! A quadratic problem over sign vectors, and what merging indices does to it.

use serde::{Deserialize, Serialize};

use crate::side_variables::SideVariable;

/// The reciprocal of a smaller cost could overflow.
const SMALLEST_COST: f64 = 1e-290;

/// Plus or minus one entry of a sign vector.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Signed(u16);

impl Signed {
    /// The largest order whose indices fit.
    pub const MAX_ORDER: usize = 1 << 15;

    /// Entry `index`, or its negative.
    #[inline]
    pub fn new(index: usize, negated: bool) -> Self {
        Self((index as u16) << 1 | u16::from(negated))
    }

    /// Which entry.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0 >> 1)
    }

    /// Whether it is the entry's negative.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// 1 or -1.
    #[inline]
    pub fn sign(self) -> f64 {
        f64::from(1 - 2 * i32::from(self.0 & 1))
    }

    /// The negative if `condition` holds.
    #[inline]
    pub fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u16::from(condition))
    }

    /// The same value after entry `i` has become `merging[i]`.
    #[inline]
    pub fn through(self, merging: &[Signed]) -> Self {
        merging[self.index()].negated_if(self.is_negated())
    }
}

/// Three signed entries `a`, `b`, `c`. Their sum is odd, so `1 + ab + ac + bc >= 0`, with equality unless all agree.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Triangle([Signed; 3]);

impl Triangle {
    /// `None` if an index repeats.
    #[inline]
    pub fn new([a, b, c]: [Signed; 3]) -> Option<Self> {
        let (high, low) = (a.max(b), a.min(b));
        let sorted = [high.max(c), high.min(c).max(low), low.min(c)];
        let distinct = sorted[0].index() != sorted[1].index() && sorted[1].index() != sorted[2].index();
        distinct.then(|| Self(sorted.map(|corner| corner.negated_if(sorted[0].is_negated()))))
    }

    /// By decreasing index; the first is not negated.
    #[inline]
    pub fn corners(self) -> [Signed; 3] {
        self.0
    }

    /// The triangle after a merging, unless two of its corners meet.
    #[inline]
    pub fn through(self, merging: &[Signed]) -> Option<Self> {
        Self::new(self.0.map(|corner| corner.through(merging)))
    }

    /// The three products, each as (row, column, sign) with row > column.
    #[inline]
    pub fn sides(self) -> [(usize, usize, f64); 3] {
        let [a, b, c] = self.0;
        [(a, b), (a, c), (b, c)].map(|(one, other)| (one.index(), other.index(), one.sign() * other.sign()))
    }
}

/// `lower <= sum of coefficient * z[row] * z[column] + side terms <= upper`, with row > column.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PairRow {
    /// Each term as (row, column, coefficient), sorted.
    pub terms: Vec<(usize, usize, f64)>,
    /// Each as the position of a side variable and its coefficient.
    pub side_terms: Vec<(usize, f64)>,
    /// A first guess of the multiplier.
    pub price: f64,
    /// The left side, or minus infinity.
    pub lower: f64,
    /// The right side, or infinity.
    pub upper: f64,
    /// How far a solution may miss the sides through rounding in the data, after any merging too.
    pub error: f64,
}

impl PairRow {
    /// The row after a merging.
    pub fn through(&self, merging: &[Signed]) -> Self {
        let (mut terms, mut constant) = (Vec::with_capacity(self.terms.len()), 0.0);
        for &(row, column, coefficient) in &self.terms {
            let (one, other) = (merging[row], merging[column]);
            let coefficient = coefficient * one.sign() * other.sign();
            if one.index() == other.index() {
                constant += coefficient;
            } else {
                terms.push((one.index().max(other.index()), one.index().min(other.index()), coefficient));
            }
        }
        let (terms, side_terms) = (Self::collected(terms), self.side_terms.clone());
        Self { terms, side_terms, lower: self.lower - constant, upper: self.upper - constant, ..*self }
    }

    /// The sum of its terms in the signs.
    pub fn activity(&self, signs: &[f64]) -> f64 {
        self.terms.iter().map(|&(i, j, coefficient)| coefficient * signs[i] * signs[j]).sum()
    }

    /// The terms sorted, each pair once, without zeros.
    pub fn collected(mut terms: Vec<(usize, usize, f64)>) -> Vec<(usize, usize, f64)> {
        terms.sort_by_key(|term| (term.0, term.1));
        let pairs = terms.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let sums = pairs.map(|same| (same[0].0, same[0].1, same.iter().map(|term| term.2).sum::<f64>()));
        sums.filter(|term| term.2 != 0.0).collect()
    }
}

/// What a [`Form`] says of `u'z`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FormKind {
    /// `u'z = 0`, so `u` is a null vector of `zz'` (Lemma 1).
    Zero,
    /// `z[0] u'z >= 0`. The engine uses its products with each `1 ± z[0] z[j] >= 0`.
    Nonnegative,
}

/// A linear constraint on the sign vector.
#[derive(Debug, Clone, PartialEq)]
pub struct Form {
    /// What it says.
    pub kind: FormKind,
    /// The vector `u`, dense.
    pub coefficients: Vec<f64>,
    /// How far a solution may miss through rounding in the data, after any merging too.
    pub error: f64,
}

impl Form {
    /// The form after a merging into `order` indices that keeps entry 0 in place.
    pub fn through(&self, merging: &[Signed], order: usize) -> Self {
        let mut coefficients = vec![0.0; order];
        merging.iter().zip(&self.coefficients).for_each(|(to, value)| coefficients[to.index()] += to.sign() * value);
        Self { coefficients, ..*self }
    }
}

/// Minimise `constant + z' cost z / 2`, plus the cost of the side variables, over sign vectors `z` that meet the side
/// constraints.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Problem {
    /// The length of `z`.
    pub order: usize,
    /// A symmetric matrix with zero diagonal, row by row.
    pub cost: Vec<f64>,
    /// The constant part of the cost.
    pub constant: f64,
    /// How far the cost of a solution may be off through rounding in the data, after any merging too.
    pub error: f64,
    /// Triangles that hold with equality: their corners do not all agree.
    pub faces: Vec<Triangle>,
    /// Linear constraints.
    pub forms: Vec<Form>,
    /// Quadratic constraints.
    pub rows: Vec<PairRow>,
    /// The continuous variables in those.
    pub side_variables: Vec<SideVariable>,
}

impl Problem {
    /// The problem in which entry `i` is replaced by `merging[i]`, one of `order` entries; entry 0 stays in place.
    /// Faces whose corners meet are left out. Rows and forms keep their positions.
    pub fn through(&self, merging: &[Signed], order: usize) -> Self {
        let (mut cost, mut constant) = (vec![0.0; order * order], self.constant);
        for (row, one) in merging.iter().enumerate() {
            let target = &mut cost[one.index() * order..][..order];
            for (other, value) in merging.iter().zip(&self.cost[row * self.order..][..row]) {
                target[other.index()] += other.negated_if(one.is_negated()).sign() * value;
            }
        }
        for row in 0..order {
            constant += std::mem::take(&mut cost[row * order + row]);
            for column in 0..row {
                cost[row * order + column] += cost[column * order + row];
                cost[column * order + row] = cost[row * order + column];
            }
        }
        Self {
            order,
            cost,
            constant,
            error: self.error,
            faces: self.faces.iter().filter_map(|face| face.through(merging)).collect(),
            forms: self.forms.iter().map(|form| form.through(merging, order)).collect(),
            rows: self.rows.iter().map(|row| row.through(merging)).collect(),
            side_variables: self.side_variables.clone(),
        }
    }

    /// One row of the cost matrix.
    #[inline]
    pub fn cost_row(&self, row: usize) -> &[f64] {
        &self.cost[row * self.order..][..self.order]
    }

    /// The cost of a sign vector, without that of the side variables.
    pub fn value(&self, signs: &[f64]) -> f64 {
        let below =
            |row: usize| self.cost_row(row)[..row].iter().zip(signs).map(|(cost, sign)| cost * sign).sum::<f64>();
        self.constant + (0..self.order).map(|row| signs[row] * below(row)).sum::<f64>()
    }

    /// Whether a sign vector meets the side constraints, within their errors.
    pub fn admits(&self, signs: &[f64]) -> bool {
        let face_holds =
            |face: &Triangle| face.sides().iter().any(|&(row, column, sign)| sign * signs[row] != signs[column]);
        let form_holds = |form: &Form| {
            let value = signs[0] * form.coefficients.iter().zip(signs).map(|(entry, sign)| entry * sign).sum::<f64>();
            value >= -form.error && (form.kind == FormKind::Nonnegative || value <= form.error)
        };
        let row_holds = |row: &PairRow| {
            let (lower, upper) = row.sides_for_signs(&self.side_variables, None);
            (lower - row.error..=upper + row.error).contains(&row.activity(signs))
        };
        self.faces.iter().all(face_holds) && self.forms.iter().all(form_holds) && self.rows.iter().all(row_holds)
    }

    /// Whether there are side constraints.
    pub fn is_constrained(&self) -> bool {
        !(self.faces.is_empty() && self.forms.is_empty() && self.rows.is_empty())
    }

    /// The sum of the absolute costs of all pairs: no cost is further than this from the constant.
    pub fn mass(&self) -> f64 {
        0.5 * fold(&self.cost, f64::abs, |a, b| a + b)
    }

    /// The cost with that which side variables pass on through their rows, if they pass on any.
    fn priced_cost(&self) -> Option<Vec<f64>> {
        let mut priced = None;
        for row in self.rows.iter().filter(|row| row.price != 0.0) {
            let cost: &mut Vec<f64> = priced.get_or_insert_with(|| self.cost.clone());
            for &(i, j, coefficient) in &row.terms {
                cost[i * self.order + j] -= row.price * coefficient;
                cost[j * self.order + i] -= row.price * coefficient;
            }
        }
        priced
    }

    /// The root mean square of the cost matrix, or 1 if it is zero: the unit in which `f32` arithmetic works.
    pub fn unit(&self) -> f64 {
        let priced = self.priced_cost();
        let cost = priced.as_ref().unwrap_or(&self.cost);
        let largest = fold(cost, f64::abs, |a, b| if a > b { a } else { b });
        if largest < SMALLEST_COST {
            return 1.0;
        }
        let inverse = largest.recip();
        largest * fold(cost, |value| (value * inverse).powi(2), |a, b| a + b).sqrt() / self.order as f64
    }
}

/// Combines the mapped values in several independent chains, which the compiler vectorises.
fn fold(values: &[f64], map: impl Fn(f64) -> f64, combine: impl Fn(f64, f64) -> f64) -> f64 {
    let ((chunks, rest), mut partial) = (values.as_chunks::<8>(), [0.0; 8]);
    for chunk in chunks {
        (0..8).for_each(|lane| partial[lane] = combine(partial[lane], map(chunk[lane])));
    }
    partial.into_iter().chain(rest.iter().map(|&value| map(value))).fold(0.0, combine)
}
