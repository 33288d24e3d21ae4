//! Linear matrix inequalities, stored by the non-zero entries of their lower triangle.

use ndarray::Array2;

use crate::expr::dot;
use crate::variable::Origin;
use crate::{Expr, Term};

/// The constraint that a symmetric matrix of affine expressions is PSD. Also called a block.
#[derive(Debug, Clone, PartialEq)]
pub struct Lmi {
    order: usize,
    slots: Vec<Slot>,
    terms: Vec<Term>,
}

#[derive(Debug, Clone, PartialEq)]
struct Slot {
    row: usize,
    column: usize,
    constant: f64,
    terms: std::ops::Range<usize>,
}

/// An entry of an [`Lmi`] on or below the diagonal. It stands for its mirror image too.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// The row, at least `column`.
    pub row: usize,
    /// The column.
    pub column: usize,
    /// The constant part.
    pub constant: f64,
    /// The linear part: variables in increasing order, each once, with finite non-zero coefficients.
    pub terms: &'a [Term],
}

impl Entry<'_> {
    /// The entry's value at `point`.
    #[inline]
    pub fn value(&self, point: &[f64]) -> f64 {
        self.constant + dot(self.terms, point)
    }

    /// The entry as an expression.
    pub fn to_expr(&self) -> Expr {
        Expr::new(self.terms.iter().copied(), self.constant)
    }
}

impl Lmi {
    pub(crate) fn new(order: usize) -> Self {
        Self { order, slots: Vec::new(), terms: Vec::new() }
    }

    /// Appends a simplified entry that follows all earlier ones in row-major order.
    pub(crate) fn push(&mut self, row: usize, column: usize, entry: &Expr) {
        if entry.constant() != 0.0 || !entry.terms().is_empty() {
            let start = self.terms.len();
            self.terms.extend(entry.terms().iter().map(|&(var, factor)| (var.with_origin(Origin::ANY), factor)));
            self.slots.push(Slot { row, column, constant: entry.constant(), terms: start..self.terms.len() });
        }
    }

    /// The block whose entries are the simplified results of `change`.
    pub(crate) fn map(&self, mut change: impl FnMut(Entry<'_>) -> Expr) -> Self {
        let mut changed = Self::new(self.order);
        for entry in self.entries() {
            changed.push(entry.row, entry.column, &change(entry));
        }
        changed
    }

    /// The number of rows of the matrix.
    #[inline]
    pub fn order(&self) -> usize {
        self.order
    }

    /// The entries of the lower triangle that are not identically zero, by row and then by column.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = Entry<'_>> + Clone {
        self.slots.iter().map(|slot| self.view(slot))
    }

    /// The entry at a position in either triangle; it has no terms and constant 0 where nothing is stored.
    pub fn entry(&self, row: usize, column: usize) -> Entry<'_> {
        let (row, column) = (row.max(column), row.min(column));
        match self.slots.binary_search_by_key(&(row, column), |slot| (slot.row, slot.column)) {
            Ok(position) => self.view(&self.slots[position]),
            Err(_) => Entry { row, column, constant: 0.0, terms: &[] },
        }
    }

    /// Every entry of the lower triangle, row by row.
    #[doc(hidden)]
    pub fn triangle(&self) -> impl Iterator<Item = Expr> {
        (0..self.order).flat_map(move |row| (0..=row).map(move |column| self.entry(row, column).to_expr()))
    }

    /// The whole matrix at `point`.
    pub fn value(&self, point: &[f64]) -> Array2<f64> {
        let mut matrix = Array2::zeros((self.order, self.order));
        for entry in self.entries() {
            let value = entry.value(point);
            matrix[(entry.row, entry.column)] = value;
            matrix[(entry.column, entry.row)] = value;
        }
        matrix
    }

    #[inline]
    fn view(&self, slot: &Slot) -> Entry<'_> {
        Entry { row: slot.row, column: slot.column, constant: slot.constant, terms: &self.terms[slot.terms.clone()] }
    }
}
