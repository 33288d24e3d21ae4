//! Rows that hold where an integer expression, their switch, is positive.

use misdp_cuts::{Cut, Domains, Reason};
use misdp_model::tolerance::{DATA_ERROR, FINEST_FEASIBILITY};
use misdp_presolve::Affine;
use misdp_relax::Row;

use crate::sums;

/// A big-M cut is made only up to this many times the row's largest coefficient.
const LARGEST_BIG_M: f64 = 1e6;
/// A switch takes integer values, so it is on above this.
const HALFWAY: f64 = 0.5;

pub(crate) struct Indicator {
    switch: Affine,
    /// What must not be negative.
    room: Affine,
    /// Whether it must not be positive either. An engine does better with an equation than with its two sides.
    is_equation: bool,
}

impl Indicator {
    pub(crate) fn add(indicators: &mut Vec<Self>, [switch, room]: [Affine; 2]) {
        match indicators.last_mut() {
            Some(last) if last.switch == switch && last.room == sums::signed(-1.0, &room) => last.is_equation = true,
            _ => indicators.push(Self { switch, room, is_equation: false }),
        }
    }

    fn is_on(&self, domains: Domains<'_>) -> bool {
        sums::least(1.0, &self.switch, domains) > HALFWAY
    }

    pub(crate) fn row_within(&self, domains: Domains<'_>) -> Option<Row> {
        self.is_on(domains).then(|| sums::row(&self.room, self.is_equation))
    }

    /// The sign for which `sign * room` is negative at the point but must not be, and by how much.
    fn violation(&self, point: &[f64]) -> Option<(f64, f64)> {
        let value = self.room.value(point);
        (value < 0.0 || (value > 0.0 && self.is_equation)).then(|| (-value.signum(), value.abs()))
    }

    /// `room + M (1 - switch) >= 0`, with the M that the box gives, if the switch is at most 1 there.
    pub(crate) fn big_m_cut(&self, point: &[f64], domains: Domains<'_>) -> Option<Cut> {
        let (sign, _) = self.violation(point)?;
        if self.is_on(domains) || sums::least(-1.0, &self.switch, domains) != -1.0 {
            return None;
        }
        let end = |&(variable, factor): &(usize, f64)| {
            factor * if sign * factor > 0.0 { domains.lower[variable] } else { domains.upper[variable] }
        };
        let size = self.room.terms.iter().map(|term| end(term).abs()).sum::<f64>() + self.room.constant.abs();
        let error = DATA_ERROR.max(self.room.terms.len() as f64 * f64::EPSILON) * size;
        let big_m = (error - sums::least(sign, &self.room, domains)).max(0.0);
        if big_m > LARGEST_BIG_M * sums::largest_coefficient(&self.room) {
            return None;
        }
        let one = Affine { constant: 1.0, terms: Vec::new() };
        sums::cut([(sign, &self.room), (big_m, &one), (-big_m, &self.switch)], domains, Reason::Conditional)
    }

    /// If the point turns the switch on and violates the row, and the box leaves the switch open: a variable of the
    /// switch that is not fixed, and the violation's share of the row's coefficients.
    pub(crate) fn open_violation(&self, point: &[f64], domains: Domains<'_>) -> Option<(usize, f64)> {
        let share = self.violation(point)?.1 / sums::largest_coefficient(&self.room);
        if share <= FINEST_FEASIBILITY || self.switch.value(point) <= HALFWAY || self.is_on(domains) {
            return None;
        }
        let mut variables = self.switch.terms.iter().map(|term| term.0);
        variables.find(|&at| domains.lower[at] < domains.upper[at]).map(|variable| (variable, share))
    }
}
