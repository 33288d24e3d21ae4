//! The choice of the entering variable: the bound-flipping ratio test with Harris's tolerance.
//!
//! Along the dual ray the objective is concave and piecewise linear, with the leaving variable's shortfall as its
//! first slope. Passing a breakpoint flips that variable to its other bound and lowers the slope. Breakpoints are
//! taken in groups that lie within the dual tolerance of each other, and the largest pivot of the last group enters.

use crate::Lp;
use crate::basis::Side;
use crate::kernel::{NOISE, scatter};
use crate::pricing::PRIMAL_TOLERANCE;

/// A scaled reduced cost may have the wrong sign by this much.
pub(crate) const DUAL_TOLERANCE: f64 = 1e-9;
const SMALLEST_PIVOT: f64 = 1e-9;
/// Ratios that agree to this share are equal but for rounding.
const TIE: f64 = 1e-15;
/// A pivot of this share of the largest is stable enough.
const SAFE_PIVOT: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Breakpoint {
    pub(crate) variable: usize,
    /// The magnitude of the pivot.
    size: f64,
    /// How far the reduced cost is from changing sign.
    room: f64,
}

pub(crate) enum Ratio {
    /// This variable enters, and the first `flips` of `scratch.breakpoints` go to their other bounds.
    Enter { variable: usize, flips: usize },
    /// The dual ray never ends.
    Endless,
}

impl Lp {
    /// Puts the leaving variable's response to each column into `scratch.pivot_row`.
    pub(crate) fn compute_pivot_row(&mut self, leaving: usize) {
        let (width, scratch) = (self.columns.len(), &mut self.scratch);
        scratch.pivot_row.clear();
        scratch.pivot_row.resize(width, 0.0);
        if let Some(row) = leaving.checked_sub(width) {
            scatter(&mut scratch.pivot_row, 1.0, &self.rows[row]);
        }
        for (&row, &response) in self.state.binding.iter().zip(&scratch.response) {
            if response.abs() > NOISE {
                scatter(&mut scratch.pivot_row, -response, &self.rows[row]);
            }
        }
        self.state.basic.iter().for_each(|&column| scratch.pivot_row[column] = 0.0);
    }

    /// The leaving variable's response to a variable that is not basic.
    #[inline]
    pub(crate) fn pivot(&self, variable: usize) -> f64 {
        let of_row = || self.scratch.response[self.state.position[variable] as usize];
        self.scratch.pivot_row.get(variable).copied().unwrap_or_else(of_row)
    }

    fn list_breakpoints(&mut self, sign: f64) {
        let (width, state, scratch) = (self.columns.len(), &self.state, &mut self.scratch);
        scratch.breakpoints.clear();
        let mut consider = |variable: usize, pivot: f64| {
            if pivot.abs() > SMALLEST_PIVOT && self.lower[variable] < self.upper[variable] {
                let (blocked, direction) = if sign * pivot > 0.0 { (Side::Upper, 1.0) } else { (Side::Lower, -1.0) };
                if state.side[variable] != blocked {
                    let room = (direction * state.reduced[variable]).max(0.0);
                    scratch.breakpoints.push(Breakpoint { variable, size: pivot.abs(), room });
                }
            }
        };
        scratch.pivot_row.iter().enumerate().for_each(|(column, &pivot)| consider(column, pivot));
        state.binding.iter().zip(&scratch.response).for_each(|(&row, &pivot)| consider(width + row, pivot));
    }

    pub(crate) fn choose_entering(&mut self, shortfall: f64) -> Ratio {
        self.list_breakpoints(shortfall.signum());
        let points = &mut self.scratch.breakpoints;
        let (mut slope, mut passed) = (shortfall.abs(), 0);
        // The last group whose pivot is not much smaller than any before it.
        let (mut choice, mut largest) = (Ratio::Endless, 0.0_f64);
        while passed < points.len() {
            let reach = points[passed..].iter().map(|point| (point.room + DUAL_TOLERANCE) / point.size);
            let reach = reach.fold(f64::INFINITY, |least, next| if next < least { next } else { least });
            let start = passed;
            for at in start..points.len() {
                if points[at].room <= reach * points[at].size * (1.0 + TIE) {
                    slope -= points[at].size * (self.upper[points[at].variable] - self.lower[points[at].variable]);
                    points.swap(at, passed);
                    passed += 1;
                }
            }
            let Some(best) = points[start..passed].iter().max_by(|a, b| a.size.total_cmp(&b.size)) else { break };
            if best.size >= SAFE_PIVOT * largest.min(1.0) {
                choice = Ratio::Enter { variable: best.variable, flips: start };
            }
            largest = largest.max(best.size);
            if slope <= PRIMAL_TOLERANCE {
                return choice;
            }
        }
        Ratio::Endless
    }
}
