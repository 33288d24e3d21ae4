//! A linear matrix inequality.

use std::ops::Range;
use std::sync::Arc;

use misdp_linalg::Matrix;

/// An entry of a symmetric matrix, on or below the diagonal. It stands for its mirror image too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// At least `column`.
    pub row: usize,
    /// At most `row`.
    pub column: usize,
    /// The value at both positions.
    pub value: f64,
}

impl Entry {
    /// The entry at `(row, column)`, named in either triangle.
    pub fn new(row: usize, column: usize, value: f64) -> Self {
        Self { row: row.max(column), column: row.min(column), value }
    }

    /// The value, doubled off the diagonal: its weight in a trace inner product.
    #[inline]
    pub fn weight(&self) -> f64 {
        if self.row == self.column { self.value } else { 2.0 * self.value }
    }
}

/// The constraint that `constant + sum_j x_j coefficient_j` is positive semidefinite. Clones share their data.
#[derive(Clone, Debug, PartialEq)]
pub struct Block(Arc<Data>);

#[derive(Debug, PartialEq)]
struct Data {
    order: usize,
    /// The constant's entries, then each variable's, each run sorted by row and column.
    entries: Vec<Entry>,
    constant_length: usize,
    terms: Vec<(usize, Range<usize>)>,
}

impl Block {
    /// Collects entries of the constant (`None`) and of variables' coefficients. Repeats are summed and zeros dropped.
    ///
    /// # Panics
    /// If an entry lies outside the order.
    pub fn new(order: usize, entries: impl IntoIterator<Item = (Option<usize>, Entry)>) -> Self {
        let mut given: Vec<_> = entries.into_iter().collect();
        assert!(given.iter().all(|(_, entry)| entry.column <= entry.row && entry.row < order));
        let key = |(variable, entry): &(Option<usize>, Entry)| (*variable, entry.row, entry.column);
        given.sort_by_key(key);
        let mut data = Data { order, entries: Vec::with_capacity(given.len()), constant_length: 0, terms: Vec::new() };
        for repeats in given.chunk_by(|left, right| key(left) == key(right)) {
            let (variable, entry) = repeats[0];
            let value = repeats.iter().map(|(_, entry)| entry.value).sum();
            if value == 0.0 {
                continue;
            }
            data.entries.push(Entry { value, ..entry });
            let end = data.entries.len();
            match (variable, data.terms.last_mut()) {
                (None, _) => data.constant_length = end,
                (Some(variable), Some((last, range))) if *last == variable => range.end = end,
                (Some(variable), _) => data.terms.push((variable, end - 1..end)),
            }
        }
        Self(Arc::new(data))
    }

    /// The number of rows and of columns.
    #[inline]
    pub fn order(&self) -> usize {
        self.0.order
    }

    /// The nonzero entries of the constant, by row and then column.
    #[inline]
    pub fn constant(&self) -> &[Entry] {
        &self.0.entries[..self.0.constant_length]
    }

    /// Each variable that occurs, in ascending order, with the nonzero entries of its coefficient matrix.
    #[inline]
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (usize, &[Entry])> + Clone {
        self.0.terms.iter().map(|(variable, range)| (*variable, &self.0.entries[range.clone()]))
    }

    /// All entries, in the form that [`new`](Self::new) takes.
    pub fn entries(&self) -> impl Iterator<Item = (Option<usize>, Entry)> {
        let terms =
            self.terms().flat_map(|(variable, entries)| entries.iter().map(move |&entry| (Some(variable), entry)));
        self.constant().iter().map(|&entry| (None, entry)).chain(terms)
    }

    /// Whether one block is a clone of the other. An engine may keep what it derived from such a block.
    pub fn shares_data_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Sets `value` to the block's matrix at `point`, in both triangles.
    pub fn evaluate(&self, point: &[f64], value: &mut Matrix) {
        value.reset(self.order(), self.order());
        let terms = self.terms().map(|(variable, entries)| (point[variable], entries));
        for (factor, entries) in terms.chain([(1.0, self.constant())]).filter(|(factor, _)| *factor != 0.0) {
            for entry in entries {
                value[(entry.row, entry.column)] += factor * entry.value;
            }
        }
        value.mirror_lower();
    }
}
