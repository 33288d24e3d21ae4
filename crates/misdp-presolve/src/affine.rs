//! Affine expressions, and arithmetic that notices when it rounds.

use misdp_relax::Block;

/// A rounded sum this small beside its terms is a zero that the data's last digits spoiled.
const CANCELLATION: f64 = 1e-12;
/// The same for an exact sum of data that were rounded when they were written, as a matrix and its transpose may be.
const LAST_DIGITS: f64 = 1e-14;

/// Floating-point operations that remember whether any was inexact.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Arithmetic {
    pub(crate) rounded: bool,
}

impl Arithmetic {
    pub(crate) fn add(&mut self, left: f64, right: f64) -> f64 {
        let sum = left + right;
        self.rounded |= left.is_finite() && right.is_finite() && (sum - left != right || sum - right != left);
        sum
    }

    pub(crate) fn multiply(&mut self, left: f64, right: f64) -> f64 {
        let product = left * right;
        if left != 0.0 && right != 0.0 && left.is_finite() && right.is_finite() {
            self.rounded |= !product.is_normal() || left.mul_add(right, -product) != 0.0;
        }
        product
    }

    pub(crate) fn divide(&mut self, left: f64, right: f64) -> f64 {
        let quotient = left / right;
        if left != 0.0 && left.is_finite() {
            self.rounded |= !quotient.is_normal() || quotient.mul_add(right, -left) != 0.0;
        }
        quotient
    }

    /// `base + factor * value`. What is left of a cancellation is set to zero, which counts as rounding.
    pub(crate) fn add_product(&mut self, base: f64, factor: f64, value: f64) -> f64 {
        let product = self.multiply(factor, value);
        let sum = self.add(base, product);
        let noise = if self.rounded { CANCELLATION } else { LAST_DIGITS * f64::from(sum.fract() != 0.0) };
        if sum.abs() < noise * base.abs() {
            self.rounded = true;
            return 0.0;
        }
        sum
    }
}

/// `constant + sum coefficient * variable`, with the variables in ascending order and no zero coefficient.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Affine {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

impl Affine {
    pub(crate) fn is_zero(&self) -> bool {
        self.constant == 0.0 && self.terms.is_empty()
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(variable, coefficient)| coefficient * point[variable]).sum::<f64>()
    }

    pub(crate) fn coefficient(&self, variable: usize) -> Option<f64> {
        self.terms.binary_search_by_key(&variable, |term| term.0).ok().map(|position| self.terms[position].1)
    }

    pub(crate) fn largest_coefficient(&self) -> f64 {
        self.terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest))
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.constant *= factor;
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
    }

    pub(crate) fn add_scaled(&mut self, factor: f64, other: &Self, arithmetic: &mut Arithmetic) {
        self.constant = arithmetic.add_product(self.constant, factor, other.constant);
        let mut merged = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut own = self.terms.iter().copied().peekable();
        for &(variable, coefficient) in &other.terms {
            merged.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < variable)));
            let base = own.next_if(|term| term.0 == variable).map_or(0.0, |term| term.1);
            merged.extend(
                Some((variable, arithmetic.add_product(base, factor, coefficient))).filter(|term| term.1 != 0.0),
            );
        }
        merged.extend(own);
        self.terms = merged;
    }

    /// Replaces `variable`, if it occurs, by `definition`.
    pub(crate) fn substitute(&mut self, variable: usize, definition: &Self, arithmetic: &mut Arithmetic) {
        if let Ok(position) = self.terms.binary_search_by_key(&variable, |term| term.0) {
            let (_, factor) = self.terms.remove(position);
            self.add_scaled(factor, definition, arithmetic);
        }
    }

    /// This with each variable replaced by its expression, unless one has none or the result would be rounded.
    pub fn composed(&self, expressions: &[Option<Self>]) -> Option<Self> {
        let mut arithmetic = Arithmetic::default();
        let mut sum = Self { constant: self.constant, terms: Vec::new() };
        for &(variable, coefficient) in &self.terms {
            sum.add_scaled(coefficient, expressions.get(variable)?.as_ref()?, &mut arithmetic);
        }
        if arithmetic.rounded { None } else { Some(sum) }
    }

    /// What `variable` equals when this expression is zero. It must occur, with the coefficient `pivot`.
    pub(crate) fn solved_for(&self, variable: usize, pivot: f64, arithmetic: &mut Arithmetic) -> Self {
        let others = self.terms.iter().filter(|term| term.0 != variable);
        let terms = others.map(|&(other, coefficient)| (other, arithmetic.divide(-coefficient, pivot))).collect();
        Self { constant: arithmetic.divide(-self.constant, pivot), terms }
    }
}

/// An entry of a block on or below the diagonal.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cell {
    pub(crate) row: usize,
    pub(crate) column: usize,
    pub(crate) value: Affine,
}

/// The entries of a block that are not identically zero, by row and then column.
pub(crate) fn cells(block: &Block) -> Vec<Cell> {
    let mut rows: Vec<Vec<(usize, Option<usize>, f64)>> = vec![Vec::new(); block.order()];
    block.entries().for_each(|(variable, entry)| rows[entry.row].push((entry.column, variable, entry.value)));
    let mut cells = Vec::new();
    for (row, parts) in rows.iter_mut().enumerate() {
        parts.sort_by_key(|part| part.0);
        for parts in parts.chunk_by(|left, right| left.0 == right.0) {
            let constant = if parts[0].1.is_none() { parts[0].2 } else { 0.0 };
            let terms = parts.iter().filter_map(|&(_, variable, value)| Some((variable?, value))).collect();
            cells.push(Cell { row, column: parts[0].0, value: Affine { constant, terms } });
        }
    }
    cells
}
