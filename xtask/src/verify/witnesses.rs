//! The witnesses to the paper's misprints, and to the limits of its models. docs/paper.md explains each.

pub(super) mod assignment;
pub(super) mod beyond_binary;
pub(super) mod programs;
pub(super) mod schemes;

use misdp_model::{MatrixExpr, Model};
use ndarray::Array2;

/// Whether a constant symmetric matrix is PSD, by the model checker: exactly, for integers and halves.
fn is_psd(matrix: &Array2<f64>) -> bool {
    let mut model = Model::new();
    model.psd(&MatrixExpr::from(matrix)).is_ok() && model.check(&[]).is_ok()
}
