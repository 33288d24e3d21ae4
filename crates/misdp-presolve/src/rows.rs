//! Reductions of single rows and of parallel rows.

use std::collections::HashMap;

use misdp_model::tolerance::ROUNDING;
use misdp_relax::Row;

use crate::Infeasible;
use crate::affine::{Affine, Arithmetic};
use crate::bounds::{SLACK, SMALLEST_SIZE};
use crate::draft::Draft;
use crate::pace::Pace;
use misdp_model::lattice::common_step;

/// The constraint `lower <= sum <= upper`.
#[derive(Debug, Clone)]
pub(crate) struct Range {
    pub(crate) sum: Affine,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Range {
    pub(crate) fn from_row(row: &Row) -> Self {
        Self { sum: Affine { constant: 0.0, terms: row.terms().to_vec() }, lower: row.lower(), upper: row.upper() }
    }

    /// The sides after the sum's constant is moved over, rounded outwards.
    pub(crate) fn sides_without_constant(&self) -> (f64, f64) {
        let moved = |side: f64, outwards: fn(f64) -> f64| {
            let mut arithmetic = Arithmetic::default();
            let moved = arithmetic.add(side, -self.sum.constant);
            let moved = if arithmetic.rounded { outwards(moved) } else { moved };
            // What a cancellation leaves on the tight side of zero is noise, and would be taken for data later.
            let tight = (outwards(moved) - moved).is_sign_negative() == (moved > 0.0);
            if tight && moved.abs() < 1e-11 * side.abs() && moved.fract() != 0.0 { 0.0 } else { moved }
        };
        (moved(self.lower, f64::next_down), moved(self.upper, f64::next_up))
    }

    /// Gives an equation zero sides, so that it stays an equation whatever is substituted into it.
    fn move_side_into_sum(&mut self, draft: &mut Draft) {
        let mut trial = Arithmetic::default();
        let constant = trial.add_product(self.sum.constant, -1.0, self.lower);
        if self.lower == self.upper && draft.accept(trial) {
            (self.sum.constant, self.lower, self.upper) = (constant, 0.0, 0.0);
        }
    }
}

/// Turns singletons into bounds, rounds the sides of integer rows, merges parallel rows and drops redundant ones.
pub(crate) fn simplify(draft: &mut Draft, should_stop: &dyn Fn() -> bool) -> Result<(), Infeasible> {
    if draft.bounds.lower.iter().zip(&draft.bounds.upper).any(|(lower, upper)| lower > upper) {
        return Err(Infeasible);
    }
    let mut by_direction: HashMap<Vec<(usize, u32)>, usize> = HashMap::new();
    let mut pace = Pace::new(should_stop);
    for mut row in std::mem::take(&mut draft.rows) {
        if pace.is_stopped_after(row.sum.terms.len()) {
            draft.rows.push(row);
            continue;
        }
        round_integer_row(&mut row, &draft.integer)?;
        let (least, most) = (draft.bounds.least(1.0, &row.sum), draft.bounds.least(-1.0, &row.sum));
        if least.lenient() > row.upper + SLACK * row.upper.abs()
            || most.lenient() > -row.lower + SLACK * row.lower.abs()
        {
            return Err(Infeasible);
        }
        let implied = |sign: f64, side: f64| {
            side == f64::NEG_INFINITY
                || draft
                    .bounds
                    .exact_least(sign, &row.sum, None)
                    .unwrap_or_else(|| draft.bounds.least(sign, &row.sum).safe())
                    >= side
        };
        if row.sum.terms.is_empty() || (implied(1.0, row.lower) && implied(-1.0, -row.upper)) {
            continue;
        }
        if let [(variable, coefficient)] = row.sum.terms[..] {
            tighten(draft, variable, coefficient, &row)?;
            continue;
        }
        let first = row.sum.terms[0].1;
        let direction = row.sum.terms.iter().map(|term| (term.0, ((term.1 / first) as f32).to_bits())).collect();
        let twin = *by_direction.entry(direction).or_insert(draft.rows.len());
        if twin == draft.rows.len() || !merge(draft, twin, &row)? {
            draft.rows.push(row);
        }
    }
    let mut rows = std::mem::take(&mut draft.rows);
    rows.iter_mut().for_each(|row| row.move_side_into_sum(draft));
    draft.rows = rows;
    Ok(())
}

/// A sum of integer variables takes only multiples of its coefficients' common divisor.
fn round_integer_row(row: &mut Range, integer: &[bool]) -> Result<(), Infeasible> {
    if row.sum.terms.is_empty() || !row.sum.terms.iter().all(|term| integer[term.0]) {
        return Ok(());
    }
    let Some(step) = common_step(row.sum.terms.iter().map(|term| term.1)) else { return Ok(()) };
    let mut arithmetic = Arithmetic::default();
    let terms: Vec<_> = row.sum.terms.iter().map(|term| (term.0, arithmetic.divide(term.1, step))).collect();
    if !arithmetic.rounded && terms.iter().all(|term| term.1.fract() == 0.0) {
        let (lower, upper) = row.sides_without_constant();
        let steps_above = |side: f64| {
            let is_exact = side.fract() == 0.0 && step.fract() == 0.0 && side.abs() < 1e15;
            if is_exact { (side / step).ceil() + 0.0 } else { whole_above(side / step) }
        };
        let (lower, upper) = (steps_above(lower), -steps_above(-upper) + 0.0);
        *row = Range { sum: Affine { constant: 0.0, terms }, lower, upper };
    }
    if row.lower > row.upper { Err(Infeasible) } else { Ok(()) }
}

/// The least integer that is at least `value`, allowing for inexact data.
fn whole_above(value: f64) -> f64 {
    if value.fract() == 0.0 || value.is_infinite() {
        value
    } else {
        (value - SLACK * value.abs().clamp(1.0, 1e8)).ceil() + 0.0
    }
}

fn tighten(draft: &mut Draft, variable: usize, coefficient: f64, row: &Range) -> Result<(), Infeasible> {
    let (lower, upper) = row.sides_without_constant();
    let (lower, upper) = if coefficient > 0.0 { (lower, upper) } else { (upper, lower) };
    let divided = |side: f64, outwards: fn(f64) -> f64| {
        let mut arithmetic = Arithmetic::default();
        let quotient = arithmetic.divide(side, coefficient) + 0.0;
        if arithmetic.rounded { outwards(quotient) } else { quotient }
    };
    let (mut lower, mut upper) = (divided(lower, f64::next_down), divided(upper, f64::next_up));
    if draft.integer[variable] {
        (lower, upper) = (whole_above(lower), -whole_above(-upper) + 0.0);
    }
    let (known_lower, known_upper) = (draft.bounds.lower[variable], draft.bounds.upper[variable]);
    (lower, upper) = (lower.max(known_lower), upper.min(known_upper));
    let size = lower.abs().min(upper.abs());
    if lower - upper > if draft.integer[variable] { 0.0 } else { SLACK * size.max(SMALLEST_SIZE) } {
        return Err(Infeasible);
    }
    if lower > upper {
        lower = (0.5 * (lower + upper)).clamp(known_lower, known_upper);
        upper = lower;
    }
    (draft.bounds.lower[variable], draft.bounds.upper[variable]) = (lower, upper);
    draft.changed |= (lower, upper) != (known_lower, known_upper);
    Ok(())
}

/// Intersects a kept row with a nearly parallel one, and tells whether that was done. Rounding is accepted only for
/// the sake of an equation, whose two halves would leave the engine no interior.
fn merge(draft: &mut Draft, twin: usize, row: &Range) -> Result<bool, Infeasible> {
    let (kept, mut trial) = (&draft.rows[twin], Arithmetic::default());
    let ratio = trial.divide(kept.sum.terms[0].1, row.sum.terms[0].1);
    for (own, other) in kept.sum.terms.iter().zip(&row.sum.terms) {
        let scaled = trial.multiply(ratio, other.1);
        trial.rounded |= scaled != own.1;
        if (scaled - own.1).abs() > 1e-14 * own.1.abs() {
            return Ok(false);
        }
    }
    let sides = [row.lower, row.upper].map(|side| {
        let moved = trial.add(side, -row.sum.constant);
        let scaled = trial.multiply(moved, ratio);
        trial.add(scaled, kept.sum.constant)
    });
    let (lower, mut upper) = (kept.lower.max(sides[0].min(sides[1])), kept.upper.min(sides[0].max(sides[1])));
    let size = lower.abs().min(upper.abs()) + kept.sum.constant.abs();
    if lower - upper > SLACK * size {
        // Rows that are only nearly parallel meet somewhere.
        let reach = |variable: usize| [draft.bounds.lower[variable], draft.bounds.upper[variable]];
        let ends = kept.sum.terms.iter().flat_map(|&(variable, value)| reach(variable).map(|end| (value * end).abs()));
        let may_meet = trial.rounded && lower - upper <= ROUNDING * ends.filter(|end| end.is_finite()).sum::<f64>();
        return if !may_meet && draft.accept(trial) { Err(Infeasible) } else { Ok(false) };
    }
    if lower > upper || (trial.rounded && size.is_finite() && upper - lower <= 1e-14 * size) {
        upper = lower;
    }
    let merged = (lower == upper || !trial.rounded) && draft.accept(trial);
    if merged {
        (draft.rows[twin].lower, draft.rows[twin].upper) = (lower, upper);
    }
    Ok(merged)
}
