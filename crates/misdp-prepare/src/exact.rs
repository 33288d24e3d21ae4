//! Arithmetic that gives the exact result or none. Numbers that were written as decimals count as those decimals, so
//! 0.1 + 0.2 is 0.3.

use misdp_model::Decimal;
use misdp_model::decimal::{Grid, is_short_binary};
use misdp_model::tolerance::{FINEST_ROW, WRITTEN_DIGITS};

pub(crate) fn sum(left: f64, right: f64) -> Option<f64> {
    let float = left + right;
    if left == 0.0 || right == 0.0 || left.is_infinite() || right.is_infinite() {
        return Some(float);
    }
    let is_exact = float - left == right && float - right == left;
    if is_exact && is_short_binary(left) && is_short_binary(right) {
        return Some(float);
    }
    if let Some(grid) = Grid::of([left, right]) {
        let steps = grid.steps(left)?.checked_add(grid.steps(right)?)?;
        return grid.value(steps).filter(|&value| value == 0.0 || grid.steps(value) == Some(steps));
    }
    // What rounded data leave of each other is noise, which must not pass for a number.
    let is_residue = float != 0.0 && float.abs() < FINEST_ROW * left.abs();
    (is_exact && !is_residue).then_some(float)
}

pub(crate) fn product(left: f64, right: f64) -> Option<f64> {
    let float = left * right;
    if left == 0.0 || right == 0.0 {
        return Some(0.0);
    }
    if left.abs() == 1.0 || right.abs() == 1.0 || left.is_infinite() || right.is_infinite() {
        return Some(float);
    }
    let is_exact = float.is_normal() && left.mul_add(right, -float) == 0.0;
    if is_exact && is_short_binary(left) && is_short_binary(right) {
        return Some(float);
    }
    let Some((left, right)) = Decimal::written(left).zip(Decimal::written(right)) else {
        return is_exact.then_some(float);
    };
    let significand = left.significand().checked_mul(right.significand())?;
    if significand.unsigned_abs() >= 10u64.pow(WRITTEN_DIGITS) {
        return None;
    }
    let value: f64 = format!("{significand}e{}", left.exponent() + right.exponent()).parse().ok()?;
    value.is_normal().then_some(value)
}

pub(crate) fn quotient(dividend: f64, divisor: f64) -> Option<f64> {
    let float = dividend / divisor;
    if dividend == 0.0 || dividend.is_infinite() || product(float, divisor) == Some(dividend) {
        return Some(float + 0.0);
    }
    let places = WRITTEN_DIGITS as usize - 1;
    let short: f64 = format!("{float:.places$e}").parse().ok()?;
    (product(short, divisor) == Some(dividend)).then_some(short)
}

#[cfg(test)]
mod tests {
    use super::{product, quotient, sum};

    #[test]
    fn decimals_are_combined_as_written() {
        assert_eq!(sum(0.1, 0.2), Some(0.3));
        assert_eq!(sum(10000.3, -10000.1), Some(0.2));
        assert_eq!(product(0.1, 3.0), Some(0.3));
        assert_eq!(quotient(0.3, 0.1), Some(3.0));
        assert_eq!(quotient(1.0, -8.0), Some(-0.125));
    }

    #[test]
    fn a_rounded_result_is_refused() {
        assert_eq!(quotient(1.0, 3.0), None);
        assert_eq!(product(1.0 / 3.0, 3.0), None);
        assert_eq!(sum(1e20, 1.0), None);
        assert_eq!(sum(0.1 + 0.2, -0.3), None);
        assert_eq!(product(1e-200, 1e-200), None);
    }
}
