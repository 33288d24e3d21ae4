//! From the engine's multipliers to a bound that holds despite rounding errors.

use misdp_relax::Matrix;
use misdp_relax::internal::SignBound;

use crate::forms::product_weights;
use crate::problem::{FormKind, Problem, Triangle};
use crate::side_variables::rounding_error;

/// In units of the cost, the weight of an equation's square. It stands in for the equation's multipliers, at a loss
/// that falls with it, while the rounding error rises with it.
const EQUATION_WEIGHT: f64 = 1e7;
/// Covers the rounding of a sum of absolute values.
const SUM_MARGIN: f64 = 1e-10;
/// The share of the room above a target that lowers the diagonal. The rest is for the factorisation's rounding.
const SHIFTED_SHARE: f64 = 0.999;
/// The factor by which a loss grows after its first failure, and the factor by which that grows in turn.
const FIRST_GROWTH: f64 = 2.0;
const ACCELERATION: f64 = 1.5;

/// Multipliers, in the problem's own units, and the test that makes them a bound.
///
/// For every solution `z`, its cost is at least `constant + z'Mz / 2`, where `M` is the cost matrix minus each
/// multiplier times its constraint. If `M - Diag(d)` has a Cholesky factor, `constant + sum(d) / 2` is a bound.
#[derive(Default)]
pub struct Certificate {
    /// The multiplier of each cut or face `1 + ab + ac + bc >= 0`.
    pub cuts: Vec<(Triangle, f64)>,
    /// The multiplier of each row: positive for its left side, negative for its right side.
    pub rows: Vec<f64>,
    /// For each form `u`, the vector `w` for which `(u'z)(w'z)`, which is at least zero, is taken off the cost. For
    /// an equation `w` is any vector; for an inequality `w[0] >= sum of the other |w[j]|`.
    pub forms: Vec<Vec<f64>>,
    /// The diagonal `d` that was last tried.
    pub diagonal: Vec<f64>,
    /// The engine's diagonal and the sizes by which a shift is spread over it.
    pub(crate) estimate: Vec<f64>,
    pub(crate) shares: Vec<f64>,
    bound: SignBound,
}

impl Certificate {
    /// Sums the Lagrangian in `f64`. `forms` are the engine's multipliers of the forms.
    pub(crate) fn assemble(&mut self, problem: &Problem, unit: f64, forms: &[Vec<f64>], centring: &[Vec<f64>]) {
        let bound = &mut self.bound;
        bound.reset(problem.order, &problem.cost, problem.constant, problem.error);
        for &(cut, multiplier) in &self.cuts {
            bound.subtract_row(multiplier, cut.sides().into_iter(), -1.0, 0.0);
        }
        for (row, &multiplier) in problem.rows.iter().zip(&self.rows).filter(|pair| *pair.1 != 0.0) {
            let side = if multiplier > 0.0 { row.lower } else { row.upper };
            bound.subtract_row(multiplier, row.terms.iter().copied(), side, row.error);
        }
        for cost in reduced_side_costs(problem, &self.rows) {
            bound.subtract_row(1.0, std::iter::empty(), cost, 0.0);
        }
        self.forms.clear();
        for (position, (form, multipliers)) in problem.forms.iter().zip(forms).enumerate() {
            let mut weights = vec![0.0; problem.order];
            let length = form.coefficients.iter().fold(0.0, |length: f64, value| length.hypot(*value));
            if form.kind == FormKind::Nonnegative {
                product_weights(multipliers.as_chunks().0.iter().copied(), &mut weights);
                let others: f64 = weights[1..].iter().map(|weight| weight.abs()).sum();
                weights[0] = weights[0].max(others) * (1.0 + SUM_MARGIN);
                bound.subtract_product(&form.coefficients, &weights, 2.0 * form.error * weights[0]);
            } else if length > form.error {
                // A power of two keeps `w` an exact multiple of `u`.
                let multiple = (EQUATION_WEIGHT * unit / length / length).log2().floor().exp2();
                weights.iter_mut().zip(&form.coefficients).for_each(|(weight, value)| *weight = -multiple * value);
                bound.subtract_product(&form.coefficients, &weights, multiple * form.error * form.error);
            }
            if let Some(centring) = centring.get(position).filter(|_| form.kind == FormKind::Zero) {
                let size: f64 = centring.iter().map(|weight| weight.abs()).sum();
                bound.subtract_product(&form.coefficients, centring, size * form.error);
                weights.iter_mut().zip(centring).for_each(|(weight, added)| *weight += added);
            }
            self.forms.push(weights);
        }
    }

    /// What the multipliers give with the engine's own diagonal, if that needs no shift.
    pub fn estimate(&self) -> f64 {
        self.bound.value(&self.estimate)
    }

    /// Tries to confirm a bound of at least `target`, by lowering the diagonal as far as the target allows.
    pub fn confirm(&mut self, target: f64) -> Option<f64> {
        let slack = SHIFTED_SHARE * (self.estimate() - target);
        if slack.is_nan() || slack <= 0.0 {
            return None;
        }
        let shift = 2.0 * slack / self.shares.iter().sum::<f64>();
        self.diagonal.clear();
        self.diagonal.extend(self.estimate.iter().zip(&self.shares).map(|(entry, share)| entry - shift * share));
        self.bound.confirm(&self.diagonal).filter(|&bound| bound >= target)
    }

    /// Looks for a bound above `known` of the form estimate less `loss`. The loss grows until a target is confirmed,
    /// and each of the `refinements` then tries to halve it. Returns the last target that was met.
    pub fn confirm_above(&mut self, known: f64, loss: &mut f64, refinements: usize) -> Option<f64> {
        let estimate = self.estimate();
        let mut growth = FIRST_GROWTH;
        let mut met = None;
        *loss = loss.max(f64::MIN_POSITIVE);
        while estimate - *loss > known {
            if self.confirm(estimate - *loss).is_some() {
                met = Some(estimate - *loss);
                break;
            }
            *loss *= growth;
            growth *= ACCELERATION;
        }
        for _ in 0..refinements {
            if self.confirm(estimate - 0.5 * *loss).is_none() {
                break;
            }
            *loss *= 0.5;
            met = Some(estimate - *loss);
        }
        met.filter(|&bound| bound > known)
    }

    /// After a confirmation, the lower-triangular `L` with `LL'` equal to `M - Diag(d)` up to rounding.
    pub fn factor(&self) -> &Matrix {
        self.bound.factor()
    }
}

/// For each side variable, the least that it adds to the Lagrangian within its bounds.
fn reduced_side_costs(problem: &Problem, multipliers: &[f64]) -> impl Iterator<Item = f64> {
    let mut sums: Vec<(f64, f64)> = problem.side_variables.iter().map(|side| (side.cost, side.cost.abs())).collect();
    for (row, multiplier) in problem.rows.iter().zip(multipliers) {
        for &(position, coefficient) in &row.side_terms {
            sums[position].0 -= multiplier * coefficient;
            sums[position].1 += (multiplier * coefficient).abs();
        }
    }
    problem.side_variables.iter().zip(sums).map(|(variable, (reduced_cost, size))| {
        let error = rounding_error(problem.rows.len(), size);
        variable.least(reduced_cost - error).min(variable.least(reduced_cost + error))
    })
}
