//! When a node's iteration changes its penalty or its precision, and when it gives way to branching.

use misdp_admm::internal::Progress;

const FEWEST_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 1000;
/// A bound that is wanted for itself is finished when a round raises it by less than this share.
const SETTLED_RISE: f64 = 1e-4;
/// The relative error of a projection in single precision.
const SINGLE_PRECISION_ERROR: f64 = 4e-6;

/// What a round of steps has shown.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Record {
    /// The best bound so far.
    bound: f64,
    /// The Lagrangian at the current point. It nears the relaxation's value long before the bound does.
    estimate: f64,
    /// The distance from the cone, relative to the point's size.
    residual: f64,
}

impl Record {
    pub(crate) fn new(bound: f64, estimate: f64, progress: &Progress) -> Self {
        Self { bound, estimate: estimate.max(bound), residual: progress.residual / progress.primal_norm }
    }
}

/// A node stalls once its relaxation is seen to fall short of the target, or its bound has all but stopped rising. If
/// the bound itself is what the user wants, only the second counts.
pub(crate) fn has_stalled(history: &[Record], target: f64, order: usize, wants_bound: bool) -> bool {
    let rounds = history.len();
    if rounds < FEWEST_ROUNDS {
        return false;
    }
    let window = rounds / 3;
    let (then, now) = (history[rounds - 1 - window], history[rounds - 1]);
    // The gain if the recent rate were kept up for as long again as the node has run.
    let outlook = |then: f64, now: f64| (now - then).max(0.0) * rounds as f64 / window as f64;
    let (gap, rise) = (target - now.bound, outlook(then.bound, now.bound));
    if !gap.is_finite() || rounds >= MOST_ROUNDS {
        return true;
    }
    if wants_bound {
        return rounds >= 40 && rise <= SETTLED_RISE * now.bound.abs().max(1.0);
    }
    let (hope, lag) = (now.estimate + outlook(then.estimate, now.estimate), now.estimate - now.bound);
    // The bound's lag shrinks about as the rounds grow, so a narrow margin over the target takes too long to prove.
    let falls_short = if rounds > FEWEST_ROUNDS { hope - lag / 3.0 < target } else { hope < target && lag < 0.5 * gap };
    (falls_short && now.residual < 0.02) || (rounds >= 6 + order / 8 && 3.0 * rise < gap)
}

/// Whether the error of the single-precision projection, which the bound pays for, may be as large as the gap.
pub(crate) fn needs_double_precision(progress: &Progress, gap: f64) -> bool {
    gap < SINGLE_PRECISION_ERROR * progress.dual_norm * progress.primal_norm
}

/// Moves the penalty towards a mean of two ratios of dual to primal: that of the iterates, and that of their changes.
pub(crate) fn next_penalty(current: f64, progress: &Progress) -> f64 {
    let (sizes, changes) = (progress.dual_norm / progress.primal_norm, progress.dual_change / progress.primal_change);
    let wanted = 0.6 * sizes.powf(0.4) * changes.powf(0.6);
    if wanted.is_normal() { current * (wanted / current).clamp(0.25, 4.0).sqrt() } else { current }
}
