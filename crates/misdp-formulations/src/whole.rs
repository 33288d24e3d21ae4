//! Constraints in decimals, restated in whole numbers.
//!
//! A formulation subtracts and squares a constraint's numbers. In floats 10000.3 - 10000.1 is not 0.2, so a load that
//! fits exactly would be cut off. After multiplying the constraint by 10, every step is exact.

use misdp_model::decimal::{Grid, LARGEST_WHOLE, is_short_binary};

/// Numbers that may be multiplied by one positive factor without changing what they say.
pub(crate) trait Homogeneous {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64>;

    /// Multiplies written decimals so that they are whole, unless they get too large. Tells whether anything changed.
    fn make_whole(&mut self) -> bool {
        let finite: Vec<f64> = self.numbers().map(|number| *number).filter(|number| number.is_finite()).collect();
        if finite.iter().all(|&number| is_short_binary(number)) {
            return false;
        }
        let Some(whole) = in_steps(&finite) else { return false };
        for (number, steps) in self.numbers().filter(|number| number.is_finite()).zip(whole) {
            *number = steps;
        }
        true
    }
}

/// Makes each of them whole, and tells whether any changed.
pub(crate) fn make_all_whole(constraints: &mut [impl Homogeneous]) -> bool {
    let mut has_changed = false;
    for constraint in constraints {
        has_changed |= constraint.make_whole();
    }
    has_changed
}

fn in_steps(numbers: &[f64]) -> Option<Vec<f64>> {
    let grid = Grid::of(numbers.iter().copied())?;
    let steps: Vec<f64> = numbers.iter().map(|&number| Some(grid.steps(number)? as f64)).collect::<Option<_>>()?;
    let total: f64 = steps.iter().map(|steps| steps.abs()).sum();
    if total < LARGEST_WHOLE { Some(steps) } else { None }
}
