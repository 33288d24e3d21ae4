//! Starting points.
//!
//! A cold start is a multiple of the identity on both sides, sized by the data as Toh, Todd and Tutuncu do. A warm start
//! keeps an earlier point, pads its slacks `S` into the interior, and adds `mu inv(S)` to the earlier multipliers. No
//! complementary product is then below `mu`, whatever the scale of the data.

use std::iter::successors;

use misdp_linalg::{Matrix, cholesky};
use misdp_relax::{Block, Relaxation, WarmStart};

use crate::iterate::Iterate;

use crate::linear::Origin;
use crate::operator::Scratch;
use crate::reduced::Reduced;
use crate::step::Factors;

/// How far a warm start moves into the box, and how much it pads a block's diagonal at least, relatively.
const INWARDS: f64 = 0.02;
/// The least slack of a row in a warm start, relative to its largest term.
const ROW_SLACK: f64 = 0.05;
/// `mu` for a warm start, relative to the mean product of the new slacks and the old multipliers.
const RECENTRING: f64 = 0.1;
/// A cold start takes the largest cost to be at least this, so that its multipliers are positive.
const SMALLEST_COST: f64 = 1e-3;

/// Sets `iterate` to a point on the central path of a perturbed problem, with slacks `scale` times the data's size.
pub(crate) fn cold(iterate: &mut Iterate, reduced: &Reduced, scale: f64) {
    let (variables, rows) = (&reduced.variables, &reduced.inequalities.rows);
    iterate.resize(reduced);
    iterate.prices.fill(0.0);
    for (value, (lower, upper)) in iterate.point.iter_mut().zip(variables.lower.iter().zip(&variables.upper)) {
        // The middle of a narrow interval; in a wide one, near zero but clear of the bounds.
        let nearest = lower.abs().min(upper.abs());
        let clearance = (10.0 * scale).max(if nearest.is_finite() { 0.01 * nearest } else { 0.0 });
        let margin = clearance.min(0.5 * (upper - lower));
        *value = 0.0f64.max(lower + margin).min(upper - margin);
    }
    let largest_cost = variables.cost.iter().fold(0.0f64, |largest, cost| largest.max(cost.abs()));
    let mut product = scale * largest_cost.max(SMALLEST_COST);
    for (operator, slack) in reduced.operators().iter().zip(&mut iterate.slack.blocks) {
        let mut size = scale * operator.constant.dot(&operator.constant).sqrt().max(1.0);
        let mut price: f64 = 0.0;
        for &(variable, norm) in &operator.norms {
            size = size.max(norm * iterate.point[variable].abs().max(scale));
            price = price.max(variables.cost[variable].abs() / norm);
        }
        slack.reset(operator.order(), operator.order());
        slack.add_to_diagonal(size);
        product = product.max(size * scale * price.min(1e3 * largest_cost));
    }
    reduced.inequalities.slacks(&mut iterate.slack.linear, &iterate.point);
    for (row, slack) in iterate.slack.linear[..rows.len()].iter_mut().enumerate() {
        let norm = rows.terms(row).iter().map(|(_, coefficient)| coefficient * coefficient).sum::<f64>().sqrt();
        *slack = slack.abs().max(scale * norm);
    }
    for (multiplier, slack) in iterate.multiplier.linear.iter_mut().zip(&iterate.slack.linear) {
        *multiplier = product / slack;
    }
    for (multiplier, slack) in iterate.multiplier.blocks.iter_mut().zip(&iterate.slack.blocks) {
        multiplier.reset(slack.rows(), slack.rows());
        multiplier.add_to_diagonal(product / slack[(0, 0)]);
    }
}

/// Where the parts of an iterate lie in a [`WarmStart`], in the problem's own indices: the point, the multipliers of
/// the bounds, of the blocks and of the rows. The rows come last, so that their number may change.
struct Layout {
    bounds: usize,
    blocks: Vec<usize>,
    rows: usize,
}

impl Layout {
    fn new(problem: &Relaxation) -> Self {
        let mut next = 3 * problem.variable_count();
        let place = |block: &Block| {
            next += triangle(block.order());
            next - triangle(block.order())
        };
        let blocks = problem.blocks().iter().map(place).collect();
        Self { bounds: problem.variable_count(), blocks, rows: next }
    }

    /// The places of the inequalities' multipliers, and then of the equations'.
    fn linear<'a>(&'a self, reduced: &'a Reduced) -> impl Iterator<Item = usize> + 'a {
        let row = |origin: &Origin| self.rows + 2 * origin.index + usize::from(origin.upper);
        let bounds = reduced.inequalities.bounds.iter();
        let bounds = bounds
            .map(|bound| self.bounds + 2 * reduced.variables.origins[bound.variable] + usize::from(bound.sign < 0.0));
        reduced.inequalities.rows.origins.iter().map(row).chain(bounds).chain(reduced.equations.origins.iter().map(row))
    }
}

fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}

