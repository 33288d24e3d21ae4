//! The problem that an engine solves.

use std::sync::Arc;

use crate::Block;

/// The constraint `lower <= sum_j coefficient_j x_j <= upper`. Clones share their terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    terms: Arc<[(usize, f64)]>,
    lower: f64,
    upper: f64,
}

impl Row {
    /// A row from `(variable, coefficient)` pairs. Repeats are summed and zeros dropped; a side may be infinite.
    pub fn new(lower: f64, terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) -> Self {
        let mut given: Vec<_> = terms.into_iter().collect();
        given.sort_by_key(|&(variable, _)| variable);
        let terms = given
            .chunk_by(|left, right| left.0 == right.0)
            .map(|repeats| (repeats[0].0, repeats.iter().map(|&(_, coefficient)| coefficient).sum()))
            .filter(|&(_, coefficient)| coefficient != 0.0)
            .collect();
        Self { terms, lower, upper }
    }

    /// The `(variable, coefficient)` pairs, by ascending variable.
    #[inline]
    pub fn terms(&self) -> &[(usize, f64)] {
        &self.terms
    }

    /// The left side, or minus infinity.
    #[inline]
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The right side, or infinity.
    #[inline]
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// Whether the two sides are equal.
    #[inline]
    pub fn is_equation(&self) -> bool {
        self.lower == self.upper
    }

    /// The same terms between other sides.
    #[doc(hidden)]
    pub fn with_sides(&self, lower: f64, upper: f64) -> Self {
        Self { terms: Arc::clone(&self.terms), lower, upper }
    }

    /// The value of the sum at `point`.
    #[inline]
    pub fn activity(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(variable, coefficient)| coefficient * point[variable]).sum()
    }
}

/// A semidefinite program in inequality form, always a minimisation; see the [crate's documentation](crate).
///
/// A search keeps one of these and changes its bounds from node to node, so fixed variables (equal bounds) are common.
/// Methods panic on a variable index that is out of range.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Relaxation {
    objective: Vec<f64>,
    offset: f64,
    lower: Vec<f64>,
    upper: Vec<f64>,
    rows: Vec<Row>,
    blocks: Vec<Block>,
}

impl Relaxation {
    /// A problem without variables or constraints.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable with the given objective coefficient and bounds, which may be infinite. Returns its index.
    pub fn add_variable(&mut self, cost: f64, lower: f64, upper: f64) -> usize {
        self.objective.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        self.objective.len() - 1
    }

    /// Appends a row.
    pub fn add_row(&mut self, row: Row) {
        assert!(row.terms().last().is_none_or(|&(variable, _)| variable < self.variable_count()));
        self.rows.push(row);
    }

    /// Appends a block.
    pub fn add_block(&mut self, block: Block) {
        assert!(block.terms().all(|(variable, _)| variable < self.variable_count()));
        self.blocks.push(block);
    }

    /// Keeps only the first `count` rows.
    #[doc(hidden)]
    pub fn truncate_rows(&mut self, count: usize) {
        self.rows.truncate(count);
    }

    /// Sets the sides of one row.
    pub fn set_sides(&mut self, row: usize, lower: f64, upper: f64) {
        (self.rows[row].lower, self.rows[row].upper) = (lower, upper);
    }

    /// Sets the bounds of one variable.
    #[inline]
    pub fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        (self.lower[variable], self.upper[variable]) = (lower, upper);
    }

    /// Sets the bounds of all variables.
    #[doc(hidden)]
    pub fn set_all_bounds(&mut self, lower: &[f64], upper: &[f64]) {
        self.lower.copy_from_slice(lower);
        self.upper.copy_from_slice(upper);
    }

    /// Sets the objective coefficient of one variable.
    pub fn set_cost(&mut self, variable: usize, cost: f64) {
        self.objective[variable] = cost;
    }

    /// Sets the constant of the objective.
    pub fn set_offset(&mut self, offset: f64) {
        self.offset = offset;
    }

    /// The number of variables.
    #[inline]
    pub fn variable_count(&self) -> usize {
        self.objective.len()
    }

    /// The objective coefficients.
    #[inline]
    pub fn objective(&self) -> &[f64] {
        &self.objective
    }

    /// The constant of the objective.
    #[inline]
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// The variables' lower bounds.
    #[inline]
    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    /// The variables' upper bounds.
    #[inline]
    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    /// The linear constraints.
    #[inline]
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The matrix constraints.
    #[inline]
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The objective at `point`, with its constant.
    pub fn objective_at(&self, point: &[f64]) -> f64 {
        self.offset + self.objective.iter().zip(point).map(|(cost, value)| cost * value).sum::<f64>()
    }
}
