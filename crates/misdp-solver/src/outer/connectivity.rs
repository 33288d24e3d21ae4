//! Rounded cuts from subsets of a block's rows, for blocks whose row sums the equations fix.
//!
//! Suppose that `A(x)1 = g` for every `x` that satisfies the equations. For the indicator `s` of a subset, the vector
//! `v = s - t1` with `t = s'g / 1'g` gives `s'A(x)s >= (s'g)^2 / 1'g`. The left side involves only the entries inside
//! the subset; where these hold integer variables, the right side is rounded. For the connectivity model of the
//! travelling salesman problem the result is the subtour constraint `x(E(S)) <= |S| - 1`.
//!
//! Since `s'A(x)s = s'g - s'A(x)(1 - s)`, the most violated subsets are minimum cuts in the graph whose edge weights
//! are minus the variable parts of the entries. All this is applied after scaling the block to an even diagonal.

use std::collections::HashMap;

use misdp_linalg::Matrix;
use misdp_relax::{Block, Entry, Relaxation, Row};

use super::cut::{Cut, Domains, Draft, Reason, Total};
use super::min_cut::light_cuts;
use super::quadratic::{coefficient_step, quadratic_form};

/// A block whose row sums are constant.
#[derive(Debug)]
pub(crate) struct Connectivity {
    index: usize,
    block: Block,
    /// The factor on each row and column.
    scales: Vec<f64>,
    /// Each row's sum, and a bound on how far a solution's can be from it.
    sums: Vec<(f64, f64)>,
    /// Every coefficient of `s'A(x)s` is a multiple of this.
    unit: f64,
}

impl Connectivity {
    /// Recognises such a block of `problem`, if all its variables are integer and bounded.
    pub(crate) fn find(problem: &Relaxation, index: usize, domains: Domains<'_>) -> Option<Self> {
        let block = &problem.blocks()[index];
        let is_discrete = |variable: usize| {
            domains.integer[variable] && (domains.upper[variable] - domains.lower[variable]).is_finite()
        };
        (block.order() >= 4 && block.terms().all(|(variable, _)| is_discrete(variable))).then_some(())?;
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
        let sums = lines.into_iter().map(|(terms, constant)| constant_value(&terms, constant, &equations, domains));
        let sums: Vec<(f64, f64)> = sums.collect::<Option<_>>()?;
        Some(Self { index, block: block.clone(), scales, sums, unit })
    }

    /// The rounded cut of a subset.
    pub(crate) fn cut(&self, members: Vec<usize>, domains: Domains<'_>, point: &[f64]) -> Option<Cut> {
        let mut indicator = vec![0.0; self.block.order()];
        members.iter().for_each(|&member| indicator[member] = self.scales[member]);
        let whole: f64 = self.sums.iter().map(|sum| sum.0).sum();
        let inside: f64 = members.iter().map(|&member| self.sums[member].0).sum();
        let shift = if whole > 0.0 { (inside / whole).clamp(0.0, 1.0) } else { 0.0 };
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

    /// Adds the violated cuts among the light cuts of the block's graph at `point`.
    pub(crate) fn separate(&self, domains: Domains<'_>, point: &[f64], cuts: &mut Vec<Cut>) {
        let order = self.block.order();
        let (mut matrix, mut weights) = (Matrix::default(), vec![0.0; order * order]);
        self.block.evaluate(point, &mut matrix);
        let scale = |(row, column): (usize, usize)| self.scales[row] * self.scales[column];
        for (variable, entries) in self.block.terms() {
            // Measured from the bound at which the entry is largest, every weight is nonnegative.
            for entry in entries.iter().filter(|entry| entry.row != entry.column) {
                let bound = if entry.value < 0.0 { domains.lower[variable] } else { domains.upper[variable] };
                let weight = (entry.value * (bound - point[variable])).max(0.0) * scale((entry.row, entry.column));
                weights[entry.row * order + entry.column] += weight;
                weights[entry.column * order + entry.row] += weight;
            }
        }
        let whole: f64 = self.sums.iter().map(|sum| sum.0).sum();
        for members in light_cuts(order, weights) {
            let inside: f64 = members.iter().map(|&member| self.sums[member].0).sum();
            let form: f64 = members
                .iter()
                .flat_map(|&i| members.iter().map(move |&j| (i, j)))
                .map(|at| matrix[at] * scale(at))
                .sum();
            // Rounding gains less than one unit.
            if form - inside * inside / whole.max(f64::MIN_POSITIVE) < self.unit {
                cuts.extend(self.cut(members, domains, point).filter(|cut| cut.depth(point) > 1e-5));
            }
        }
    }
}

/// The value of a linear form as a combination of equations, found greedily: each step takes the equation that
/// cancels the most terms without bringing in others. Returns it with a bound on its error.
fn constant_value(
    terms: &[(usize, f64)],
    mut value: Total,
    equations: &HashMap<usize, Vec<&Row>>,
    domains: Domains<'_>,
) -> Option<(f64, f64)> {
    let mut rest: HashMap<usize, Total> = HashMap::new();
    terms.iter().for_each(|&(variable, coefficient)| rest.entry(variable).or_default().add(coefficient));
    let is_left = |sum: &Total| sum.value.abs() > 1e3 * sum.error();
    for &(variable, _) in terms {
        if !is_left(&rest[&variable]) {
            continue;
        }
        let fits = |row: &&&Row| row.terms().iter().all(|term| rest.get(&term.0).is_some_and(is_left));
        let row = equations.get(&variable)?.iter().filter(fits).max_by_key(|row| row.terms().len())?;
        let weight = rest[&variable].value / row.terms().iter().find(|term| term.0 == variable)?.1;
        value.add(weight * row.lower());
        for &(other, coefficient) in row.terms() {
            rest.get_mut(&other)?.add(-weight * coefficient);
        }
    }
    let size = |variable: usize| domains.lower[variable].abs().max(domains.upper[variable].abs());
    let leftover =
        |&(variable, _): &(usize, f64)| (rest[&variable].value.abs() + rest[&variable].error()) * size(variable);
    Some((value.value, 2.0 * (value.error() + terms.iter().map(leftover).sum::<f64>())))
}
