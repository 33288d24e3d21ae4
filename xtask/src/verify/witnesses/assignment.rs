//! Sections 4.1 and 4.2: quadratic assignment and graph partition.

use misdp_formulations::rank;
use misdp_linalg::{Eigen, Matrix};
use misdp_model::{Domain, MatrixExpr, Model, block};
use misdp_problems::{Formulation, Partition, Problem, Qap};
use ndarray::{Array2, array};

use super::is_psd;
use crate::Result;
use crate::verify::exactness::relaxation;
use crate::verify::generic::cycle;
use crate::verify::{Check, close, ensure};

pub(in crate::verify) const CHECKS: &[Check] = &[
    Check {
        item: "(20), (21)",
        claim: "as printed its relaxation is unbounded; four equations bound it",
        run: unbounded,
    },
    Check { item: "(20)", claim: "as printed a wrong integer point is PSD to 5e-7", run: nearly_psd },
    Check { item: "(19)", claim: "two asymmetric matrices must not be symmetrised", run: asymmetric },
    Check {
        item: "(24) to (28)",
        claim: "halving the 6-cycle: (24) and (28) relax to 0, (25) and (26) to 1.5",
        run: six_cycle,
    },
];

fn swap() -> Array2<f64> {
    array![[0.0, 1.0], [1.0, 0.0]]
}

/// The block of (20) for A = B = [0 1; 1 0].
fn printed_block(assigned: &Array2<f64>, permuted: &Array2<f64>, squares: &Array2<f64>) -> Array2<f64> {
    let (identity, mixed) = (MatrixExpr::identity(2), assigned.dot(&swap()));
    block![[&identity, &assigned.t(), &mixed.t()], [assigned, &identity, permuted], [&mixed, permuted, squares]]
        .value(&[])
}

fn unbounded() -> Result<usize> {
    let (half, contrast) = (Array2::from_elem((2, 2), 0.5), array![[1.0, -1.0], [-1.0, 1.0]]);
    for t in [1.0, 1e2, 1e4, 1e6] {
        let permuted = &half + t * &contrast;
        let is_feasible = is_psd(&printed_block(&half, &permuted, &(&half + 2.0 * t * t * &contrast)));
        ensure!(is_feasible && (&permuted * &swap()).sum() == 1.0 - 2.0 * t, "the path fails at t = {t}");
    }
    let bound = relaxation(Qap::new(swap(), swap())?.formulate(Formulation::MATRIX_LIFTED)?.model())?;
    ensure!(close(bound, 2.0, 1e-4), "the corrected relaxation gives {bound}");
    Ok(5)
}

fn nearly_psd() -> Result<usize> {
    let block = printed_block(&Array2::eye(2), &Array2::zeros((2, 2)), &(1e6 * Array2::eye(2)));
    let least = Eigen::new().values_of(&Matrix::from_fn(6, 6, |i, j| block[[i, j]]))?[0];
    ensure!((-5.1e-7..-4.9e-7).contains(&least) && !is_psd(&block), "the least eigenvalue is {least}");
    Ok(1)
}

fn asymmetric() -> Result<usize> {
    let single = array![[0.0, 1.0], [0.0, 0.0]];
    let (problem, symmetrised) = (Qap::new(single.clone(), single)?, Qap::new(swap() / 2.0, swap() / 2.0)?);
    let lift = problem.formulate(Formulation::MATRIX_LIFTED)?;
    for (places, value) in [(vec![0, 1], 1.0), (vec![1, 0], 0.0)] {
        let lifted = lift.model().check(&lift.encode(&places).ok_or("no point")?)?;
        ensure!(lifted == value && symmetrised.evaluate(&places)? == 0.5, "{places:?} lifts to {lifted}");
    }
    Ok(2)
}

fn six_cycle() -> Result<usize> {
    let mut printed = Model::new();
    let together = printed.symmetric_with_diagonal("X", 6, Domain::BINARY, 1.0);
    let classes = rank::exactly(&mut printed, &together, 2)?;
    printed.constrain(classes.column_sums().equals(3.0))?;
    printed.minimize((0..6).map(|i| 1.0 - &together[(i, (i + 1) % 6)]).sum::<misdp_model::Expr>())?;
    let bound = relaxation(&printed)?;
    ensure!(close(bound, 0.0, 1e-4), "(24) as printed gives {bound}");

    let problem = Partition::halves(cycle(6)?)?;
    // This crate's (24) also has X1 = Pm.
    let bounds = [
        (Formulation::TWO_LMI, 0.0),
        (Formulation::QMP1, 1.5),
        (Formulation::BISECTION, 1.5),
        (Formulation::QMP2, 1.5),
    ];
    for (formulation, expected) in bounds {
        let bound = relaxation(problem.formulate(formulation)?.model())?;
        ensure!(close(bound, expected, 1e-3), "{formulation} gives {bound}");
    }
    Ok(5)
}
