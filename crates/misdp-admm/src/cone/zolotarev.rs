//! Zolotarev's best rational approximation of the sign function, in partial fractions.
//!
//! On `GAP <= |x| <= 1`, `sign x` is within 1e-6 of `x * sum a_j / (x^2 + s_j^2)`. Multiplying by `x` gives
//! `|x| = sum a_j (1 - s_j Im 1 / (x - i s_j))`, whose error stays below `GAP / 10` inside the gap too.

use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

/// The number of conjugate pairs of poles.
pub(super) const POLES: usize = 16;

/// Eigenvalues smaller than this share of the norm are not told apart from zero.
const GAP: f64 = 1e-4;

pub(super) struct Fractions {
    /// The `s_j`: the poles are `+- i s_j`.
    pub(super) shifts: [f32; POLES],
    /// The `a_j s_j`.
    pub(super) weights: [f32; POLES],
    /// The sum of the `a_j`.
    pub(super) constant: f32,
}

pub(super) static FRACTIONS: LazyLock<Fractions> = LazyLock::new(|| {
    let node = |index: usize| (GAP * amplitude(index as f64 / (2 * POLES) as f64).tan()).powi(2);
    let poles: [f64; POLES] = std::array::from_fn(|j| node(2 * j + 1));
    let zeros: [f64; POLES - 1] = std::array::from_fn(|j| node(2 * j + 2));
    let residues: [f64; POLES] = std::array::from_fn(|j| {
        let others = poles.iter().enumerate().filter(|&(other, _)| other != j);
        zeros.iter().zip(others).map(|(zero, (_, pole))| (zero - poles[j]) / (pole - poles[j])).product()
    });
    let at_one: f64 = residues.iter().zip(poles).map(|(residue, pole)| residue / (1.0 + pole)).sum();
    Fractions {
        shifts: poles.map(|pole| pole.sqrt() as f32),
        weights: std::array::from_fn(|j| (residues[j] * poles[j].sqrt() / at_one) as f32),
        constant: (residues.iter().sum::<f64>() / at_one) as f32,
    }
});

/// Jacobi's amplitude at `share` of the quarter period, for the modulus `sqrt(1 - GAP^2)`, by the arithmetic-geometric
/// mean.
fn amplitude(share: f64) -> f64 {
    const STEPS: usize = 8;
    let (mut arithmetic, mut geometric) = (1.0, GAP);
    let mut ratios = [0.0; STEPS];
    for ratio in &mut ratios {
        *ratio = (arithmetic - geometric) / (arithmetic + geometric);
        (arithmetic, geometric) = ((arithmetic + geometric) / 2.0, (arithmetic * geometric).sqrt());
    }
    let start = f64::from(1 << STEPS) * share * FRAC_PI_2;
    ratios.iter().rev().fold(start, |angle, ratio| (angle + (ratio * angle.sin()).asin()) / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fractions_give_the_absolute_value() {
        for step in 0..2000 {
            let x = 0.99_f64.powi(step);
            let terms = FRACTIONS.shifts.iter().zip(FRACTIONS.weights).map(|(&shift, weight)| {
                let shift = f64::from(shift);
                f64::from(weight) * shift / (x * x + shift * shift)
            });
            let error = (f64::from(FRACTIONS.constant) - terms.sum::<f64>() - x).abs();
            assert!(error < if x >= GAP { 4e-6 } else { GAP / 10.0 }, "{error} at {x}");
        }
    }
}