pub(crate) fn save(iterate: &Iterate, problem: &Relaxation, reduced: &Reduced) -> WarmStart {
    let layout = Layout::new(problem);
    let mut values = reduced.expand(&iterate.point);
    values.resize(layout.rows + 2 * problem.rows().len(), 0.0);
    for (place, &value) in layout.linear(reduced).zip(iterate.multiplier.linear.iter().chain(&iterate.prices)) {
        values[place] = value;
    }
    for (operator, multiplier) in reduced.operators().iter().zip(&iterate.multiplier.blocks) {
        for (column, &larger) in operator.kept.iter().enumerate() {
            let part = &mut values[layout.blocks[operator.block] + triangle(larger)..];
            operator.kept[..=column]
                .iter()
                .zip(multiplier.column(column))
                .for_each(|(&smaller, &entry)| part[smaller] = entry);
        }
    }
    WarmStart::new(values)
}

/// Sets `iterate` to an interior point near a saved one, and `factors` to the factors and inverses of its slacks.
/// Fails if the layout is foreign.
pub(crate) fn warm(
    iterate: &mut Iterate,
    factors: &mut Factors,
    saved: &WarmStart,
    problem: &Relaxation,
    reduced: &Reduced,
    scratch: &mut Scratch,
) -> Option<()> {
    let (layout, values) = (Layout::new(problem), saved.values());
    (values.len() >= layout.rows).then_some(())?;
    iterate.resize(reduced);
    restore_multipliers(iterate, values, &layout, reduced);
    restore_slacks(iterate, values, reduced, scratch)?;
    factors.factor(&iterate.slack, 0.0, &iterate.slack).then_some(())?;
    factors.invert();

    let Iterate { slack, multiplier, .. } = iterate;
    let product = RECENTRING * slack.dot(multiplier) / reduced.degree() as f64;
    (product > 0.0).then_some(())?;

    multiplier.linear.iter_mut().zip(&slack.linear).for_each(|(value, slack)| *value += product / slack);
    multiplier.blocks.iter_mut().zip(&factors.inverses).for_each(|(block, inverse)| block.add_scaled(product, inverse));
    Some(())
}

fn restore_multipliers(iterate: &mut Iterate, values: &[f64], layout: &Layout, reduced: &Reduced) {
    for (place, value) in layout.linear(reduced).zip(iterate.multiplier.linear.iter_mut().chain(&mut iterate.prices)) {
        *value = values.get(place).copied().unwrap_or(0.0);
    }
    iterate.multiplier.linear.iter_mut().for_each(|value| *value = value.max(0.0));
    // An equation may have been an inequality, with a multiplier on its upper side.
    for (price, origin) in iterate.prices.iter_mut().zip(&reduced.equations.origins) {
        *price -= values.get(layout.rows + 2 * origin.index + 1).unwrap_or(&0.0);
    }
    for (operator, multiplier) in reduced.operators().iter().zip(&mut iterate.multiplier.blocks) {
        multiplier.reset(operator.order(), operator.order());
        for (column, &smaller) in operator.kept.iter().enumerate() {
            for (entry, &larger) in multiplier.column_mut(column).iter_mut().zip(&operator.kept).skip(column) {
                *entry = values[layout.blocks[operator.block] + triangle(larger) + smaller];
            }
        }
        multiplier.mirror_lower();
    }
}

/// Moves the saved point a little into the box, and pads the constraints' values until they are well inside the cone.
fn restore_slacks(iterate: &mut Iterate, values: &[f64], reduced: &Reduced, scratch: &mut Scratch) -> Option<()> {
    let (variables, rows) = (&reduced.variables, &reduced.inequalities.rows);

    for (variable, value) in iterate.point.iter_mut().enumerate() {
        let saved = values[variables.origins[variable]];
        let (lower, upper) = (variables.lower[variable], variables.upper[variable]);
        let margin = INWARDS * (upper - lower).min(saved.abs().max(1.0));
        *value = saved.max(lower + margin).min(upper - margin);
    }
    reduced.inequalities.slacks(&mut iterate.slack.linear, &iterate.point);
    for (row, slack) in iterate.slack.linear[..rows.len()].iter_mut().enumerate() {
        let size = rows.terms(row).iter().fold(0.0, |size, &(variable, coefficient)| {
            (coefficient.abs() * iterate.point[variable].abs().max(1.0)).max(size)
        });
        *slack = slack.max(-0.5 * *slack).max(ROW_SLACK * size);
    }
    let mut trial = Matrix::default();
    for (operator, slack) in reduced.operators().iter().zip(&mut iterate.slack.blocks) {
        slack.copy_from(&operator.constant);
        operator.add_image(slack, &iterate.point, scratch);
        let mean = (0..slack.rows()).map(|index| slack[(index, index)].abs()).sum::<f64>() / slack.rows() as f64;
        let pad = |matrix: &mut Matrix, share: f64| {
            (0..matrix.rows())
                .for_each(|index| matrix[(index, index)] += share * (matrix[(index, index)].abs() + 0.03 * mean));
        };
        let share = successors(Some(INWARDS), |share| Some(2.0 * share)).take(12).find(|&share| {
            trial.copy_from(slack);
            pad(&mut trial, 0.5 * share);
            cholesky(&mut trial).is_ok()
        })?;
        pad(slack, share);
    }
    Some(())
}
