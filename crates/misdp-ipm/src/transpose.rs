//! The dual of a problem whose variables are mostly entries of its blocks.
//!
//! A matrix variable of order `n` under `k` rows has a Schur complement of order `n (n + 1) / 2` as it stands. Written
//! as `min <C, X>` subject to `<G_i, X> >= b_i`, its dual `max b'y` subject to `C - sum_i y_i G_i` PSD is again in
//! inequality form, and has `k` variables.

use misdp_linalg::{Matrix, cholesky};
use misdp_relax::{Block, Entry, Multipliers, Relaxation, Row};

use crate::iterate::Iterate;
use crate::reduced::{ABSENT, Reduced};

/// Below this many variables an iteration is cheap anyway, and warm starts matter more.
const FEWEST_VARIABLES: usize = 100;
/// The dual is solved if it has at most this share of the variables.
const LARGEST_SHARE: f64 = 0.5;
/// A bound is implied by a minor unless it is tighter by this share.
const CLEARANCE: f64 = 1e-12;

/// A variable that one entry determines: `X[row, column] = constant + coefficient * x`.
#[derive(Clone, Copy)]
struct Seat {
    block: usize,
    row: usize,
    column: usize,
    constant: f64,
    coefficient: f64,
}

/// The free variables in each entry of one block's lower triangle, row by row.
type Cells = Vec<Vec<(usize, f64)>>;

pub(crate) struct Transposed {
    /// Its first variables are the multipliers of the inequality rows, and then of the equations.
    pub problem: Relaxation,
    seats: Vec<Option<Seat>>,
    /// For each variable without a seat, in order and with a row of the dual each: its value at a zero multiplier.
    bases: Vec<(usize, f64)>,
}

/// The dual while it is being written.
struct Builder<'a> {
    problem: Relaxation,
    seats: &'a [Option<Seat>],
    entries: Vec<Vec<(Option<usize>, Entry)>>,
    /// For each variable without a seat, its coefficient in each constraint.
    columns: Vec<Vec<(usize, f64)>>,
    /// Variables without a seat are measured from these values.
    bases: Vec<f64>,
}

