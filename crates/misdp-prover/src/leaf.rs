//! The last resort for a node that cannot be split: solve what the kernel has left of it.

use misdp_ipm::InteriorPoint;
use misdp_linalg::{Eigen, Matrix};
use misdp_proof::internal::{Source, Step, Sum, Vector};
use misdp_relax::{Block, Engine, Entry, Relaxation, Request, Row};
use misdp_tree::{Category, Verdict, Visit};

use crate::exact::{View, ViewBlock};
use crate::{Multipliers, Witness};

const BITS: i32 = 44;
const TOLERANCE: f64 = 1e-9;
/// An eigenvector is worth trying below this eigenvalue, in a matrix with a unit diagonal.
const EIGENVALUE_NOISE: f64 = 1e-13;
const VECTOR_BITS: i32 = 60;
/// Keeps a zero diagonal entry from being divided by.
const SMALLEST_ROOT: f64 = 1e-150;

impl Witness {
    /// The search must have offered the node's best solution.
    pub fn close_leaf<N>(&mut self, visit: &mut Visit<'_>) -> Verdict<N> {
        if let Some(verdict) = self.conclude(visit) {
            return verdict;
        }
        let view = self.prover.propagate(&|| visit.should_stop());
        // A point that misses a block only through rounded data is a solution, and its cost closes the node.
        self.evaluate(Sum::default());
        for (index, block) in (0..).zip(&view.blocks) {
            if self.bound() < visit.cutoff()
                && let Some(entries) = least_eigenvector(block)
            {
                self.prover.attempt(Step::Tighten(Sum::of(Source::Square(Vector { block: index, entries }), 1)));
            }
        }
        if self.bound() < visit.cutoff() && !view.columns.is_empty() {
            self.solve(&view, visit);
        }
        let reason = "no multipliers were found that the exact checker confirms";
        let open = if visit.should_stop() { Verdict::Stopped } else { Verdict::Unsettled(reason.into()) };
        self.conclude(visit).unwrap_or_else(|| self.end(open, visit))
    }

    fn solve(&mut self, view: &View, visit: &Visit<'_>) {
        let _timer = visit.time(Category::Engine, "ipm");
        let ((problem, blocks), stop) = (relaxation(view), || visit.should_stop());
        let request = Request::new().with_tolerance(TOLERANCE).with_stop(&stop);
        let answer = InteriorPoint::new().solve(&problem, &request);
        let Some(duals) = answer.multipliers.filter(|duals| duals.fit(&problem)) else { return };
        let mut multipliers = Multipliers::new(BITS, &self.prover);
        for (row, &multiplier) in view.rows.iter().zip(&duals.rows) {
            multipliers.add_row(&self.prover, row.fact, multiplier);
        }
        for (&index, dual) in blocks.iter().zip(&duals.blocks) {
            multipliers.add_matrix(index, &view.blocks[index].kept, dual);
        }
        self.evaluate(multipliers.finish());
    }
}

/// The view for an engine, and which blocks it holds: those that have variables.
fn relaxation(view: &View) -> (Relaxation, Vec<usize>) {
    let mut problem = Relaxation::new();
    for &(lower, upper) in &view.bounds {
        problem.add_variable(0.0, lower, upper);
    }
    view.objective.terms.iter().for_each(|&(column, cost)| problem.set_cost(column as usize, cost));
    problem.set_offset(view.objective.constant);
    for row in &view.rows {
        problem.add_row(Row::new(row.lower, row.terms.iter().map(|term| (term.0 as usize, term.1)), row.upper));
    }
    let blocks: Vec<usize> = (0..view.blocks.len()).filter(|&index| !view.blocks[index].is_constant()).collect();
    for block in blocks.iter().map(|&index| &view.blocks[index]) {
        let entries = block.positions().flat_map(|((row, column), line)| {
            let parts = line.terms.iter().map(|&(variable, factor)| (Some(variable as usize), factor));
            parts
                .chain([(None, line.constant)])
                .map(move |(variable, value)| (variable, Entry::new(row, column, value)))
        });
        problem.add_block(Block::new(block.kept.len(), entries));
    }
    (problem, blocks)
}

/// For a block without variables, an integer vector on which its form may be negative.
fn least_eigenvector(block: &ViewBlock) -> Option<Vec<(u32, i64)>> {
    let order = Some(block.kept.len()).filter(|&order| order > 0 && block.is_constant())?;
    let root = |row: usize| block.entry(row, row).constant.abs().sqrt().max(SMALLEST_ROOT);
    let roots: Vec<f64> = (0..order).map(root).collect();
    let mut eigen = Eigen::new();
    eigen.decompose(&Matrix::from_fn(order, order, |i, j| block.entry(i, j).constant / roots[i] / roots[j])).ok()?;
    let vector: Vec<f64> = eigen.vectors().column(0).iter().zip(&roots).map(|(entry, root)| entry / root).collect();
    let scale = 2f64.powi(VECTOR_BITS) / vector.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
    (eigen.values()[0] < EIGENVALUE_NOISE)
        .then(|| block.kept.iter().zip(vector).map(|(&row, entry)| (row, (scale * entry) as i64)).collect())
}
