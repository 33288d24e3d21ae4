//! Section 4.4, and max-cut over integers.

use misdp_model::{Domain, Model, block};
use misdp_problems::{Formulation, Graph, MatrixCompletion, MaxCut, MaxKCut, Problem, SparseLeastSquares};
use ndarray::{Array2, array};

use crate::Result;
use crate::verify::exactness::relaxation;
use crate::verify::{Check, close, ensure, integer_points};

pub(in crate::verify) const CHECKS: &[Check] = &[
    Check {
        item: "Example 8",
        claim: "the printed value is twice the nuclear norm, which is not the rank",
        run: nuclear_norm,
    },
    Check {
        item: "Example 9, (32)",
        claim: "with real y it has 4, 18, 92, 532 points; with binary y, 3^k",
        run: not_one_to_one,
    },
    Check { item: "Max-cut", claim: "integers in [-1, 1] give 3, 11, 49, 257 points, not 2^(n-1)", run: zero_entries },
    Check { item: "Max-k-cut", claim: "at most k and exactly k differ with a negative weight", run: exactly_k },
];

fn nuclear_norm() -> Result<usize> {
    let best = |values: Vec<f64>| -> Result<_> {
        let problem = MatrixCompletion::new(array![[Some(1.0), Some(2.0)], [Some(2.0), None]], values)?;
        Ok(problem.enumerate().map(|(norm, matrix)| (norm, matrix[[1, 1]])).ok_or("no completion")?)
    };
    let ((norm, entry), (rank_one, _)) = (best((-9..=9).map(f64::from).collect())?, best(vec![4.0])?);
    ensure!(
        entry == 1.0 && close(norm, 4.0, 1e-12) && close(rank_one, 5.0, 1e-12),
        "the norms are {norm} and {rank_one}"
    );
    let (mut printed, matrix) = (Model::new(), array![[1.0, 2.0], [2.0, 1.0]]);
    let (left, right) = (printed.symmetric("Z1", 2, Domain::REAL), printed.symmetric("Z2", 2, Domain::REAL));
    printed.minimize(left.trace() + right.trace())?;
    printed.psd(&block![[&left, &matrix], [&matrix.t(), &right]])?;
    let value = relaxation(&printed)?;
    ensure!(close(value, 2.0 * norm, 1e-5), "the printed model gives {value}");
    Ok(3)
}

fn not_one_to_one() -> Result<usize> {
    let mut cases = 0;
    for (length, expected) in [(1, 4), (2, 18), (3, 92), (4, 532)] {
        // Real y ≥ 0 exist exactly when |x| <= diag X.
        let mut printed = Model::new();
        let (vector, products) =
            (printed.vector("x", length, Domain::TERNARY), printed.symmetric("X", length, Domain::TERNARY));
        printed.constrain(products.diag().at_least(&vector))?;
        printed.constrain(products.diag().at_least(-&vector))?;
        printed.psd(&block![[1.0, vector.t()], [&vector, &products]])?;
        let corrected =
            SparseLeastSquares::new(Array2::eye(length), vec![0.0; length], length)?.formulate(Formulation::TERNARY)?;
        let counts = (integer_points::feasible(&printed)?.len(), integer_points::feasible(corrected.model())?.len());
        ensure!(counts == (expected, 3_usize.pow(length as u32)), "k = {length} gives {counts:?}");
        cases += counts.0 + counts.1;
    }
    Ok(cases)
}

fn zero_entries() -> Result<usize> {
    let mut cases = 0;
    for (order, expected) in [(2, 3), (3, 11), (4, 49), (5, 257)] {
        let mut loose = Model::new();
        let signs = loose.symmetric_with_diagonal("X", order, Domain::TERNARY, 1.0);
        loose.psd(&signs)?;
        let ours = MaxCut::random(order, 0)?.formulate(Formulation::SIGN)?;
        let counts = (integer_points::feasible(&loose)?.len(), integer_points::feasible(ours.model())?.len());
        ensure!(counts == (expected, 1 << (order - 1)), "n = {order} gives {counts:?}");
        cases += counts.0 + counts.1;
    }
    Ok(cases)
}

fn exactly_k() -> Result<usize> {
    let edge = Graph::new(2, [(0, 1, -1.0)])?;
    let values = [MaxKCut::at_most(edge.clone(), 2)?, MaxKCut::exactly(edge, 2)?]
        .map(|problem| problem.enumerate().map(|best| best.0));
    ensure!(values == [Some(0.0), Some(-1.0)], "the values are {values:?}");
    Ok(2)
}
