//! The steps in which a sum of integer variables moves.

use crate::Model;
use num_integer::Integer;

/// Decimal data with up to six places, and fractions as simple as those, count as evenly spaced.
const MAX_DENOMINATOR: u64 = 1 << 22;
/// Beyond this many steps in the sum of the coefficients, f64 no longer tells neighbouring values apart.
const MAX_STEPS: f64 = 9e15;

/// The step of the model's objective, if it has integer variables alone.
pub fn objective_step(model: &Model) -> Option<f64> {
    let terms = model.objective().terms();
    let integer = terms.iter().all(|term| model.domains()[term.0.index()].is_integer());
    integer.then(|| common_step(terms.iter().map(|term| term.1))).flatten()
}

/// The largest step of which all `numbers` are multiples, up to their own rounding error. All zeros give 1.
pub fn common_step(numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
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
    let limit = if exact { MAX_STEPS } else { MAX_STEPS * 1e-5 };
    (scaled.sum::<f64>() / divisor <= limit).then_some(divisor / scale as f64)
}

/// The remainder of two floats is exact, so Euclid's algorithm is too.
fn gcd(first: f64, second: f64) -> f64 {
    if second == 0.0 { first } else { gcd(second, first % second) }
}

/// Whether `number * scale` is an integer but for rounding. A large integer is read exactly, so it needs less allowance.
fn is_nearly_whole(number: f64, scale: f64) -> bool {
    let scaled = number * scale;
    (scaled - scaled.round()).abs() <= (4.0 * f64::EPSILON * scaled).min(if scale == 1.0 { 1e-9 } else { 1e-6 })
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
