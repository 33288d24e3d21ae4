//! The LMIs that every relabelling of an association scheme satisfies.

use misdp_model::{Domain, Expr, MatrixExpr, Model};

use super::AssociationScheme;
use crate::Error;
use crate::grid::require_psd;
use crate::size::check_entries;

/// The matrices X₁, ..., X_d that stand for a scheme's relations in a model.
#[derive(Debug, Clone)]
pub struct SchemeVariables {
    scheme: AssociationScheme,
    /// X₀ = I, X₁, ..., X_d.
    matrices: Vec<MatrixExpr>,
    binary: usize,
    /// The relation that is written as J less the others.
    eliminated: Option<usize>,
}

impl AssociationScheme {
    /// Adds matrices X_i ≥ 0 with `I + Σ X_i = J`, and the block `Σ_i Q[i][j] X_i` for each eigenspace j but the
    /// first. Only the matrix of the relation `binary` is integer. One other matrix is written as J less the rest.
    ///
    /// Every relabelling of the scheme is feasible, so the model is always a relaxation. The blocks force the binary
    /// matrix to have the **spectrum** of its relation, and no more. So the model is exact when that graph is determined
    /// by its spectrum, as cycles and disjoint equal cliques are, and not in general: the Shrikhande graph passes for
    /// the 4 by 4 rook's graph. The other matrices come out binary if that relation has d + 1 distinct eigenvalues, and
    /// may be fractional otherwise.
    pub fn add_to(&self, model: &mut Model, binary: usize) -> Result<SchemeVariables, Error> {
        let (points, classes) = (self.points(), self.classes());
        if !(1..=classes).contains(&binary) {
            return Err(Error::invalid(
                "binary",
                format_args!("is {binary}, but must be a relation from 1 to {classes}"),
            ));
        }
        check_entries((points as f64 * classes as f64).powi(2) / 2.0)?;
        let eliminated = (1..=classes).rev().find(|&relation| relation != binary);
        let mut matrices = vec![MatrixExpr::identity(points)];
        let mut rest = MatrixExpr::ones(points, points) - &matrices[0];
        for relation in 1..=classes {
            let domain = if relation == binary { Domain::BINARY } else { Domain::UNIT };
            matrices.push(if Some(relation) == eliminated {
                MatrixExpr::from(0.0)
            } else {
                let matrix = model.symmetric_with_diagonal(&format!("X{relation}"), points, domain, 0.0);
                rest = rest - &matrix;
                matrix
            });
        }
        match eliminated {
            None => model.constrain(rest.equals(0.0))?,
            Some(relation) => {
                // With two relations the bounds of the binary one say the same.
                if classes > 2 {
                    model.constrain(rest.at_least(0.0))?;
                }
                matrices[relation] = rest;
            }
        }
        for space in 1..=classes {
            let weights = self.second.column(space);
            require_psd(model, points, |x, y| {
                let mut entry = Expr::default();
                for (matrix, &weight) in matrices.iter().zip(weights) {
                    entry.add_scaled(&matrix[(x, y)], weight);
                }
                entry
            })?;
        }
        Ok(SchemeVariables { scheme: self.clone(), matrices, binary, eliminated })
    }
}

impl SchemeVariables {
    /// The matrix of the relation that is binary.
    pub fn binary(&self) -> &MatrixExpr {
        &self.matrices[self.binary]
    }

    /// The matrix X_i of a relation from 0 to d.
    pub fn matrix(&self, relation: usize) -> Option<&MatrixExpr> {
        self.matrices.get(relation)
    }

    /// Sets the variables in `values` to the copy of the scheme whose point `p` is the vertex `vertices[p]`.
    ///
    /// Returns `None` unless `vertices` is a permutation and `values` has room for the variables.
    pub fn assign(&self, vertices: &[usize], values: &mut [f64]) -> Option<()> {
        let mut points = vec![None; self.scheme.points()];
        for (point, &vertex) in vertices.iter().enumerate() {
            let earlier = points.get_mut(vertex)?.replace(point);
            if earlier.is_some() {
                return None;
            }
        }
        let points: Vec<usize> = points.into_iter().collect::<Option<_>>()?;
        for (relation, matrix) in self.matrices.iter().enumerate().filter(|&(i, _)| Some(i) != self.eliminated) {
            if matrix.iter().flat_map(Expr::terms).any(|(var, _)| var.index() >= values.len()) {
                return None;
            }
            matrix.assign(values, |x, y| f64::from(self.scheme.relations[[points[x], points[y]]] == relation));
        }
        Some(())
    }
}
