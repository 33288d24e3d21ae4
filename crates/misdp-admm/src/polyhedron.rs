//! The projection onto bounds and rows in a diagonal metric, by coordinate ascent on the rows' multipliers (Hildreth).
//!
//! The multipliers persist, and the target moves little between iterations, so one sweep an iteration keeps up.

use std::ops::Range;

use crate::program::Row;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Coordinate {
    /// The target, moved by the rows' multipliers. Clamping it gives the projection.
    pub(crate) shifted: f64,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// The reciprocal of the metric's weight.
    pub(crate) give: f64,
}

impl Coordinate {
    #[inline]
    pub(crate) fn value(&self) -> f64 {
        clamp(self.shifted, self.lower, self.upper)
    }
}

/// Unlike `f64::clamp`, this compiles to two instructions and never panics.
#[inline]
fn clamp(value: f64, lower: f64, upper: f64) -> f64 {
    let value = if value > lower { value } else { lower };
    if value < upper { value } else { upper }
}

#[derive(Debug, Clone)]
struct Side {
    terms: Range<usize>,
    lower: f64,
    upper: f64,
    /// The reciprocal of the row's squared length in the dual metric.
    step: f64,
    /// Positive where the lower side binds, and in units of the penalty.
    multiplier: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Polyhedron {
    pub(crate) coordinates: Vec<Coordinate>,
    sides: Vec<Side>,
    terms: Vec<(u32, f64)>,
}

impl Polyhedron {
    pub(crate) fn row_count(&self) -> usize {
        self.sides.len()
    }

    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        let side = &self.sides[index];
        Row { terms: &self.terms[side.terms.clone()], lower: side.lower, upper: side.upper }
    }

    pub(crate) fn multiplier(&self, index: usize) -> f64 {
        self.sides[index].multiplier
    }

    pub(crate) fn add_row(&mut self, row: Row<'_>, multiplier: f64) {
        let start = self.terms.len();
        self.terms.extend_from_slice(row.terms);
        let length: f64 = row.terms.iter().map(|&(j, a)| a * a * self.coordinates[j as usize].give).sum();
        let step = if length > 0.0 { length.recip() } else { 1.0 };
        let useless = if multiplier > 0.0 { row.lower.is_infinite() } else { row.upper.is_infinite() };
        let multiplier = if useless { 0.0 } else { multiplier };
        push(&mut self.coordinates, row.terms, multiplier);
        self.sides.push(Side { terms: start..self.terms.len(), lower: row.lower, upper: row.upper, step, multiplier });
    }

    pub(crate) fn retain_rows(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let (mut index, mut end) = (0, 0);
        self.sides.retain_mut(|side| {
            index += 1;
            if !keep(index - 1) {
                push(&mut self.coordinates, &self.terms[side.terms.clone()], -side.multiplier);
                return false;
            }
            self.terms.copy_within(side.terms.clone(), end);
            side.terms = end..end + side.terms.len();
            end = side.terms.end;
            true
        });
        self.terms.truncate(end);
    }

    pub(crate) fn scale_multipliers(&mut self, factor: f64) {
        for side in &mut self.sides {
            push(&mut self.coordinates, &self.terms[side.terms.clone()], (factor - 1.0) * side.multiplier);
            side.multiplier *= factor;
        }
    }

    /// Updates each multiplier once.
    pub(crate) fn sweep(&mut self) {
        for side in &mut self.sides {
            let terms = &self.terms[side.terms.clone()];
            let activity: f64 = terms.iter().map(|&(j, a)| a * self.coordinates[j as usize].value()).sum();
            let from_below = side.multiplier + (side.lower - activity) * side.step;
            let from_above = side.multiplier + (side.upper - activity) * side.step;
            let multiplier = clamp(0.0, from_below, from_above);
            if multiplier != side.multiplier {
                push(&mut self.coordinates, terms, multiplier - side.multiplier);
                side.multiplier = multiplier;
            }
        }
    }
}

#[inline]
fn push(coordinates: &mut [Coordinate], terms: &[(u32, f64)], amount: f64) {
    for &(variable, coefficient) in terms {
        let coordinate = &mut coordinates[variable as usize];
        coordinate.shifted += amount * coefficient * coordinate.give;
    }
}
