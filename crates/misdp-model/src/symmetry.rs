//! Matrices that are symmetric but for rounding, as P - A'PA is.

use std::cell::OnceCell;
use std::collections::HashMap;

use crate::{Expr, MatrixExpr, Var};

/// How far two mirror images of a coefficient may differ, relative to the largest coefficient of the same variable in
/// the matrix. The constants count as one more variable. It allows for sums of some thousand rounded terms.
const ASYMMETRY: f64 = 1e-12;

/// Reconciles the two triangles of a square matrix.
pub(crate) struct Symmetry<'a> {
    matrix: &'a MatrixExpr,
    /// Each variable's largest coefficient before any cancel. An exactly symmetric matrix never needs them.
    sizes: OnceCell<HashMap<Option<Var>, f64>>,
}

impl<'a> Symmetry<'a> {
    pub(crate) fn new(matrix: &'a MatrixExpr) -> Self {
        Self { matrix, sizes: OnceCell::new() }
    }

    /// The mean of a simplified entry and its mirror image, unless they differ by more than rounding.
    pub(crate) fn mean(&self, entry: Expr, mirror: &Expr) -> Option<Expr> {
        if entry == *mirror {
            return Some(entry);
        }
        let sizes = self.sizes.get_or_init(|| largest_coefficients(self.matrix));
        let difference = (mirror - &entry).simplified();
        // Whole numbers that differ were not rounded.
        let is_rounding = |(var, amount): (Option<Var>, f64)| {
            amount == 0.0 || amount.abs() <= ASYMMETRY * sizes[&var] && !(is_exact(amount) && is_exact(sizes[&var]))
        };
        if !coefficients(&difference).all(is_rounding) {
            return None;
        }
        Some((entry + difference / 2.0).simplified())
    }
}

/// Whether this is a whole number so small that sums of such are not rounded.
fn is_exact(number: f64) -> bool {
    number.fract() == 0.0 && number.abs() < 1.0 / f64::EPSILON
}

fn coefficients(expr: &Expr) -> impl Iterator<Item = (Option<Var>, f64)> {
    expr.terms().iter().map(|&(var, factor)| (Some(var), factor)).chain([(None, expr.constant())])
}

fn largest_coefficients(matrix: &MatrixExpr) -> HashMap<Option<Var>, f64> {
    let mut sizes = HashMap::new();
    for (var, factor) in matrix.iter().flat_map(coefficients) {
        let size = sizes.entry(var).or_insert(0.0);
        *size = factor.abs().max(*size);
    }
    sizes
}
