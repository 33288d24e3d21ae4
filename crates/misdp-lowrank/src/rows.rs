//! Quadratic side rows in the Lagrangian.

use crate::problem::PairRow;
use crate::real::Real;

struct Term<T> {
    lower: u32,
    upper: u32,
    coefficient: T,
}

/// A row divided by `norm`. Its multiplier is positive where the left side holds it, negative for the right side.
struct Scaled {
    terms: std::ops::Range<usize>,
    norm: f64,
    lower: f64,
    upper: f64,
    multiplier: f64,
    shifted: f64,
}

#[derive(Default)]
pub(crate) struct Rows<T> {
    stride: usize,
    terms: Vec<Term<T>>,
    rows: Vec<Scaled>,
}

impl<T: Real> Rows<T> {
    /// `multipliers` are those of the rows as given, in units of the scaled cost; missing ones are zero.
    pub(crate) fn load(&mut self, rows: &[PairRow], stride: usize, multipliers: impl Iterator<Item = f64>) {
        self.stride = stride;
        self.terms.clear();
        self.rows.clear();
        for (row, multiplier) in rows.iter().zip(multipliers.chain(std::iter::repeat(0.0))) {
            let length = row.terms.iter().fold(0.0, |length: f64, term| length.hypot(term.2));
            // A dense row bends the Lagrangian far more than a triangle of the same length does.
            let norm = length * (row.terms.len() as f64).powf(0.15) * 0.5;
            let first = self.terms.len();
            self.terms.extend(row.terms.iter().map(|&(row, column, coefficient)| Term {
                lower: (row * stride + column) as u32,
                upper: (column * stride + row) as u32,
                coefficient: T::of(coefficient / norm),
            }));
            let (terms, free) = (first..self.terms.len(), (f64::NEG_INFINITY, f64::INFINITY, 1.0));
            let (lower, upper, norm) = if terms.is_empty() { free } else { (row.lower / norm, row.upper / norm, norm) };
            self.rows.push(Scaled {
                terms,
                norm,
                lower,
                upper,
                multiplier: multiplier * norm,
                shifted: multiplier * norm,
            });
        }
    }

    /// The shifted multipliers of the rows as given.
    pub(crate) fn multipliers(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|row| row.shifted / row.norm)
    }

    pub(crate) fn unapply(&mut self) {
        self.rows.iter_mut().for_each(|row| row.shifted = 0.0);
    }

    pub(crate) fn update(&mut self) {
        self.rows.iter_mut().for_each(|row| row.multiplier = row.shifted);
    }

    /// Adds each active row's squared coefficients at an index, times `weight`, to `curvatures`.
    pub(crate) fn add_curvatures(&self, curvatures: &mut [T], weight: T) {
        for row in self.rows.iter().filter(|row| row.multiplier != 0.0 || row.lower == row.upper) {
            for term in &self.terms[row.terms.clone()] {
                for position in [term.lower, term.upper] {
                    curvatures[position as usize % self.stride] +=
                        T::of(0.5) * weight * term.coefficient * term.coefficient;
                }
            }
        }
    }

    /// As [`Triangles::apply`](crate::triangles::Triangles::apply); the first sum is of shifted times minus the side.
    pub(crate) fn apply(&mut self, gram: &[T], combined: &mut [T], penalty: f64) -> (f64, f64) {
        let (mut total, mut excess) = (0.0, 0.0);
        for row in &mut self.rows {
            let terms = &self.terms[row.terms.clone()];
            let activity: f64 = terms.iter().map(|term| (term.coefficient * gram[term.lower as usize]).wide()).sum();
            let shift = |side: f64| row.multiplier - penalty * (activity - side);
            let shifted = shift(row.lower).max(0.0) + shift(row.upper).min(0.0);
            excess += (shifted * shifted - row.multiplier * row.multiplier) / (2.0 * penalty);
            if shifted != 0.0 {
                let side = if shifted > 0.0 { row.lower } else { row.upper };
                (total, excess) = (total - shifted * side, excess + shifted * (activity - side));
            }
            let change = T::of(shifted - std::mem::replace(&mut row.shifted, shifted));
            for term in terms.iter().take_while(|_| change != T::zero()) {
                let entry = combined[term.lower as usize] - change * term.coefficient;
                (combined[term.lower as usize], combined[term.upper as usize]) = (entry, entry);
            }
        }
        (total, excess)
    }
}
