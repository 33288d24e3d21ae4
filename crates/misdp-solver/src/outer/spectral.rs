//! Eigenvector cuts.
//!
//! Given a positive definite `M`, the vectors used solve `A(x)v = lambda M v` with `lambda < 0`. If `M = A(c)` for an
//! interior point `c`, the cut of the least `lambda` touches the feasible set where the segment from `c` to `x` leaves
//! it, and does not depend on how the block's rows are scaled or combined.

use misdp_linalg::{Eigen, Matrix, cholesky, inverse_transposed, matrix_vector, product, transposed_product};
use misdp_relax::Block;

use super::cut::{Cut, Domains, Reason};
use super::knob;
use super::quadratic::{coefficient_step, quadratic_form};

/// Scratch space, shared by all blocks.
#[derive(Default)]
pub(super) struct Workspace {
    value: Matrix,
    half: Matrix,
    whitened: Matrix,
    eigen: Eigen,
}

/// A block with its metric.
#[derive(Clone, Debug)]
pub(super) struct Spectral {
    index: usize,
    block: Block,
    /// `W` with `W'MW = I`; `None` for the identity.
    whitener: Option<Matrix>,
    /// If all variables are integer: the step of the coefficients for integer vectors.
    unit: Option<f64>,
}

impl Spectral {
    pub(super) fn new(index: usize, block: &Block, integer: &[bool], center: Option<&[f64]>) -> Self {
        let is_integer = block.terms().all(|(variable, _)| integer[variable]);
        let unit = is_integer.then(|| coefficient_step(block, &vec![1.0; block.order()])).flatten();
        Self { index, block: block.clone(), whitener: center.and_then(|center| whitener(block, center)), unit }
    }

    pub(super) fn cut(&self, vector: Vec<f64>, domains: Domains<'_>) -> Option<Cut> {
        quadratic_form(&self.block, &vector)
            .finish(domains, Reason::Vector { block: self.index, vector: vector.into() })
    }

    /// Adds the cuts of up to `most` eigenvalues below `-tolerance`.
    pub(super) fn separate(
        &self,
        point: &[f64],
        domains: Domains<'_>,
        (tolerance, most): (f64, usize),
        space: &mut Workspace,
        cuts: &mut Vec<Cut>,
    ) {
        self.block.evaluate(point, &mut space.value);
        match &self.whitener {
            Some(whitener) => {
                product(&mut space.half, &space.value, whitener);
                transposed_product(&mut space.whitened, whitener, &space.half);
            }
            None => space.whitened.copy_from(&space.value),
        }
        space.half.copy_from(&space.whitened);
        space.half.add_to_diagonal(tolerance);
        if cholesky(&mut space.half).is_ok() || space.eigen.decompose(&space.whitened).is_err() {
            return;
        }
        let threshold = (knob("EIGSHARE", 0.1) * space.eigen.values()[0]).min(-tolerance);
        for at in (0..most.min(self.block.order())).take_while(|&at| space.eigen.values()[at] < threshold) {
            let mut vector = space.eigen.vectors().column(at).to_vec();
            if let Some(whitener) = &self.whitener {
                matrix_vector(&mut vector, whitener, space.eigen.vectors().column(at));
            }
            if let Some(unit) = self.unit.filter(|_| knob("INTVEC", 1.0) > 0.0) {
                cuts.extend(self.integer_cut(&space.value, &vector, unit, domains, point));
            }
            if knob("SPARSE", 0.0) > 0.0 {
                sparsify(&space.value, &mut vector, knob("SPARSE", 0.0));
            }
            cuts.extend(self.cut(vector, domains));
        }
    }

    /// The rounded cut of a vector with entries 0 and 1 or -1 near `guide`, improved one entry at a time.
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
            let Some((_, at, step)) = gains.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < -1e-6 * unit)
            else {
                break;
            };
            vector[at] += step;
            misdp_linalg::add_scaled(&mut image, step, matrix.column(at));
        }
        let draft = quadratic_form(&self.block, &vector);
        let steps = draft.terms.iter().map(|term| (term.value / unit).round() as i64);
        let unit = unit * steps.fold(0, num_integer::gcd).max(1) as f64;
        draft.round(unit, domains, point, Reason::IntegerVector { block: self.index, vector: vector.into(), unit })
    }
}

fn whitener(block: &Block, center: &[f64]) -> Option<Matrix> {
    let (mut factor, mut whitener) = (Matrix::default(), Matrix::default());
    block.evaluate(center, &mut factor);
    let mean = factor.trace() / block.order() as f64;
    // A block without an interior is singular even at the centre.
    for at in 0..block.order() {
        factor[(at, at)] += knob("RIDGE", 1e-4) * factor[(at, at)].max(1e-4 * mean);
    }
    cholesky(&mut factor).ok()?;
    inverse_transposed(&mut whitener, &factor);
    Some(whitener)
}

/// Zeroes entries of the vector, the cheapest first, while `v'Av` keeps this share of its negative value.
fn sparsify(matrix: &Matrix, vector: &mut [f64], share: f64) {
    let mut image = vec![0.0; vector.len()];
    matrix_vector(&mut image, matrix, vector);
    let mut room = (share - 1.0) * misdp_linalg::dot(&image, vector);
    loop {
        let losses = (0..vector.len()).filter(|&at| vector[at] != 0.0);
        let losses = losses.map(|at| (vector[at] * (vector[at] * matrix[(at, at)] - 2.0 * image[at]), at));
        let Some((loss, at)) = losses.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|least| least.0 <= room) else {
            return;
        };
        room -= loss;
        misdp_linalg::add_scaled(&mut image, -std::mem::take(&mut vector[at]), matrix.column(at));
    }
}
