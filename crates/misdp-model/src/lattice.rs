//! The steps in which a sum of integer variables moves.

use num_integer::Integer;

use crate::decimal::Grid;
use crate::tolerance::{DEFAULT_GAP, INTEGRALITY, NEARLY_WHOLE};

/// Decimal data with up to six places, and fractions as simple as those, count as evenly spaced.
const MAX_DENOMINATOR: u64 = 1 << 22;
/// Beyond this many steps in the sum of the coefficients, f64 no longer tells neighbouring values apart.
const MAX_STEPS: f64 = 9e15;
/// The share of itself by which a multiple of the step may be off, from reading it and a few additions.
pub const ROUNDING_ERROR: f64 = 4.0 * f64::EPSILON;
/// Beyond this many steps in the sum of rounded coefficients, their errors add up to an eighth of a step.
const MAX_ROUNDED_STEPS: f64 = 0.125 / ROUNDING_ERROR;

/// The largest step of which all `numbers` are multiples, up to their own rounding error. All zeros give 1.
pub fn common_step(numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    fractional_step(numbers.clone()).or_else(|| decimal_step(numbers))
}

/// The step of written decimals that are too large or too small for a continued fraction. One that is finer than the
/// default gap only because the numbers have many digits is not worth closing.
fn decimal_step(numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let step = Grid::of(numbers.clone())?.value(1)?;
    let sizes = numbers.map(f64::abs);
    let is_coarse = step * MAX_DENOMINATOR as f64 >= 1.0 || step >= DEFAULT_GAP * sizes.clone().fold(0.0, f64::max);
    if is_coarse && sizes.sum::<f64>() / step <= MAX_ROUNDED_STEPS { Some(step) } else { None }
}

fn fractional_step(numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let mut scale: u64 = 1;
    for number in numbers.clone().map(f64::abs) {
        if !is_nearly_whole(number, scale as f64) {
            scale = scale.lcm(&denominator(number, MAX_DENOMINATOR, is_nearly_whole)?);
            (scale <= MAX_DENOMINATOR && is_nearly_whole(number, scale as f64)).then_some(())?;
        }
    }
    let scaled = numbers.map(|number| (number.abs() * scale as f64).round());
    let divisor = scaled.clone().fold(0.0, |divisor, number| if divisor == 1.0 { 1.0 } else { gcd(number, divisor) });
    if divisor == 0.0 {
        return Some(1.0);
    }
    let exact = scale == 1 || scale.is_power_of_two();
    let limit = if exact { MAX_STEPS } else { MAX_ROUNDED_STEPS };
    (scaled.sum::<f64>() / divisor <= limit).then_some(divisor / scale as f64)
}

/// The remainder of two floats is exact, so Euclid's algorithm is too.
fn gcd(first: f64, second: f64) -> f64 {
    if second == 0.0 { first } else { gcd(second, first % second) }
}

/// Whether `number * scale` is an integer but for rounding. A large integer is read exactly, so it needs less allowance.
fn is_nearly_whole(number: f64, scale: f64) -> bool {
    let scaled = number * scale;
    let most = if scale == 1.0 { NEARLY_WHOLE } else { INTEGRALITY };
    (scaled - scaled.round()).abs() <= (ROUNDING_ERROR * scaled).min(most)
}

/// The first denominator in the continued fraction of `number` that `clears` it, if one up to `most` does.
pub fn denominator(number: f64, most: u64, clears: impl Fn(f64, f64) -> bool) -> Option<u64> {
    let (mut previous, mut current, mut rest) = (0.0, 1.0, number.fract());
    while !clears(number, current) {
        let inverse = rest.recip();
        (previous, current, rest) = (current, inverse.floor() * current + previous, inverse.fract());
        // Written so that NaN, from a number that overflowed, ends the loop too.
        (current <= most as f64).then_some(())?;
    }
    Some(current as u64)
}

#[cfg(test)]
mod tests {
    use super::{common_step, denominator, is_nearly_whole};

    #[test]
    fn finds_the_step_of_integers_decimals_and_fractions() {
        let step = |numbers: &[f64]| common_step(numbers.iter().copied());
        assert_eq!(step(&[6.0, -9.0, 0.0]), Some(3.0));
        assert_eq!(step(&[0.1, 0.3, -2.5]), Some(0.1));
        assert_eq!(step(&[1.0 / 3.0, 0.5]), Some(1.0 / 6.0));
        assert_eq!(step(&[3e18, 5e18]), Some(1e18));
        assert_eq!(step(&[-99_999_999_991.66, 0.07]), Some(0.01));
        assert_eq!(step(&[3e-12, 4.5e-12]), Some(1.5e-12));
        assert_eq!(step(&[1.0, 1e17]), None);
        assert_eq!(step(&[1.0, std::f64::consts::SQRT_2]), None);
        assert_eq!(step(&[1.0, 1e-12]), None);
    }

    #[test]
    fn a_denominator_is_found_only_within_its_limit() {
        assert_eq!(denominator(355.0 / 113.0, 113, is_nearly_whole), Some(113));
        assert_eq!(denominator(355.0 / 113.0, 112, is_nearly_whole), None);
        assert_eq!(denominator(f64::INFINITY, 113, is_nearly_whole), None);
    }
}
