//! Bounds on the rank of a binary symmetric matrix X, as constraints to add to any model.
//!
//! A binary PSD matrix is a packing of cliques, and its rank is their number (Theorem 1). Each function here also makes
//! X PSD. None makes it binary: declare its variables so.
//!
//! ```
//! use misdp_formulations::rank;
//! use misdp_model::{Domain, Model};
//!
//! let mut model = Model::new();
//! let matrix = model.symmetric("X", 2, Domain::BINARY);
//! rank::at_most(&mut model, &matrix, 1.0)?;
//! assert!(model.check(&[1.0, 1.0, 1.0]).is_ok());
//! assert!(model.check(&[1.0, 0.0, 1.0]).is_err());
//! # Ok::<(), misdp_formulations::Error>(())
//! ```

use misdp_model::{Domain, Expr, MatrixExpr, Model, ModelError, block};

use crate::size::check_order;
use crate::{Assignment, Error};

/// rank X <= `rank`, by the block `[rank d'; d X]` with d = diag X (Corollary 2). The bound may be a variable.
pub fn at_most(model: &mut Model, matrix: &MatrixExpr, rank: impl Into<Expr>) -> Result<(), Error> {
    require_square(matrix)?;
    let diagonal = matrix.diag();
    Ok(model.psd(&block![[rank.into(), diagonal.t()], [&diagonal, matrix]])?)
}

/// diag X = 1 and rank X <= `rank`, by the block `rank * X - J` (Proposition 1): a partition into at most `rank` classes.
pub fn partition_at_most(model: &mut Model, matrix: &MatrixExpr, rank: usize) -> Result<(), Error> {
    model.psd(&(matrix * rank as f64 - 1.0))?;
    Ok(model.constrain(matrix.diag().equals(1.0))?)
}

/// rank X >= `rank`, by the block `[I P'; P X]` with a new binary matrix P, P'1 >= 1 (Theorem 2).
///
/// Returns P, whose columns are `rank` of the cliques.
pub fn at_least(model: &mut Model, matrix: &MatrixExpr, rank: usize) -> Result<MatrixExpr, Error> {
    require_square(matrix)?;
    check_order(matrix.rows().saturating_add(rank))?;
    let cliques = model.matrix("P", matrix.rows(), rank, Domain::BINARY);
    model.psd(&block![[MatrixExpr::identity(rank), cliques.t()], [&cliques, matrix]])?;
    model.constrain(cliques.column_sums().at_least(1.0))?;
    Ok(cliques)
}

/// rank X = `rank`: as [`at_least`], with P1 = diag X (Corollary 3). Returns P, and then X = PP'.
pub fn exactly(model: &mut Model, matrix: &MatrixExpr, rank: usize) -> Result<MatrixExpr, Error> {
    let cliques = at_least(model, matrix, rank)?;
    model.constrain(cliques.row_sums().equals(matrix.diag()))?;
    Ok(cliques)
}

/// The cliques of a binary PSD matrix with these entries, numbered in order of their first members.
///
/// Any other matrix is rounded to at most `most` cliques: each row joins the clique that it is closest to on average,
/// or opens a new one.
pub fn cliques(order: usize, most: usize, entry: impl Fn(usize, usize) -> f64) -> Assignment {
    let mut assignment: Assignment = Vec::with_capacity(order);
    let mut sizes: Vec<f64> = Vec::new();
    for row in 0..order {
        if entry(row, row) <= 0.5 || most == 0 {
            assignment.push(None);
            continue;
        }
        let mut closeness = vec![0.0; sizes.len()];
        for (column, clique) in assignment.iter().enumerate() {
            if let Some(clique) = *clique {
                closeness[clique] += entry(row, column) / sizes[clique];
            }
        }
        let closest = (0..sizes.len()).max_by(|&a, &b| closeness[a].total_cmp(&closeness[b]));
        let clique = closest.filter(|&clique| closeness[clique] > 0.5 || sizes.len() >= most).unwrap_or(sizes.len());
        sizes.resize(sizes.len().max(clique + 1), 0.0);
        sizes[clique] += 1.0;
        assignment.push(Some(clique));
    }
    assignment
}

fn require_square(matrix: &MatrixExpr) -> Result<(), ModelError> {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    if rows == columns { Ok(()) } else { Err(ModelError::NotSquare { rows, columns }) }
}
