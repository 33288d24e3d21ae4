//! Rows on binary variables, brought to coprime integers where they are a multiple of such.

use misdp_model::lattice::{self, common_step};
use misdp_structure::Interval;
use misdp_structure::packing::NOISE;

/// How the coefficients of a row on binary variables were rescaled.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rescaling {
    factor: f64,
    whole: bool,
    slack: f64,
}

impl Rescaling {
    /// Turns `coefficients` into coprime integers if they are a multiple of such, and else scales them to about one.
    pub(super) fn apply(coefficients: &mut [f64]) -> Self {
        let (least, most) =
            coefficients.iter().fold((f64::INFINITY, 0.0_f64), |(l, m), c| (l.min(c.abs()), m.max(c.abs())));
        let fits = |step: &f64| most / step <= 1e9;
        let step = common_step(coefficients.iter().copied()).filter(fits).or_else(|| {
            // Rounding to a dozen digits removes the error of a scaling that the data cannot represent.
            let denominator =
                coefficients.iter().try_fold(1.0, |known, c| Some(known * denominator(known * c.abs() / least)?));
            denominator.map(|denominator| least / denominator).filter(fits)
        });
        let factor = step.unwrap_or(most).recip();
        for coefficient in &mut *coefficients {
            *coefficient = if step.is_some() { (*coefficient * factor).round() } else { *coefficient * factor };
        }
        Self { factor, whole: step.is_some(), slack: 10.0 * NOISE * coefficients.iter().map(|c| c.abs()).sum::<f64>() }
    }

    /// The sides for the new coefficients. They cut off no binary point that the old row allows.
    pub(super) fn sides(self, old: Interval) -> Interval {
        let Interval { lower, upper } = old.scaled(self.factor);
        let (lower, upper) = (lower - self.slack, upper + self.slack);
        if self.whole { Interval { lower: lower.ceil(), upper: upper.floor() } } else { Interval { lower, upper } }
    }
}

/// The least denominator of a fraction that matches `number` up to noise.
fn denominator(number: f64) -> Option<f64> {
    let clears = |number: f64, scale: f64| (number * scale - (number * scale).round()).abs() <= NOISE * number * scale;
    let denominator = lattice::denominator(number, 10_000, clears)? as f64;
    (number * denominator <= 1e9).then_some(denominator)
}