impl Transposed {
    /// The dual, if it is much smaller.
    pub(crate) fn new(problem: &Relaxation, reduced: &Reduced) -> Option<Self> {
        let (variables, operators) = (&reduced.variables, reduced.operators());
        let count = variables.origins.len();
        let most = (LARGEST_SHARE * count as f64) as usize;
        let rows = reduced.inequalities.rows.len() + reduced.equations.len();
        let positions: usize = operators.iter().map(|operator| operator.order() * (operator.order() + 1) / 2).sum();
        if count < FEWEST_VARIABLES || rows + count.abs_diff(positions) > most {
            return None;
        }
        let cells: Vec<Cells> = (0..operators.len()).map(|block| cells(problem, reduced, block)).collect();
        let seats = seats(reduced, &cells);
        let bounds = needed_bounds(reduced, &seats, &cells);
        let seated = seats.iter().flatten().count();
        if rows + bounds.len() + (positions - seated) + (count - seated) > most {
            return None;
        }

        let base = |variable: usize| {
            [variables.lower[variable], variables.upper[variable]].into_iter().find(|bound| bound.is_finite())
        };
        let mut builder = Builder {
            problem: Relaxation::new(),
            seats: &seats,
            entries: vec![Vec::new(); operators.len()],
            columns: vec![Vec::new(); count],
            bases: (0..count).map(|variable| base(variable).unwrap_or(0.0)).collect(),
        };
        let costs: Vec<(usize, f64)> = variables.cost.iter().copied().enumerate().collect();
        let offset = reduced.offset + builder.spread(None, &costs);
        builder.problem.set_offset(-offset);
        for (rows, least) in [(&reduced.inequalities.rows, 0.0), (&reduced.equations, f64::NEG_INFINITY)] {
            for row in 0..rows.len() {
                builder.constrain(rows.terms(row), rows.right[row], least);
            }
        }
        for bound in bounds.into_iter().map(|index| reduced.inequalities.bounds[index]) {
            builder.constrain(&[(bound.variable, bound.sign)], bound.right, 0.0);
        }
        for (block, cells) in cells.iter().enumerate() {
            for ((row, column), terms) in lower_triangle(operators[block].order()).zip(cells) {
                let is_seat = |seat: Seat| (seat.block, seat.row, seat.column) == (block, row, column);
                if !terms.first().and_then(|term| seats[term.0]).is_some_and(is_seat) {
                    // The entry's expression, less the entry of X, is zero.
                    let price = builder.constrain(terms, -operators[block].constant[(row, column)], f64::NEG_INFINITY);
                    builder.entries[block]
                        .push((Some(price), Entry::new(row, column, if row == column { 1.0 } else { 0.5 })));
                }
            }
        }
        let Builder { mut problem, entries, columns, bases, .. } = builder;
        operators
            .iter()
            .zip(entries)
            .for_each(|(operator, entries)| problem.add_block(Block::new(operator.order(), entries)));
        let bases: Vec<(usize, f64)> = bases.into_iter().enumerate().filter(|base| seats[base.0].is_none()).collect();
        for &(variable, _) in &bases {
            // The reduced cost is nonnegative above a lower bound, nonpositive below an upper one, and otherwise zero.
            let (lower, upper, cost) = (variables.lower[variable], variables.upper[variable], variables.cost[variable]);
            let least = if lower.is_infinite() && upper.is_finite() { f64::NEG_INFINITY } else { -cost };
            problem.add_row(Row::new(
                least,
                columns[variable].iter().copied(),
                if lower.is_finite() { f64::INFINITY } else { -cost },
            ));
        }
        Some(Self { problem, seats, bases })
    }

    /// The original's free variables, from the dual's multipliers.
    pub(crate) fn point(&self, multipliers: &Multipliers) -> Vec<f64> {
        let value =
            |seat: Seat| (multipliers.blocks[seat.block][(seat.row, seat.column)] - seat.constant) / seat.coefficient;
        let mut point: Vec<f64> = self.seats.iter().map(|seat| seat.map_or(0.0, value)).collect();
        self.bases.iter().zip(&multipliers.rows).for_each(|(&(variable, base), shift)| point[variable] = base + shift);
        point
    }

    /// The original's multipliers, from an iterate of the dual.
    pub(crate) fn multipliers(
        &self,
        iterate: &Iterate,
        inner: &Reduced,
        problem: &Relaxation,
        reduced: &Reduced,
    ) -> Multipliers {
        let (prices, mut outer) = (inner.expand(&iterate.point), Iterate::default());
        let (sides, rest) = prices.split_at(reduced.inequalities.rows.len());
        outer.multiplier.linear = sides.iter().map(|price| price.max(0.0)).collect();
        outer.prices = rest[..reduced.equations.len()].to_vec();
        outer.multiplier.blocks.resize_with(self.problem.blocks().len(), Matrix::default);
        self.problem
            .blocks()
            .iter()
            .zip(&mut outer.multiplier.blocks)
            .for_each(|(block, value)| block.evaluate(&prices, value));
        // A block's value leaves no residual, but only its slack is sure to be definite.
        for (operator, slack) in inner.operators().iter().zip(&iterate.slack.blocks) {
            let value = &mut outer.multiplier.blocks[operator.block];
            if cholesky(&mut value.clone()).is_err() {
                lower_triangle(operator.order()).for_each(|(row, column)| {
                    value[(operator.kept[row], operator.kept[column])] = slack[(row, column)]
                });
                value.mirror_lower();
            }
        }
        outer.multipliers(problem, reduced)
    }
}

