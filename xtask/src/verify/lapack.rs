//! A second opinion from LAPACK, through `ndarray-linalg`, on ranks, spectra and solutions.

use misdp_formulations::{AssociationScheme, rank};
use misdp_problems::{Coloring, Formulation, MatrixCompletion, Problem, catalog};
use misdp_solver::Solver;
use ndarray::Array2;
use ndarray_linalg::{EigValsh, SVD, UPLO};

use super::exactness::options;
use super::{Check, close, ensure};
use crate::Result;

// No backend of ndarray-linalg is chosen, since those build or download one; this links the system's.
#[allow(unsafe_code)]
#[link(name = "openblas")]
unsafe extern "C" {}

pub(super) const CHECKS: &[Check] = &[
    Check { item: "LAPACK", claim: "a binary PSD matrix's rank is its number of cliques", run: ranks },
    Check { item: "LAPACK", claim: "the schemes' eigenmatrices and the nuclear norm match its spectra", run: spectra },
    Check { item: "LAPACK", claim: "every block is PSD at the solver's solutions", run: solutions },
];

fn eigenvalues(matrix: &Array2<f64>) -> Result<Vec<f64>> {
    Ok(matrix.eigvalsh(UPLO::Lower)?.to_vec())
}

fn ranks() -> Result<usize> {
    let mut cases = 0;
    for seed in 0..4 {
        let lift = Coloring::random(7, seed)?.formulate(Formulation::RANK)?;
        for point in super::integer_points::feasible(lift.model())? {
            let matrix = lift.model().lmis()[0].value(&point).slice_move(ndarray::s![1.., 1..]);
            let found = eigenvalues(&matrix)?.into_iter().filter(|&value| value > 1e-9).count();
            let cliques =
                rank::cliques(7, 7, |i, j| matrix[[i, j]]).into_iter().flatten().max().map_or(0, |last| last + 1);
            ensure!(found == cliques, "{matrix} has rank {found} and {cliques} cliques");
            cases += 1;
        }
    }
    Ok(cases)
}

fn spectra() -> Result<usize> {
    let mut cases = 0;
    for scheme in (3..=16).map(AssociationScheme::cycle).chain([AssociationScheme::groups(3, 5)]) {
        let scheme = scheme?;
        for relation in 0..=scheme.classes() {
            let spaces =
                scheme.first_eigenmatrix().column(relation).into_iter().zip(scheme.second_eigenmatrix().row(0));
            let mut ours: Vec<f64> = spaces.flat_map(|(&value, &dimension)| vec![value; dimension as usize]).collect();
            ours.sort_by(f64::total_cmp);
            let theirs = eigenvalues(&scheme.relations().mapv(|entry| f64::from(entry == relation)))?;
            ensure!(
                ours.len() == theirs.len() && ours.iter().zip(&theirs).all(|(&a, &b)| close(a, b, 1e-10)),
                "{ours:?} against {theirs:?}"
            );
            cases += 1;
        }
    }
    for seed in 0..20 {
        let (norm, matrix) = MatrixCompletion::random(4, seed)?.enumerate().ok_or("no completion")?;
        ensure!(close(norm, matrix.svd(false, false)?.1.sum(), 1e-12), "the nuclear norm of {matrix} is not {norm}");
        cases += 1;
    }
    Ok(cases)
}

fn solutions() -> Result<usize> {
    let mut cases = 0;
    for entry in catalog::problems() {
        let built = entry.generate(6, 1)?.build(None)?;
        let outcome = Solver::new(built.model()).options(options()).solve()?;
        let point = outcome.solution().ok_or_else(|| format!("{} has no solution", entry.name()))?;
        for lmi in built.model().lmis() {
            let values = eigenvalues(&lmi.value(point))?;
            ensure!(
                values[0] >= -1e-6 * values[values.len() - 1].max(1.0),
                "{} has the eigenvalue {}",
                entry.name(),
                values[0]
            );
            cases += 1;
        }
    }
    Ok(cases)
}
