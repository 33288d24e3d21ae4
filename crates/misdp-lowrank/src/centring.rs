//! Taking out of the cost what the equations make constant.
//!
//! If `u'z = 0`, then `(u'z)(w'z)` may be taken off the cost for any `w`. The least-squares choice removes the heavy
//! linear part and the concavity across the equation, which the multipliers would otherwise have to chase.

use crate::problem::{FormKind, Problem};

/// Keeps the least-squares system regular.
const RIDGE: f64 = 1e-5;

/// The problem's cost after centring, without side constraints, and the vector `w` of each form.
pub(crate) fn centre(problem: &Problem) -> Option<(Problem, Vec<Vec<f64>>)> {
    if !problem.forms.iter().any(|form| form.kind == FormKind::Zero) {
        return None;
    }
    let order = problem.order;
    let mut centred = Problem { order, cost: problem.cost.clone(), constant: problem.constant, ..Problem::default() };
    let mut all_weights = Vec::new();
    for form in &problem.forms {
        let u = &form.coefficients;
        let weights = if form.kind == FormKind::Zero { least_squares(&centred, u) } else { None };
        let weights = weights.unwrap_or_else(|| vec![0.0; order]);
        for (row, entries) in centred.cost.chunks_exact_mut(order).enumerate() {
            (0..order).for_each(|column| entries[column] -= u[row] * weights[column] + weights[row] * u[column]);
            centred.constant += 0.5 * std::mem::take(&mut entries[row]);
        }
        all_weights.push(weights);
    }
    Some((centred, all_weights))
}

/// Minimises the sum over i != j of `(C_ij - u_i w_j - w_i u_j)^2`, with a small ridge. The normal equations are
/// `(u'u - 2 u_j^2) w_j + u_j u'w = (Cu)_j`: a diagonal matrix plus one of rank one.
fn least_squares(problem: &Problem, u: &[f64]) -> Option<Vec<f64>> {
    let dot = |other: &[f64]| u.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
    let square = dot(u) * (1.0 + RIDGE);
    let diagonal = |index: usize| square - 2.0 * u[index] * u[index];
    let direct: Vec<f64> = (0..u.len()).map(|index| dot(problem.cost_row(index)) / diagonal(index)).collect();
    let along: Vec<f64> = (0..u.len()).map(|index| u[index] / diagonal(index)).collect();
    let inner = dot(&direct) / (1.0 + dot(&along));
    let weights: Vec<f64> = direct.iter().zip(&along).map(|(direct, along)| direct - inner * along).collect();
    weights.iter().all(|weight| weight.is_finite()).then_some(weights)
}