impl Builder<'_> {
    /// Adds the multiplier of `terms >= right`, or of `terms = right` if its `least` value is infinite.
    fn constrain(&mut self, terms: &[(usize, f64)], right: f64, least: f64) -> usize {
        let price = self.problem.add_variable(0.0, least, f64::INFINITY);
        let constant = self.spread(Some(price), terms);
        self.problem.set_cost(price, constant - right);
        price
    }

    /// Enters a linear form into the reduced costs: the objective as it is, a constraint times minus its `price`.
    /// Returns the form's value where X is zero and the other variables are at their bases.
    fn spread(&mut self, price: Option<usize>, terms: &[(usize, f64)]) -> f64 {
        let (sign, mut constant) = (if price.is_some() { -1.0 } else { 1.0 }, 0.0);
        for &(variable, coefficient) in terms {
            if let Some(seat) = self.seats[variable] {
                let weight = coefficient / seat.coefficient;
                let value = sign * weight * if seat.row == seat.column { 1.0 } else { 0.5 };
                self.entries[seat.block].push((price, Entry::new(seat.row, seat.column, value)));
                constant -= weight * seat.constant;
            } else {
                self.columns[variable].extend(price.map(|price| (price, -coefficient)));
                constant += coefficient * self.bases[variable];
            }
        }
        constant
    }
}

fn lower_triangle(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|row| (0..=row).map(move |column| (row, column)))
}

fn position(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

fn cells(problem: &Relaxation, reduced: &Reduced, block: usize) -> Cells {
    let operator = &reduced.operators()[block];
    let place = |index: usize| operator.kept.partition_point(|&kept| kept < index);
    let mut cells = vec![Vec::new(); position(operator.order(), 0)];
    for (variable, entries) in problem.blocks()[operator.block].terms() {
        let variable = reduced.variables.places[variable];
        for entry in entries.iter().filter(|_| variable != ABSENT) {
            cells[position(place(entry.row), place(entry.column))].push((variable, entry.value));
        }
    }
    cells
}

/// For each variable, the first entry in which it stands alone.
fn seats(reduced: &Reduced, cells: &[Cells]) -> Vec<Option<Seat>> {
    let mut seats = vec![None; reduced.variables.origins.len()];
    for (block, (operator, cells)) in reduced.operators().iter().zip(cells).enumerate() {
        for ((row, column), terms) in lower_triangle(operator.order()).zip(cells) {
            if let [(variable, coefficient)] = terms[..] {
                seats[variable].get_or_insert(Seat {
                    block,
                    row,
                    column,
                    constant: operator.constant[(row, column)],
                    coefficient,
                });
            }
        }
    }
    seats
}

/// The bounds that need a multiplier: not a base, and not implied by the diagonal of a positive semidefinite block.
fn needed_bounds(reduced: &Reduced, seats: &[Option<Seat>], cells: &[Cells]) -> Vec<usize> {
    let variables = &reduced.variables;
    let largest = |block: usize, index: usize| {
        let term = |&(variable, coefficient): &(usize, f64)| {
            (coefficient * variables.lower[variable]).max(coefficient * variables.upper[variable])
        };
        reduced.operators()[block].constant[(index, index)]
            + cells[block][position(index, index)].iter().map(term).sum::<f64>()
    };
    let needed = |&index: &usize| {
        let bound = reduced.inequalities.bounds[index];
        let Some(seat) = seats[bound.variable] else {
            return bound.sign < 0.0 && variables.lower[bound.variable].is_finite();
        };
        // The bound says `direction * entry >= limit`.
        let direction = bound.sign * seat.coefficient.signum();
        let limit = direction * seat.constant + seat.coefficient.abs() * bound.right;
        match seat.row == seat.column {
            true => direction < 0.0 || limit > 0.0,
            false => {
                limit > 0.0
                    || limit * limit
                        < (1.0 - CLEARANCE) * largest(seat.block, seat.row) * largest(seat.block, seat.column)
            }
        }
    };
    (0..reduced.inequalities.bounds.len()).filter(needed).collect()
}
