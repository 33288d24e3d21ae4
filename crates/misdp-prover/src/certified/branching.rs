//! Which variable to split: by pseudo-costs, among the variables that decide the others.

use crate::exact::{Prover, View};

const INTEGRAL: f64 = 1e-3;

/// The gains in the bound for each unit that splits have moved a variable down and up, as sums and counts.
pub(crate) struct History {
    gains: Vec<[(f64, f64); 2]>,
    overall: [(f64, f64); 2],
}

/// The split `variable <= below` or `variable >= below + 1`.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) variable: usize,
    pub(super) below: f64,
    value: f64,
}

impl Choice {
    /// How far a case moves the variable: down for the first, up for the second.
    pub(super) fn shift(self, second: bool) -> f64 {
        self.below + f64::from(second) - self.value
    }

    pub(super) fn is_fractional(self) -> bool {
        self.shift(false) < -INTEGRAL && self.shift(true) > INTEGRAL
    }
}

impl History {
    pub(super) fn new(variables: usize) -> Self {
        Self { gains: vec![[(0.0, 0.0); 2]; variables], overall: [(1e-9, 1.0); 2] }
    }

    pub(super) fn learn(&mut self, (variable, shift, before): (usize, f64, f64), after: f64) {
        let gain = (after - before).max(0.0) / shift.abs();
        if gain.is_finite() && shift.abs() > 0.05 {
            for record in [&mut self.gains[variable], &mut self.overall].map(|both| &mut both[usize::from(shift > 0.0)])
            {
                *record = (record.0 + gain, record.1 + 1.0);
            }
        }
    }

    /// `None` if no integer variable is free. The kernel may have tighter bounds than the view.
    pub(super) fn choose(&self, prover: &Prover, view: &View, point: &[f64]) -> Option<Choice> {
        let weights = weights(view, point);
        let candidates = view.columns.iter().enumerate().filter(|(column, _)| view.integer[*column]);
        let scored = candidates.filter_map(|(column, &variable)| {
            let range = &prover.kernel.variables()[variable].range;
            let (lower, upper) = (range.lower.as_ref()?.to_f64(), range.upper.as_ref()?.to_f64());
            let value =
                point.get(column).filter(|value| value.is_finite()).map_or(0.5 * (lower + upper), |&value| value);
            let value =
                Some(value).filter(|_| lower < upper && lower.abs().max(upper.abs()) < 9e15)?.clamp(lower, upper);
            let choice = Choice { variable, below: value.floor().min(upper - 1.0), value };
            let gain = |second: bool| {
                let ((sum, count), (all, every)) =
                    (self.gains[variable][usize::from(second)], self.overall[usize::from(second)]);
                (sum / (all / every) + 1.0) / (count + 1.0) * choice.shift(second).abs().max(1e-9)
            };
            Some((choice.is_fractional(), weights[column] * gain(false) * gain(true), choice))
        });
        scored.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|best| best.2)
    }
}

/// A variable on a diagonal decides a whole row. Elsewhere, an entry counts by how much its two rows hold.
fn weights(view: &View, point: &[f64]) -> Vec<f64> {
    let mut weights = vec![1.0; view.columns.len()];
    for block in view.blocks.iter().filter(|_| point.len() == view.columns.len()) {
        let mut mass = vec![0.0; block.kept.len()];
        for ((row, column), entry) in block.positions() {
            let square = entry.value(point).powi(2);
            mass[row] += square;
            mass[column] += square;
        }
        let mean = mass.iter().sum::<f64>() / mass.len() as f64 + 1e-300;
        for ((row, column), entry) in block.positions() {
            let weight = if row == column { 100.0 } else { 1.0 } + mass[row] * mass[column] / (mean * mean) * 4.0;
            entry.terms.iter().for_each(|term| weights[term.0 as usize] = f64::max(weights[term.0 as usize], weight));
        }
    }
    weights
}
