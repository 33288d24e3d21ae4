//! Branching towards rank one.
//!
//! A PSD matrix is `xx'` exactly when all its 2 by 2 principal minors vanish. The pair `(x_i, x_j)` lies on a line
//! through the origin, and that line is within a sector from `u` to `v` exactly when the product of the pair's cross
//! products with `u` and `v` is not negative. That is linear in the matrix, and needs no bounds. With the block it gives
//! the convex hull of the sector, whose error falls with the square of its angle. If `x_i = 1`, it is the secant
//! `X_jj <= (l + u) x_j - lu`.

use std::f64::consts::PI;

use misdp_cuts::{Cut, Domains, Reason};
use misdp_linalg::{Eigen, Matrix};
use misdp_model::tolerance::{ROUNDING, SMALLEST_SIZE};
use misdp_model::{order_of_triangle, triangle};
use misdp_presolve::Affine;
use serde::{Deserialize, Serialize};

use crate::sums;

/// Two halves of the plane would keep every matrix, so a pair's first split is into this many sectors.
const FIRST_SECTORS: u32 = 3;
/// Each part of a later split has at least this share of the angle.
const LEAST_PART: f64 = 0.1;
/// A narrower sector is not split: its error is below every engine's.
const NARROWEST: f64 = 1e-6;

/// Two rows of one matrix.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Pair {
    matrix: usize,
    first: usize,
    second: usize,
}

/// The angles between which the line of a pair lies. They differ by less than a half turn.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Sector {
    pair: Pair,
    from: f64,
    to: f64,
}

impl Sector {
    pub(crate) fn matrix(&self) -> usize {
        self.pair.matrix
    }
}

/// A pair whose 2 by 2 matrix is not singular.
pub(crate) struct Defect {
    pair: Pair,
    /// Its smaller eigenvalue.
    pub(crate) amount: f64,
    /// The angle of the other one's eigenvector.
    angle: f64,
}

impl Defect {
    /// The sectors of each child. A cut along the leading eigenvector leaves the point outside them all.
    pub(crate) fn split(&self, sectors: &[Sector]) -> Vec<Vec<Sector>> {
        let ends: Vec<f64> = match sectors.iter().find(|sector| sector.pair == self.pair) {
            None => {
                (0..=FIRST_SECTORS).map(|part| self.angle + PI * f64::from(part) / f64::from(FIRST_SECTORS)).collect()
            }
            Some(&Sector { from, to, .. }) => {
                let turns = ((f64::midpoint(from, to) - self.angle) / PI).round();
                let clearance = LEAST_PART * (to - from);
                vec![from, (self.angle + turns * PI).clamp(from + clearance, to - clearance), to]
            }
        };
        let others = sectors.iter().copied().filter(|sector| sector.pair != self.pair);
        let child =
            |ends: &[f64]| others.clone().chain([Sector { pair: self.pair, from: ends[0], to: ends[1] }]).collect();
        ends.windows(2).map(child).collect()
    }
}

pub(crate) struct RankOne {
    index: usize,
    order: usize,
    /// The lower triangle, row by row.
    entries: Vec<Affine>,
}

impl RankOne {
    pub(crate) fn new(index: usize, entries: Vec<Affine>) -> Self {
        Self { index, order: order_of_triangle(entries.len()), entries }
    }

    fn entry(&self, row: usize, column: usize) -> &Affine {
        &self.entries[triangle(row.max(column)) + row.min(column)]
    }

    fn value(&self, point: &[f64]) -> Matrix {
        Matrix::from_fn(self.order, self.order, |row, column| self.entry(row, column).value(point))
    }

    pub(crate) fn cut(&self, sector: &Sector, root: Domains<'_>) -> Option<Cut> {
        let Pair { first, second, .. } = sector.pair;
        let ((from_sine, from_cosine), (to_sine, to_cosine)) = (sector.from.sin_cos(), sector.to.sin_cos());
        // A multiple of the trace covers the rounding of the angles and of these weights.
        let parts = [
            (ROUNDING - from_sine * to_sine, self.entry(first, first)),
            (from_cosine * to_sine + from_sine * to_cosine, self.entry(first, second)),
            (ROUNDING - from_cosine * to_cosine, self.entry(second, second)),
        ];
        sums::cut(parts, root, Reason::Conditional)
    }

    /// The pair with the largest smaller eigenvalue, among those where that exceeds a share of the smaller diagonal entry.
    pub(crate) fn worst_pair(&self, point: &[f64], sectors: &[Sector], least_share: f64) -> Option<Defect> {
        let value = self.value(point);
        let defect = |(first, second): (usize, usize)| {
            let pair = Pair { matrix: self.index, first, second };
            let (own, across, other) = (value[(first, first)], value[(first, second)], value[(second, second)]);
            let amount = 0.5 * (own + other - (own - other).hypot(2.0 * across));
            let is_spent = |sector: &Sector| sector.pair == pair && sector.to - sector.from < NARROWEST;
            let matters = amount > least_share * own.min(other).max(SMALLEST_SIZE) && !sectors.iter().any(is_spent);
            matters.then(|| Defect { pair, amount, angle: 0.5 * (2.0 * across).atan2(own - other) })
        };
        let pairs = (0..self.order).flat_map(|second| (0..second).map(move |first| (first, second)));
        pairs.filter_map(defect).max_by(|left, right| left.amount.total_cmp(&right.amount))
    }

    pub(crate) fn surplus(&self, point: &[f64]) -> Vec<(usize, f64)> {
        let (mut terms, mut eigen) = (Vec::new(), Eigen::new());
        if self.order < 2 || eigen.decompose(&self.value(point)).is_err() {
            return terms;
        }
        let leading = eigen.vectors().column(self.order - 1);
        for (row, column) in (0..self.order).flat_map(|row| (0..self.order).map(move |column| (row, column))) {
            let weight = f64::from(row == column) - leading[row] * leading[column];
            terms.extend(self.entry(row, column).terms.iter().map(|term| (term.0, weight * term.1)));
        }
        terms
    }
}
