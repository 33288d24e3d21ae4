//! Starting points.
//!
//! A cold start is a large multiple of the identity on both sides, sized by the data as Toh, Todd and Tutuncu do. A warm
//! start is a convex combination of an earlier solve's last iterate with a central point (Skajaa, Andersen and Ye).

use misdp_linalg::Matrix;
use misdp_relax::{Relaxation, WarmStart};

use crate::iterate::Iterate;
use crate::knob;
use crate::reduced::Reduced;

/// Sets `iterate` to a point on the central path of a perturbed problem.
pub(crate) fn cold(iterate: &mut Iterate, reduced: &Reduced) {
    let (variables, rows) = (&reduced.variables, &reduced.inequalities.rows);
    iterate.resize(reduced);
    iterate.prices.fill(0.0);
    for (value, (lower, upper)) in iterate.point.iter_mut().zip(variables.lower.iter().zip(&variables.upper)) {
        let margin = (0.5 * (upper - lower))
            .min(10.0f64.max(0.1 * lower.abs().min(upper.abs()).min(1e9) * f64::from((upper - lower).is_finite())));
        *value = 0.0f64.max(lower + margin).min(upper - margin);
    }
    let largest_cost = variables.cost.iter().fold(0.0f64, |largest, cost| largest.max(cost.abs()));
    let floor = knob("FLOOR", 10.0);
    let mut product: f64 = floor * largest_cost.max(1e-3);
    for (operator, slack) in reduced.operators().iter().zip(&mut iterate.slack.blocks) {
        let order = operator.order();
        let mut size = operator.constant.dot(&operator.constant).sqrt().max(1.0);
        let mut price: f64 = 0.0;
        for &(variable, norm) in &operator.norms {
            size = size.max(norm * iterate.point[variable].abs().max(1.0));
            price = price.max(variables.cost[variable].abs() / norm);
        }
        size *= floor;
        slack.reset(order, order);
        slack.add_to_diagonal(size);
        product = product.max(size * price.min(1e3 * largest_cost) * floor);
    }
    reduced.inequalities.slacks(&mut iterate.slack.linear, &iterate.point);
    for (row, slack) in iterate.slack.linear[..rows.len()].iter_mut().enumerate() {
        let norm = rows.terms(row).iter().map(|(_, coefficient)| coefficient * coefficient).sum::<f64>().sqrt();
        *slack = slack.abs().max(knob("ROWFLOOR", 10.0) * norm);
    }
    let boxfloor = knob("BOXFLOOR", 0.0);
    iterate.slack.linear[rows.len()..].iter_mut().for_each(|slack| *slack = slack.max(boxfloor));
    for (multiplier, slack) in iterate.multiplier.linear.iter_mut().zip(&iterate.slack.linear) {
        *multiplier = product / slack;
    }
    for (multiplier, slack) in iterate.multiplier.blocks.iter_mut().zip(&iterate.slack.blocks) {
        multiplier.reset(slack.rows(), slack.rows());
        multiplier.add_to_diagonal(product / slack[(0, 0)]);
    }
}

/// Where the parts of an iterate lie in a [`WarmStart`], in the problem's own indices. The rows come last, so that
/// their number may change.
struct Layout {
    bounds: usize,
    blocks: Vec<usize>,
    rows: usize,
}

impl Layout {
    fn new(problem: &Relaxation) -> Self {
        let mut next = 3 * problem.variable_count();
        let place = |block: &misdp_relax::Block| {
            next += block.order() * (block.order() + 1);
            next - block.order() * (block.order() + 1)
        };
        let blocks = problem.blocks().iter().map(place).collect();
        Self { bounds: problem.variable_count(), blocks, rows: next }
    }

    /// The places of the inequalities' multipliers, and then of the equations'.
    fn linear<'a>(&'a self, reduced: &'a Reduced) -> impl Iterator<Item = usize> + 'a {
        let row = |origin: &crate::linear::Origin| self.rows + 2 * origin.index + usize::from(origin.upper);
        let bounds = reduced.inequalities.bounds.iter();
        let bounds = bounds
            .map(|bound| self.bounds + 2 * reduced.variables.origins[bound.variable] + usize::from(bound.sign < 0.0));
        reduced.inequalities.rows.origins.iter().map(row).chain(bounds).chain(reduced.equations.origins.iter().map(row))
    }
}

