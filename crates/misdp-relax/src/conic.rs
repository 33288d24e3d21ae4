//! A [`Relaxation`] in the standard form of outside conic solvers. Public only for misdp's adapters; not a stable API.
//!
//! ```text
//! minimise c'x   subject to   Ax + s = b,   s in {0} x R+ x PSD x ... x PSD
//! ```
//!
//! A matrix is stored as one triangle with its off-diagonal entries times the square root of 2, which keeps inner
//! products. Fixed variables are substituted. The dual `y` has `A'y + c = 0`.

use std::f64::consts::SQRT_2;

use crate::{Entry, Matrix, Multipliers, Relaxation, WarmStart};

/// The order in which a solver stores a symmetric matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Triangle {
    /// The lower triangle, column by column (SCS).
    LowerByColumns,
    /// The upper triangle, column by column (Clarabel).
    UpperByColumns,
}

impl Triangle {
    fn place(self, order: usize, row: usize, column: usize) -> usize {
        match self {
            Self::LowerByColumns => column * order - column * (column + 1) / 2 + row,
            Self::UpperByColumns => row * (row + 1) / 2 + column,
        }
    }
}

/// One side of a row or of a variable's interval.
#[derive(Clone, Copy, Debug)]
struct Side {
    /// A variable, or the number of variables plus a row.
    owner: usize,
    /// 1 for a lower side or an equation, -1 for an upper side.
    sign: f64,
}

/// The data of the standard form, with `A` in compressed columns.
#[derive(Clone, Debug)]
pub struct ConicForm {
    /// The objective `c`.
    pub costs: Vec<f64>,
    /// Where each column of `A` starts, and where the last ends.
    pub column_starts: Vec<usize>,
    /// The row of each entry of `A`, ascending within a column.
    pub entry_rows: Vec<usize>,
    /// The value of each entry of `A`.
    pub entry_values: Vec<f64>,
    /// The right side `b`.
    pub right_side: Vec<f64>,
    /// The dimension of the zero cone.
    pub equations: usize,
    /// The dimension of the nonnegative cone.
    pub inequalities: usize,
    /// The order of each semidefinite cone.
    pub orders: Vec<usize>,
    triangle: Triangle,
    /// The variable behind each column.
    variables: Vec<usize>,
    sides: Vec<Side>,
}

impl ConicForm {
    /// The standard form of `problem`. It has at least one row and one column, as SCS demands.
    pub fn new(problem: &Relaxation, triangle: Triangle) -> Self {
        let (width, lower, upper) = (problem.variable_count(), problem.lower(), problem.upper());
        let mut variables: Vec<usize> = (0..width).filter(|&at| lower[at] != upper[at]).collect();
        if variables.is_empty() && width > 0 {
            variables.push(0);
        }
        let mut columns: Vec<Option<Vec<(usize, f64)>>> = vec![None; width];
        variables.iter().for_each(|&variable| columns[variable] = Some(Vec::new()));
        let interval = |owner: usize| match owner.checked_sub(width) {
            Some(row) => (problem.rows()[row].lower(), problem.rows()[row].upper()),
            None => (lower[owner], upper[owner]),
        };
        let owners = || variables.iter().copied().chain(width..width + problem.rows().len());
        let is_equation = |owner: &usize| interval(*owner).0 == interval(*owner).1;
        let mut sides: Vec<Side> = owners().filter(is_equation).map(|owner| Side { owner, sign: 1.0 }).collect();
        let equations = sides.len();
        for owner in owners().filter(|owner| !is_equation(owner)) {
            let ends = [(interval(owner).0, 1.0), (interval(owner).1, -1.0)];
            sides.extend(ends.into_iter().filter(|end| end.0.is_finite()).map(|(_, sign)| Side { owner, sign }));
        }

        let mut right_side = Vec::new();
        // Adds `value` times a variable to the slack of row `at`.
        let mut add = |right_side: &mut [f64], at: usize, variable: usize, value: f64| match &mut columns[variable] {
            Some(column) => column.push((at, -value)),
            None => right_side[at] += value * lower[variable],
        };
        for (at, &Side { owner, sign }) in sides.iter().enumerate() {
            right_side.push(if sign > 0.0 { -interval(owner).0 } else { interval(owner).1 });
            let unit = [(owner, 1.0)];
            for &(variable, value) in owner.checked_sub(width).map_or(&unit[..], |row| problem.rows()[row].terms()) {
                add(&mut right_side, at, variable, sign * value);
            }
        }
        // The inequality 1 >= 0 keeps the form from being empty.
        right_side.push(1.0);
        let inequalities = right_side.len() - equations;
        for block in problem.blocks() {
            let (start, order) = (right_side.len(), block.order());
            right_side.resize(start + order * (order + 1) / 2, 0.0);
            for (variable, Entry { row, column, value }) in block.entries() {
                let at = start + triangle.place(order, row, column);
                let value = if row == column { value } else { SQRT_2 * value };
                match variable {
                    Some(variable) => add(&mut right_side, at, variable, value),
                    None => right_side[at] += value,
                }
            }
        }

        let (mut column_starts, mut entries) = (vec![0], Vec::new());
        for mut column in columns.into_iter().flatten() {
            column.sort_by_key(|entry| entry.0);
            entries.append(&mut column);
            column_starts.push(entries.len());
        }
        let mut costs: Vec<f64> = variables.iter().map(|&variable| problem.objective()[variable]).collect();
        if variables.is_empty() {
            costs.push(0.0);
            column_starts.push(0);
        }
        let (entry_rows, entry_values) = entries.into_iter().unzip();
        let orders = problem.blocks().iter().map(|block| block.order()).filter(|&order| order > 0).collect();
        Self {
            costs,
            column_starts,
            entry_rows,
            entry_values,
            right_side,
            equations,
            inequalities,
            orders,
            triangle,
            variables,
            sides,
        }
    }

