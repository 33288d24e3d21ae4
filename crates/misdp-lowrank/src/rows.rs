//! Quadratic side rows in the Lagrangian, and the side variables in them.
//!
//! For given vectors the augmented Lagrangian is convex and piecewise quadratic in the side variables. They are
//! minimised out at each evaluation, one at a time, so the descent never sees them.

use crate::problem::Problem;
use crate::real::Real;
use crate::side_variables::SideVariable;

/// A dense row bends the Lagrangian far more than a triangle of the same length does, so its norm grows with this
/// power of its number of terms.
const DENSITY_POWER: f64 = 0.15;
/// The passes over side variables that share rows.
const COUPLED_SWEEPS: usize = 4;
/// The search for a side variable's best value stays within this many of its rows' norms of the last one.
const LONGEST_MOVE: f64 = 1e6;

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
    /// The sum of the terms in the signs at the last evaluation, and that of the side terms.
    activity: f64,
    side_activity: f64,
}

impl Scaled {
    /// The multiplier that the penalty asks for if the side terms grow by `change`.
    fn shifted_by(&self, change: f64, penalty: f64) -> f64 {
        let shift = |side: f64| self.multiplier - penalty * (self.activity + self.side_activity + change - side);
        shift(self.lower).max(0.0) + shift(self.upper).min(0.0)
    }
}

/// A side variable, with its cost in the engine's unit and its coefficients in the scaled rows.
struct Column {
    variable: SideVariable,
    terms: Vec<(usize, f64)>,
    value: f64,
}

#[derive(Default)]
pub(crate) struct Rows<T> {
    stride: usize,
    terms: Vec<Term<T>>,
    rows: Vec<Scaled>,
    columns: Vec<Column>,
    sweeps: usize,
    breakpoints: Vec<f64>,
}

impl<T: Real> Rows<T> {
    /// `multipliers` are those of the problem's first rows, in its own units. The others start at their price.
    pub(crate) fn load(&mut self, problem: &Problem, unit: f64, stride: usize, multipliers: &[f64]) {
        self.stride = stride;
        self.terms.clear();
        self.rows.clear();
        let column = |&variable: &SideVariable| Column {
            variable: SideVariable { cost: variable.cost / unit, ..variable },
            terms: Vec::new(),
            value: variable.cheapest(),
        };
        self.columns = problem.side_variables.iter().map(column).collect();
        self.sweeps = if problem.rows.iter().any(|row| row.side_terms.len() > 1) { COUPLED_SWEEPS } else { 1 };
        for (index, row) in problem.rows.iter().enumerate() {
            let length = row.terms.iter().fold(0.0, |length: f64, term| length.hypot(term.2));
            let side_length = row.side_terms.iter().fold(0.0, |length: f64, term| length.hypot(term.1));
            let (lower, upper, norm) = match (row.terms.len(), row.side_terms.len()) {
                (0, 0) => (f64::NEG_INFINITY, f64::INFINITY, 1.0),
                (0, _) => (row.lower, row.upper, side_length),
                (count, _) => (row.lower, row.upper, length * (count as f64).powf(DENSITY_POWER) * 0.5),
            };
            let first = self.terms.len();
            self.terms.extend(row.terms.iter().map(|&(row, column, coefficient)| Term {
                lower: (row * stride + column) as u32,
                upper: (column * stride + row) as u32,
                coefficient: T::of(coefficient / norm),
            }));
            let mut side_activity = 0.0;
            for &(position, coefficient) in &row.side_terms {
                self.columns[position].terms.push((index, coefficient / norm));
                side_activity += coefficient / norm * self.columns[position].value;
            }
            let multiplier = multipliers.get(index).unwrap_or(&row.price) / unit * norm;
            self.rows.push(Scaled {
                terms: first..self.terms.len(),
                norm,
                lower: lower / norm,
                upper: upper / norm,
                multiplier,
                shifted: multiplier,
                activity: 0.0,
                side_activity,
            });
        }
    }

    /// The side variables at the last evaluation.
    pub(crate) fn side_values(&self) -> Vec<f64> {
        self.columns.iter().map(|column| column.value).collect()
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

    /// As [`Triangles::apply`](crate::triangles::Triangles::apply). The first sum is of shifted times minus what the side
    /// terms leave of the side, less the cost of the side variables.
    pub(crate) fn apply(&mut self, gram: &[T], combined: &mut [T], penalty: f64) -> (f64, f64) {
        for row in &mut self.rows {
            let terms = &self.terms[row.terms.clone()];
            row.activity = terms.iter().map(|term| (term.coefficient * gram[term.lower as usize]).wide()).sum();
        }
        for _ in 0..self.sweeps {
            for column in &mut self.columns {
                column.minimise(&mut self.rows, penalty, &mut self.breakpoints);
            }
        }
        let mut total = -self.columns.iter().map(|column| column.variable.cost * column.value).sum::<f64>();
        let mut excess = 0.0;
        for row in &mut self.rows {
            let shifted = row.shifted_by(0.0, penalty);
            excess += (shifted * shifted - row.multiplier * row.multiplier) / (2.0 * penalty);
            if shifted != 0.0 {
                let side = if shifted > 0.0 { row.lower } else { row.upper } - row.side_activity;
                total -= shifted * side;
                excess += shifted * (row.activity - side);
            }
            let change = T::of(shifted - std::mem::replace(&mut row.shifted, shifted));
            for term in self.terms[row.terms.clone()].iter().take_while(|_| change != T::zero()) {
                let entry = combined[term.lower as usize] - change * term.coefficient;
                (combined[term.lower as usize], combined[term.upper as usize]) = (entry, entry);
            }
        }
        (total, excess)
    }
}

impl Column {
    /// Moves to where the Lagrangian's slope, which is piecewise linear and rises, is zero; or else to a bound.
    fn minimise(&mut self, rows: &mut [Scaled], penalty: f64, breakpoints: &mut Vec<f64>) {
        let slope = |change: f64| {
            let pulls = self.terms.iter().map(|&(row, factor)| factor * rows[row].shifted_by(factor * change, penalty));
            self.variable.cost - pulls.sum::<f64>()
        };
        let now = slope(0.0);
        if now == 0.0 || self.terms.is_empty() {
            return;
        }
        let downhill = -now.signum();
        let bound = if downhill > 0.0 { self.variable.upper } else { self.variable.lower };
        let room = (bound - self.value).abs().min(LONGEST_MOVE / self.terms[0].1.abs());

        // The distances downhill at which a row starts or stops pulling.
        breakpoints.clear();
        for &(row, factor) in &self.terms {
            let row = &rows[row];
            let distance =
                |side: f64| downhill * (side + row.multiplier / penalty - row.activity - row.side_activity) / factor;
            breakpoints.extend([row.lower, row.upper].map(distance).into_iter().filter(|&at| 0.0 < at && at < room));
        }
        breakpoints.sort_by(f64::total_cmp);
        breakpoints.push(room);
        let descent = |distance: f64| -downhill * slope(downhill * distance);
        let passed = breakpoints.partition_point(|&distance| descent(distance) > 0.0);
        let from = passed.checked_sub(1).map_or(0.0, |last| breakpoints[last]);
        let distance = breakpoints
            .get(passed)
            .map_or(room, |&to| from + (to - from) * descent(from) / (descent(from) - descent(to)));
        if distance.is_finite() {
            self.value += downhill * distance;
            for &(row, factor) in &self.terms {
                rows[row].side_activity += factor * downhill * distance;
            }
        }
    }
}