/// The place of a slack's entry in its block's part; the multiplier's entry follows it.
fn entry_place(larger: usize, smaller: usize) -> usize {
    larger * (larger + 1) + 2 * smaller
}

pub(crate) fn save(iterate: &Iterate, problem: &Relaxation, reduced: &Reduced) -> WarmStart {
    let layout = Layout::new(problem);
    let mut values = reduced.expand(&iterate.point);
    values.resize(layout.rows + 2 * problem.rows().len(), 0.0);
    for (place, &value) in layout.linear(reduced).zip(iterate.multiplier.linear.iter().chain(&iterate.prices)) {
        values[place] = value;
    }
    for (index, operator) in reduced.operators().iter().enumerate() {
        let part = &mut values[layout.blocks[operator.block]..];
        for (column, &larger) in operator.kept.iter().enumerate() {
            let entries =
                iterate.slack.blocks[index].column(column).iter().zip(iterate.multiplier.blocks[index].column(column));
            for (&smaller, (&slack, &multiplier)) in operator.kept[..=column].iter().zip(entries) {
                part[entry_place(larger, smaller)..][..2].copy_from_slice(&[slack, multiplier]);
            }
        }
    }
    WarmStart::new(values)
}

/// Sets `iterate` to a saved one, moved inside the bounds. Parts that were not saved are zero. Fails on a foreign layout.
pub(crate) fn restore(iterate: &mut Iterate, saved: &WarmStart, problem: &Relaxation, reduced: &Reduced) -> Option<()> {
    let (layout, values, variables) = (Layout::new(problem), saved.values(), &reduced.variables);
    (values.len() >= layout.rows).then_some(())?;
    iterate.resize(reduced);
    for (variable, value) in iterate.point.iter_mut().enumerate() {
        *value = values[variables.origins[variable]].max(variables.lower[variable]).min(variables.upper[variable]);
    }
    reduced.inequalities.slacks(&mut iterate.slack.linear, &iterate.point);
    iterate.slack.linear.iter_mut().for_each(|slack| *slack = slack.max(0.0));
    for (place, value) in layout.linear(reduced).zip(iterate.multiplier.linear.iter_mut().chain(&mut iterate.prices)) {
        *value = values.get(place).copied().unwrap_or(0.0);
    }
    iterate.multiplier.linear.iter_mut().for_each(|value| *value = value.max(0.0));
    for (index, operator) in reduced.operators().iter().enumerate() {
        let part = &values[layout.blocks[operator.block]..];
        let fill = |matrix: &mut Matrix, side: usize| {
            matrix.reset(operator.order(), operator.order());
            for (column, &smaller) in operator.kept.iter().enumerate() {
                for (entry, &larger) in matrix.column_mut(column).iter_mut().zip(&operator.kept).skip(column) {
                    *entry = part[entry_place(larger, smaller) + side];
                }
            }
            matrix.mirror_lower();
        };
        fill(&mut iterate.slack.blocks[index], 0);
        fill(&mut iterate.multiplier.blocks[index], 1);
    }
    Some(())
}

/// Moves `iterate` towards `centre`, by one share on the primal side and another on the dual side.
pub(crate) fn blend(iterate: &mut Iterate, centre: &Iterate, primal: f64, dual: f64) {
    let mix = |values: &mut [f64], others: &[f64], share: f64| {
        values.iter_mut().zip(others).for_each(|(value, other)| *value += share * (other - *value));
    };
    mix(&mut iterate.point, &centre.point, primal);
    mix(&mut iterate.prices, &centre.prices, dual);
    for (side, other, share) in
        [(&mut iterate.slack, &centre.slack, primal), (&mut iterate.multiplier, &centre.multiplier, dual)]
    {
        side.scale(1.0 - share);
        side.add_scaled(share, other);
    }
}
