//! Cuts from the eigenvectors of a block's negative eigenvalues.

use misdp_linalg::{Eigen, Matrix, add_scaled, cholesky, matrix_vector};
use misdp_relax::Block;

use crate::cut::{Cut, Reason};
use crate::domains::Domains;
use crate::quadratic::{coefficient_step, quadratic_form};

/// An eigenvalue gives a cut if it is at least this share of the most negative one.
const LEAST_SHARE: f64 = 0.1;

/// Presolve scales the diagonal to about 1. A slender truss has eigenvalues of 1e-5 that decide its feasibility.
const TOLERANCE: f64 = 1e-8;
/// An eigenvector of a dual matrix gives a cut if its eigenvalue is at least this share of the matrices' size.
const LEAST_DUAL_SHARE: f64 = 1e-7;
/// A step of the local search must deepen the cut by this many units.
const LEAST_IMPROVEMENT: f64 = 1e-6;

/// Scratch space, shared by all blocks.
#[derive(Default)]
pub struct Workspace {
    value: Matrix,
    factor: Matrix,
    eigen: Eigen,
}

/// The separator of one block.
#[derive(Clone, Debug)]
pub struct Spectral {
    index: usize,
    block: Block,
    /// If all variables are integer: the step of the coefficients for integer vectors.
    unit: Option<f64>,
}

impl Spectral {
    pub fn new(index: usize, block: &Block, integer: &[bool]) -> Self {
        let is_integer = block.terms().all(|(variable, _)| integer[variable]);
        let unit = is_integer.then(|| coefficient_step(block, &vec![1.0; block.order()])).flatten();
        Self { index, block: block.clone(), unit }
    }

    fn cut(&self, vector: &[f64], domains: Domains<'_>) -> Option<Cut> {
        quadratic_form(&self.block, vector).finish(domains, Reason::Vector { block: self.index, vector: vector.into() })
    }

    /// Adds the cuts of the eigenvectors of a dual matrix `Z = sum v v'`. With them a linear program has the bound that
    /// the matrix proves (Coey, Lubin and Vielma). `size` is the largest trace among all blocks' dual matrices.
    pub fn split_dual(
        &self,
        dual: &Matrix,
        size: f64,
        domains: Domains<'_>,
        space: &mut Workspace,
        cuts: &mut Vec<Cut>,
    ) {
        if space.eigen.decompose(dual).is_err() {
            return;
        }
        for (at, &value) in space.eigen.values().iter().enumerate() {
            if value > LEAST_DUAL_SHARE * size {
                cuts.extend(self.cut(space.eigen.vectors().column(at), domains));
            }
        }
    }

    /// Adds the cuts of up to `most` eigenvalues below zero.
    pub fn separate(
        &self,
        point: &[f64],
        domains: Domains<'_>,
        most: usize,
        space: &mut Workspace,
        cuts: &mut Vec<Cut>,
    ) {
        self.block.evaluate(point, &mut space.value);
        space.factor.copy_from(&space.value);
        space.factor.add_to_diagonal(TOLERANCE);
        if cholesky(&mut space.factor).is_ok() || space.eigen.decompose(&space.value).is_err() {
            return;
        }
        let threshold = (LEAST_SHARE * space.eigen.values()[0]).min(-TOLERANCE);
        for at in (0..most.min(self.block.order())).take_while(|&at| space.eigen.values()[at] < threshold) {
            let vector = space.eigen.vectors().column(at);
            if let Some(unit) = self.unit {
                cuts.extend(self.integer_cut(&space.value, vector, unit, domains, point));
            }
            cuts.extend(self.cut(vector, domains));
        }
    }

    /// The rounded cut of a vector with entries 0, 1 and -1 near `guide`, improved one entry at a time.
    fn integer_cut(
        &self,
        matrix: &Matrix,
        guide: &[f64],
        unit: f64,
        domains: Domains<'_>,
        point: &[f64],
    ) -> Option<Cut> {
        let largest = guide.iter().fold(0.0_f64, |largest, entry| largest.max(entry.abs()));
        let mut vector: Vec<f64> = guide.iter().map(|entry| (entry / largest).round()).collect();
        let mut image = vec![0.0; vector.len()];
        matrix_vector(&mut image, matrix, &vector);
        for _ in 0..vector.len() {
            let moves = (0..vector.len()).flat_map(|at| [(at, 1.0), (at, -1.0)]);
            let gains = moves.filter(|&(at, step)| (vector[at] + step).abs() <= 1.0);
            let gains = gains.map(|(at, step)| (2.0 * step * image[at] + matrix[(at, at)], at, step));
            let Some((_, at, step)) =
                gains.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < -LEAST_IMPROVEMENT * unit)
            else {
                break;
            };
            vector[at] += step;
            add_scaled(&mut image, step, matrix.column(at));
        }
        let draft = quadratic_form(&self.block, &vector);
        let steps = draft.terms.iter().map(|term| (term.value / unit).round() as i64);
        let unit = unit * steps.fold(0, num_integer::gcd).max(1) as f64;
        draft.round(unit, domains, point, Reason::IntegerVector { block: self.index, vector: vector.into(), unit })
    }
}
