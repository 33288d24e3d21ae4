//! Showing that a sparse matrix is positive semidefinite, up to rounding.
//!
//! Vertices of low degree are eliminated one by one, and the rest, which has filled in by then, as a dense matrix. If
//! this runs through in floating point, then `A = LL' + E` with `|E_ij| <= g sqrt(A_ii A_jj)`, where `g` is about
//! `n + 2` unit roundoffs, in whatever order the sums are taken (Higham, Accuracy and Stability of Numerical
//! Algorithms, Theorems 10.3 and 10.5). So `z'Az >= -g n trace(A)` for signs `z`.

use misdp_linalg::{Matrix, cholesky_skipping_until};

use crate::ordering::{Pivot, least_degree_first};
use crate::{Graph, Weight};

/// A column with more entries than this belongs to the dense part.
const WIDEST_COLUMN: usize = 40;
/// The dense part of a factorisation takes 128 MB and about a second at this order.
const LARGEST_DENSE_PART: usize = 4000;
/// Beyond this order, the dense part of all but the narrowest graphs is larger than that.
const LARGEST_ORDER: usize = 30_000;

/// The order of elimination for a graph, which also serves any graph with fewer edges.
pub struct Pattern {
    pivots: Vec<Pivot>,
    /// Each vertex's position in the order; those of the dense part come last.
    turns: Vec<usize>,
}

/// What is left of the matrix.
struct Remainder<'a> {
    pattern: &'a Pattern,
    /// For each pivot, its entries in its scope, and then that on the diagonal.
    columns: Vec<Vec<f64>>,
    dense: Matrix,
}

impl Pattern {
    /// `None` if a factorisation would be too slow to validate bounds with.
    pub fn new(graph: &Graph) -> Option<Self> {
        if graph.order() > LARGEST_ORDER {
            return None;
        }
        let pivots = least_degree_first(graph, WIDEST_COLUMN);
        if graph.order() - pivots.len() > LARGEST_DENSE_PART {
            return None;
        }
        let mut turns = vec![usize::MAX; graph.order()];
        for (turn, pivot) in pivots.iter().enumerate() {
            turns[pivot.vertex] = turn;
        }
        for (turn, unset) in (pivots.len()..).zip(turns.iter_mut().filter(|turn| **turn == usize::MAX)) {
            *unset = turn;
        }
        Some(Self { pivots, turns })
    }

    /// The order of the dense part.
    pub fn dense_order(&self) -> usize {
        self.turns.len() - self.pivots.len()
    }

    /// The memory of a factorisation.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<f64>() * (self.dense_order().pow(2) + self.pivots.len() * WIDEST_COLUMN)
    }

    /// How far `z'(W - Diag d)z / 2` can be below zero, if that matrix has a Cholesky factor.
    pub(crate) fn shortfall(
        &self,
        graph: &Graph,
        diagonal: &[Weight],
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Weight> {
        let columns = self.pivots.iter().map(|pivot| vec![0.0; pivot.scope.len() + 1]).collect();
        let mut matrix =
            Remainder { pattern: self, columns, dense: Matrix::zeros(self.dense_order(), self.dense_order()) };
        for edge in graph.edges() {
            *matrix.entry(edge.ends())? = edge.weight as f64;
        }
        for (vertex, &entry) in diagonal.iter().enumerate() {
            *matrix.entry([vertex; 2])? = -entry as f64;
        }
        for turn in 0..self.pivots.len() {
            matrix.eliminate(turn)?;
        }
        let floors = vec![0.0; self.dense_order()];
        cholesky_skipping_until(&mut matrix.dense, &floors, should_stop).filter(|&skipped| skipped == 0)?;

        // Epsilon is two unit roundoffs, which leaves room for the rounding of the entries and of this sum.
        let order = graph.order() as f64;
        let trace = -diagonal.iter().sum::<Weight>() as f64;
        Some((f64::EPSILON * ((order + 4.0) * order * trace + graph.mass() as f64)).ceil() as Weight)
    }
}

impl Remainder<'_> {
    /// `None` outside the pattern.
    fn entry(&mut self, mut ends: [usize; 2]) -> Option<&mut f64> {
        let Pattern { pivots, turns } = self.pattern;
        ends.sort_by_key(|&end| turns[end]);
        let [earlier, later] = ends;
        let Some(pivot) = pivots.get(turns[earlier]) else {
            return Some(&mut self.dense.column_mut(turns[earlier] - pivots.len())[turns[later] - pivots.len()]);
        };
        let position = if earlier == later { pivot.scope.len() } else { pivot.scope.binary_search(&later).ok()? };
        Some(&mut self.columns[turns[earlier]][position])
    }

    /// `None` unless the pivot is positive.
    fn eliminate(&mut self, turn: usize) -> Option<()> {
        let mut column = std::mem::take(&mut self.columns[turn]);
        let root = column.pop().filter(|&pivot| pivot > 0.0)?.sqrt();
        column.iter_mut().for_each(|entry| *entry /= root);
        let scope = &self.pattern.pivots[turn].scope;
        for high in 0..scope.len() {
            for low in 0..=high {
                *self.entry([scope[low], scope[high]])? -= column[low] * column[high];
            }
        }
        Some(())
    }
}
