//! Rounded cuts from subsets of a block's rows, for blocks whose row sums the equations fix.
//!
//! Suppose that `A(x)1 = g` for every `x` that satisfies the equations. For the indicator `s` of a subset, the vector
//! `v = s - t1` with `t = s'g / 1'g` gives `s'A(x)s >= (s'g)^2 / 1'g`. The left side involves only the entries inside
//! the subset; where these hold integer variables, the right side is rounded. For the connectivity model of the
//! travelling salesman problem the result is the subtour constraint `x(E(S)) <= |S| - 1`.
//!
//! Since `s'A(x)s = s'g - s'A(x)(1 - s)`, the most violated subsets are minimum cuts in the graph whose edge weights
//! are minus the variable parts of the entries. All this is applied after scaling the block to an even diagonal.
//!
//! If `g` is zero, presolve drops one row and column of the block. Then `t = 0`, the dropped row is still a vertex of
//! the graph, and each cut is named by its side without that vertex.

use std::collections::HashMap;

use misdp_linalg::Matrix;
use misdp_relax::{Block, Entry, Relaxation, Row};

use crate::cut::{Cut, Reason};
use crate::domains::{Domains, Total};
use crate::draft::{Draft, ROUNDING_MARGIN};
use crate::min_cut::light_cuts;
use crate::quadratic::{coefficient_step, quadratic_form};

/// A smaller block has no subset whose cut says more than the bounds.
const LEAST_ORDER: usize = 4;
/// The cut of a subset is worked out only if it is violated by this many units.
const LEAST_VIOLATION: f64 = 1e-4;
/// A coefficient has cancelled if what is left is within this many times its rounding error.
const CANCELLED: f64 = 1e3;

/// A block whose row sums are constant.
#[derive(Debug)]
pub struct Connectivity {
    index: usize,
    block: Block,
    /// The factor on each row and column.
    scales: Vec<f64>,
    /// The scaled constant.
    constant: Matrix,
    /// Each row's sum, and a bound on how far a solution's can be from it; empty if a row was dropped.
    sums: Vec<(f64, f64)>,
    /// Every coefficient of `s'A(x)s` is a multiple of this.
    unit: f64,
}

impl Connectivity {
    /// Recognises such a block of `problem`, if all its variables are integer and bounded.
    pub fn find(problem: &Relaxation, index: usize, domains: Domains<'_>) -> Option<Self> {
        let block = &problem.blocks()[index];
        let is_discrete = |variable: usize| {
            domains.integer[variable] && (domains.upper[variable] - domains.lower[variable]).is_finite()
        };
        if block.order() < LEAST_ORDER || !block.terms().all(|(variable, _)| is_discrete(variable)) {
            return None;
        }
        let diagonal: Vec<f64> =
            block.constant().iter().filter(|entry| entry.row == entry.column).map(|entry| entry.value).collect();
        let is_even = diagonal.len() < block.order() || diagonal.iter().any(|&entry| entry <= 0.0);
        let scale = |row: usize| if is_even { 1.0 } else { (diagonal[0] / diagonal[row]).sqrt() };
        let scales: Vec<f64> = (0..block.order()).map(scale).collect();
        let unit = coefficient_step(block, &scales)?;
        let mut lines = vec![(Vec::new(), Total::default()); block.order()];
        for (variable, Entry { row, column, value, .. }) in block.entries() {
            let value = value * scales[row] * scales[column];
            for line in [Some(row), (row != column).then_some(column)].into_iter().flatten() {
                match variable {
                    Some(variable) => lines[line].0.push((variable, value)),
                    None => lines[line].1.add(value),
                }
            }
        }
        let mut equations: HashMap<usize, Vec<&Row>> = HashMap::new();
        for row in problem.rows().iter().filter(|row| row.is_equation()) {
            row.terms().iter().for_each(|term| equations.entry(term.0).or_default().push(row));
        }
        let mut is_in_block = vec![false; problem.variable_count()];
        block.terms().for_each(|(variable, _)| is_in_block[variable] = true);
        let sums =
            lines.into_iter().map(|(terms, constant)| row_sum(&terms, constant, &equations, &is_in_block, domains));
        let sums: Vec<Option<(f64, f64)>> = sums.collect::<Option<_>>()?;
        let sums = sums.into_iter().collect::<Option<_>>().unwrap_or_default();
        let constant = scaled_value(block, &scales, &vec![0.0; problem.variable_count()]);
        Some(Self { index, block: block.clone(), scales, constant, sums, unit })
    }

    /// The block's index in the problem.
    pub fn block(&self) -> usize {
        self.index
    }

    /// The rounded cut of a subset.
    fn cut(&self, members: Vec<usize>, domains: Domains<'_>, point: &[f64]) -> Option<Cut> {
        let mut indicator = vec![0.0; self.block.order()];
        members.iter().for_each(|&member| indicator[member] = self.scales[member]);
        let (shift, _) = self.shift(&members);
        // v'Av = s'As - sum_i (2 t s_i - t^2) (A1)_i, for any t.
        let mut draft: Draft = quadratic_form(&self.block, &indicator);
        let mut side = Total::of(draft.side);
        for (&(sum, error), &entry) in self.sums.iter().zip(&indicator) {
            side.add(if entry == 0.0 { 0.0 } else { 2.0 * shift * sum });
            side.add(-shift * shift * sum);
            side.add(-2.0 * error);
        }
        draft.side = side.floor();
        draft.round(self.unit, domains, point, Reason::Subset { block: self.index, members, unit: self.unit })
    }

