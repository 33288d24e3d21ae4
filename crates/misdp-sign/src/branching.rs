//! The pair of signs to branch on.

use misdp_lowrank::internal::{Problem, Signed, Warm};

/// Two signed indices that the relaxation `gram` would rather have equal than opposite.
///
/// The best pair is undecided, and each of its indices is heavy: in its costs, in its multipliers, and in the other
/// indices that it carries with it. Both children's bounds then move far.
pub(crate) fn choose(problem: &Problem, gram: &[f32], warm: &Warm) -> [Signed; 2] {
    let (order, inverse_unit) = (problem.order, problem.unit().recip());
    let rows = || gram.chunks_exact(order).enumerate();
    let weight = |(index, row): (usize, &[f32])| {
        let followers: f32 = row.iter().map(|entry| entry * entry).sum();
        let costs: f64 = problem.cost_row(index).iter().map(|cost| (cost * inverse_unit).powi(2)).sum();
        followers.powf(1.25) * ((costs as f32 + 1.0) * warm.stiffness()[index]).powf(0.58)
    };
    let weights: Vec<f32> = rows().map(weight).collect();
    let mut best = (f32::NEG_INFINITY, 1, 0);
    for (row, entries) in rows() {
        // Faces propagate best from a sign that is fixed against the border.
        let columns = if problem.faces.is_empty() { row } else { row.min(1) };
        for (column, entry) in entries[..columns].iter().enumerate() {
            let undecided = 1.0 - 0.25 * entry.abs() - 0.75 * entry * entry;
            let score = undecided * undecided * weights[row] * weights[column];
            if score > best.0 {
                best = (score, row, column);
            }
        }
    }
    let (_, row, column) = best;
    [Signed::new(row, false), Signed::new(column, gram[row * order + column] < 0.0)]
}