    /// The problem's point for the form's `primal`, moved into its bounds.
    pub fn point(&self, problem: &Relaxation, primal: &[f64]) -> Vec<f64> {
        let bounds = problem.lower().iter().zip(problem.upper());
        let values = self.direction(problem, primal).into_iter().zip(bounds);
        values.map(|(value, (&lower, &upper))| value.max(lower).min(upper)).collect()
    }

    /// The problem's direction for the form's `primal`: zero on the fixed variables.
    pub fn direction(&self, problem: &Relaxation, primal: &[f64]) -> Vec<f64> {
        let mut direction = vec![0.0; problem.variable_count()];
        self.variables.iter().zip(primal).for_each(|(&variable, &value)| direction[variable] = value);
        direction
    }

    /// The signed multiplier of each variable's interval, then of each row.
    fn signed_multipliers(&self, problem: &Relaxation, dual: &[f64]) -> Vec<f64> {
        let mut signed = vec![0.0; problem.variable_count() + problem.rows().len()];
        self.sides.iter().zip(dual).for_each(|(side, value)| signed[side.owner] += side.sign * value);
        signed
    }

    /// The problem's multipliers for the form's `dual`.
    pub fn multipliers(&self, problem: &Relaxation, dual: &[f64]) -> Multipliers {
        let mut start = self.equations + self.inequalities;
        let blocks = problem.blocks().iter().map(|block| {
            let (order, packed) = (block.order(), &dual[start..]);
            start += order * (order + 1) / 2;
            Matrix::from_fn(order, order, |i, j| {
                packed[self.triangle.place(order, i.max(j), i.min(j))] / if i == j { 1.0 } else { SQRT_2 }
            })
        });
        Multipliers::new(self.signed_multipliers(problem, dual).split_off(problem.variable_count()), blocks.collect())
    }

    /// An iterate in a layout that survives changed bounds and rows: the point, the blocks' duals, the intervals'
    /// multipliers, and last the rows'.
    pub fn warm_start(&self, problem: &Relaxation, primal: &[f64], dual: &[f64]) -> WarmStart {
        let blocks = &dual[self.equations + self.inequalities..];
        WarmStart::new([&self.point(problem, primal), blocks, &self.signed_multipliers(problem, dual)].concat())
    }

    /// The primal, dual and slack vectors for what [`warm_start`](Self::warm_start) stored, if it fits.
    pub fn resume(&self, problem: &Relaxation, stored: &WarmStart) -> Option<[Vec<f64>; 3]> {
        let linear = self.equations + self.inequalities;
        let (point, rest) = stored.values().split_at_checked(problem.variable_count())?;
        let (blocks, signed) = rest.split_at_checked(self.right_side.len() - linear)?;
        let within = |&variable: &usize| point[variable].max(problem.lower()[variable]).min(problem.upper()[variable]);
        let mut primal: Vec<f64> = self.variables.iter().map(within).collect();
        primal.resize(self.costs.len(), 0.0);
        let mut dual: Vec<f64> =
            self.sides.iter().map(|side| side.sign * signed.get(side.owner).unwrap_or(&0.0)).collect();
        dual.push(0.0);
        dual.extend_from_slice(blocks);
        let mut slack = self.right_side.clone();
        for (range, value) in self.column_starts.windows(2).zip(&primal) {
            (range[0]..range[1]).for_each(|at| slack[self.entry_rows[at]] -= self.entry_values[at] * value);
        }
        slack[..self.equations].fill(0.0);
        for at in self.equations..linear {
            (dual[at], slack[at]) = (dual[at].max(0.0), slack[at].max(0.0));
        }
        Some([primal, dual, slack])
    }
}
