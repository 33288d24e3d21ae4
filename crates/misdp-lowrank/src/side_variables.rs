//! Continuous variables beside the signs, and what their bounds and rows say of their cost.

use crate::problem::{PairRow, Problem};

/// A continuous variable with a cost. The bound at which that cost is least is finite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SideVariable {
    /// The cost of one unit.
    pub cost: f64,
    /// The lower bound, or minus infinity.
    pub lower: f64,
    /// The upper bound, or infinity.
    pub upper: f64,
}

impl SideVariable {
    /// The least value of `factor` times the variable.
    pub(crate) fn least(self, factor: f64) -> f64 {
        if factor == 0.0 { 0.0 } else { factor * if factor > 0.0 { self.lower } else { self.upper } }
    }

    /// The bound at which its cost is least; for one without a cost, the value nearest to zero.
    pub(crate) fn cheapest(self) -> f64 {
        match self.cost {
            0.0 => self.lower.max(0.0).min(self.upper),
            cost if cost > 0.0 => self.lower,
            _ => self.upper,
        }
    }
}

/// A sum of this many products may be off by this much.
pub(crate) fn rounding_error(count: usize, size: f64) -> f64 {
    (count + 2) as f64 * f64::EPSILON * size
}

impl PairRow {
    /// The sides that are left when the side variables, all `but` one, give way as far as they can.
    pub fn sides_for_signs(&self, variables: &[SideVariable], but: Option<usize>) -> (f64, f64) {
        let (mut lower, mut upper) = (self.lower, self.upper);
        for &(position, coefficient) in self.side_terms.iter().filter(|term| Some(term.0) != but) {
            let (least, most) = (variables[position].least(coefficient), -variables[position].least(-coefficient));
            lower -= most + rounding_error(1, most.abs() + lower.abs());
            upper -= least - rounding_error(1, least.abs() + upper.abs());
        }
        // An infinite side may have met an infinite bound.
        (lower.max(f64::NEG_INFINITY), upper.min(f64::INFINITY))
    }
}

impl Problem {
    /// The least and the greatest cost of the side variables within their bounds.
    pub fn side_costs(&self) -> (f64, f64) {
        (least_cost(&self.side_variables, 1.0), -least_cost(&self.side_variables, -1.0))
    }

    /// A bound on the cost of the side variables beside these signs, which is exact if no row has two of them. It is
    /// infinite if the rows leave one no value.
    pub fn least_side_cost(&self, signs: &[f64]) -> f64 {
        let mut narrowed = self.side_variables.clone();
        for row in self.rows.iter().filter(|row| !row.side_terms.is_empty()) {
            let activity = row.activity(signs);
            for &(position, coefficient) in &row.side_terms {
                let (lower, upper) = row.sides_for_signs(&self.side_variables, Some(position));
                let ends = [lower - row.error, upper + row.error].map(|side| (side - activity) / coefficient);
                let variable = &mut narrowed[position];
                variable.lower = variable.lower.max(ends[0].min(ends[1]).next_down().next_down());
                variable.upper = variable.upper.min(ends[0].max(ends[1]).next_up().next_up());
            }
        }
        if narrowed.iter().any(|variable| variable.lower > variable.upper) {
            f64::INFINITY
        } else {
            least_cost(&narrowed, 1.0)
        }
    }
}

fn least_cost(variables: &[SideVariable], sign: f64) -> f64 {
    let costs = variables.iter().map(|variable| variable.least(sign * variable.cost));
    costs.clone().sum::<f64>() - rounding_error(variables.len(), costs.map(f64::abs).sum())
}