    /// The best `t` for a subset, and the lower bound on `s'A(x)s` that it gives.
    fn shift(&self, members: &[usize]) -> (f64, f64) {
        let whole: f64 = self.sums.iter().map(|sum| sum.0).sum();
        let inside: f64 = members.iter().filter_map(|&member| self.sums.get(member)).map(|sum| sum.0).sum();
        let shift = if whole > 0.0 { (inside / whole).clamp(0.0, 1.0) } else { 0.0 };
        (shift, shift * (2.0 * inside - shift * whole))
    }

    /// Adds the violated cuts among the light cuts of the block's graph at `point`.
    pub fn separate(&self, domains: Domains<'_>, point: &[f64], cuts: &mut Vec<Cut>) {
        let (order, value) = (self.block.order(), scaled_value(&self.block, &self.scales, point));
        let vertices = order + usize::from(self.sums.is_empty());
        let mut weights = vec![0.0; vertices * vertices];
        let mut connect = |row: usize, column: usize, weight: f64| {
            weights[row * vertices + column] += weight;
            weights[column * vertices + row] += weight;
        };
        for (variable, entries) in self.block.terms() {
            // Measured from the bound at which the entry is largest, every weight is nonnegative.
            for &Entry { row, column, value, .. } in entries.iter().filter(|entry| entry.row != entry.column) {
                let bound = if value < 0.0 { domains.lower[variable] } else { domains.upper[variable] };
                if bound != point[variable] {
                    connect(
                        row,
                        column,
                        (value * (bound - point[variable])).max(0.0) * self.scales[row] * self.scales[column],
                    );
                }
            }
        }
        if vertices > order {
            // The dropped entry of a row is minus the sum of the others.
            let sums: Vec<f64> = (0..order).map(|row| value.column(row).iter().sum()).collect();
            let least = sums.iter().copied().fold(f64::INFINITY, f64::min);
            (0..order).for_each(|row| connect(row, order, sums[row] - least));
        }
        for mut members in light_cuts(vertices, weights) {
            if members.last() == Some(&order) {
                members = (0..order).filter(|vertex| members.binary_search(vertex).is_err()).collect();
            }
            let form = |matrix: &Matrix| -> f64 {
                members.iter().map(|&column| members.iter().map(|&row| matrix[(row, column)]).sum::<f64>()).sum()
            };
            let constant = form(&self.constant);
            let side = ((self.shift(&members).1 - constant) / self.unit - ROUNDING_MARGIN).ceil();
            if (form(&value) - constant) / self.unit < side - LEAST_VIOLATION {
                cuts.extend(self.cut(members, domains, point));
            }
        }
    }
}

fn scaled_value(block: &Block, scales: &[f64], point: &[f64]) -> Matrix {
    let mut value = Matrix::default();
    block.evaluate(point, &mut value);
    for (column, scale) in scales.iter().enumerate() {
        value.column_mut(column).iter_mut().zip(scales).for_each(|(entry, other)| *entry *= scale * other);
    }
    value
}

/// Writes a row's sum as a combination of equations, greedily: each step takes the longest equation that brings in no
/// other variable of the block. `None` if that fails, and `Some(None)` if it brought in variables from outside the
/// block. Otherwise the sum is constant: its value, and a bound on the error.
fn row_sum(
    terms: &[(usize, f64)],
    mut value: Total,
    equations: &HashMap<usize, Vec<&Row>>,
    is_in_block: &[bool],
    domains: Domains<'_>,
) -> Option<Option<(f64, f64)>> {
    let mut rest: HashMap<usize, Total> = HashMap::new();
    terms.iter().for_each(|&(variable, coefficient)| rest.entry(variable).or_default().add(coefficient));
    let is_left = |sum: &Total| sum.value.abs() > CANCELLED * sum.error();
    let mut is_constant = true;
    for &(variable, _) in terms {
        if !is_left(&rest[&variable]) {
            continue;
        }
        let inside = |row: &Row| row.terms().iter().filter(|term| is_in_block[term.0]).count();
        let fits = |row: &&&Row| {
            2 * inside(row) > row.terms().len()
                && row.terms().iter().all(|term| !is_in_block[term.0] || rest.get(&term.0).is_some_and(is_left))
        };
        let row = equations.get(&variable)?.iter().filter(fits).max_by_key(|row| inside(row))?;
        let weight = rest[&variable].value / row.terms().iter().find(|term| term.0 == variable)?.1;
        is_constant &= inside(row) == row.terms().len();
        value.add(weight * row.lower());
        for &(other, coefficient) in row.terms().iter().filter(|term| is_in_block[term.0]) {
            rest.get_mut(&other)?.add(-weight * coefficient);
        }
    }
    let size = |variable: usize| domains.lower[variable].abs().max(domains.upper[variable].abs());
    let leftover =
        |&(variable, _): &(usize, f64)| (rest[&variable].value.abs() + rest[&variable].error()) * size(variable);
    Some(is_constant.then(|| (value.value, 2.0 * (value.error() + terms.iter().map(leftover).sum::<f64>()))))
}
