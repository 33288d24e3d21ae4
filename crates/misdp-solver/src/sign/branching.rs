//! The pair of signs to branch on.

use misdp_lowrank::internal::{Problem, Signed};
use misdp_lowrank::tune;

/// Two signed indices that the relaxation `gram` would rather have equal than opposite.
///
/// The best pair is undecided, and each of its indices carries many others with it, so that both children move far.
pub(super) fn choose(problem: &Problem, gram: &[f32]) -> (Signed, Signed) {
    let order = problem.order;
    let rows = || gram.chunks_exact(order);
    let power = tune!("BPOW", 1.0) as f32;
    let mut weights: Vec<f32> =
        rows().map(|row| row.iter().map(|entry| entry * entry).sum::<f32>().powf(power)).collect();
    let heavy = tune!("BHEAVY", 0.0) as f32;
    if heavy != 0.0 {
        for (index, weight) in weights.iter_mut().enumerate() {
            let sum: f64 = problem.cost_row(index).iter().map(|cost| cost * cost).sum();
            *weight *= (sum as f32 + 1e-9).powf(heavy);
        }
    }
    // Faces and inequalities only propagate from a sign that is fixed against the border.
    let at_border = !problem.faces.is_empty() || (tune!("BORDER", 0.0) > 0.0);
    let mut best = (f32::NEG_INFINITY, 1, 0);
    let (square, linear) = (tune!("BSQ", 0.0) as f32, tune!("BLIN", 1.0) as f32);
    for (row, entries) in rows().enumerate() {
        for (column, entry) in entries[..if at_border { row.min(1) } else { row }].iter().enumerate() {
            let open = 1.0 - linear * entry.abs() - square * entry * entry;
            let score = open * open * weights[row] * weights[column];
            if score > best.0 {
                best = (score, row, column);
            }
        }
    }
    let (_, row, column) = best;
    (Signed::new(row, false), Signed::new(column, gram[row * order + column] < 0.0))
}
