//! Convex quadratic constraints over binary variables, made linear in the variables' products.
//!
//! The cone's own relaxation ignores that `x^2 = x`. With the products in a block `[1 x'; x X]` the constraint is a row,
//! and the block is a sign block (de Meijer and Sotirov, Theorem 9). A norm is no such row, but if it is the whole
//! objective, its square has the same minimisers.

mod cone;
mod products;

use std::collections::BTreeSet;

use misdp_model::decimal::is_short_binary;
use misdp_model::tolerance::ROUNDING;
use misdp_model::{Expr, Model, Var};
use misdp_structure::Interval;
use misdp_tree::Costs;

use crate::edit::{Edit, Ground};
use cone::SumOfSquares;
use products::Products;

/// The largest number of variables that are lifted. Beyond it the block's relaxation takes seconds.
pub(crate) const MOST_VARIABLES: usize = 1000;
/// Beside a block of this order, no new one is made.
const LARGE_BLOCK: usize = 15;
/// Sums of products of binary fractions are exact while they stay under this size and over this step.
const LARGEST_EXACT: f64 = (1u64 << 40) as f64;
const FINEST_EXACT: f64 = 1.0 / 64.0;

pub(crate) struct Lifting {
    pub(crate) edit: Edit,
    /// Present if the objective was a norm, and is now its square.
    pub(crate) squared: Option<Costs>,
    /// A bound on the cost from the squares not being negative, which an engine would take long to prove.
    pub(crate) least_cost: f64,
}

/// Replaces every such cone by a row. `rank_one` names the blocks that have rank one at every solution.
pub(crate) fn lift(model: &Model, rank_one: impl FnOnce() -> Vec<usize>) -> Option<Lifting> {
    // No search that gains from lifting takes memberships.
    if !model.memberships().is_empty() {
        return None;
    }
    let read = |(index, lmi)| Some((index, SumOfSquares::read(model, lmi)?));
    let mut cones: Vec<(usize, SumOfSquares)> = model.lmis().iter().enumerate().filter_map(read).collect();
    cones.retain(|(block, cone)| !cone.is_norm || is_only_the_objective(model, *block, cone));
    let variables: BTreeSet<Var> = cones.iter().flat_map(|(_, cone)| cone.variables()).collect();
    let variables: Vec<Var> = variables.into_iter().collect();
    if !(2..=MOST_VARIABLES).contains(&variables.len()) {
        return None;
    }
    let mut edit = Edit::default();
    let is_cone = |block: &usize| cones.iter().any(|cone| cone.0 == *block);
    let mut rank_one = rank_one();
    rank_one.retain(|block| !is_cone(block));
    let in_block = rank_one.iter().find_map(|&block| Products::in_block(model, &model.lmis()[block], &variables));
    // A large block has a search of its own, which takes the cone as a further block.
    let others = (0..model.lmis().len()).filter(|block| !is_cone(block)).map(|block| model.lmis()[block].order());
    let products = match in_block {
        Some(products) => products,
        None if others.max().is_some_and(|order| order >= LARGE_BLOCK) => return None,
        None => Products::in_new_block(model, &variables, cones[0].0, &mut edit),
    };
    let least_cost =
        cones.iter().find_map(|(_, cone)| as_objective(model, cone)).map_or(f64::NEG_INFINITY, |line| line.0);
    let mut squared = None;
    for (index, cone) in &cones {
        edit.dropped_blocks.push(*index);
        let (sum, error) = expanded(cone, &variables, &products);
        if let Some((offset, factor)) = as_objective(model, cone).filter(|_| cone.is_norm) {
            squared = Some(Costs::Squared { offset, factor });
            edit.objective = Some(sum - error);
            edit.define(cone.level.terms()[0].0.index(), 0.0.into(), Ground::Dominant);
            continue;
        }
        let row = (&cone.level - sum).simplified();
        let error = if error == 0.0 && is_short_binary(cone.level.constant()) {
            0.0
        } else {
            error + ROUNDING * row.constant().abs()
        };
        let sides = Interval { lower: -row.constant() - error, upper: f64::INFINITY };
        edit.new_rows.push((Expr::new(row.terms().iter().copied(), 0.0), sides));
    }
    let is_continuous: Vec<bool> = model.domains().iter().map(|domain| !domain.is_integer()).collect();
    edit.repair = Some(Box::new(move |point| cones.iter().for_each(|(_, cone)| cone.repair(point, &is_continuous))));
    Some(Lifting { edit, squared, least_cost })
}

/// The offset and the positive factor for which the cost is `offset + factor * level`, if the level is one variable.
fn as_objective(model: &Model, cone: &SumOfSquares) -> Option<(f64, f64)> {
    let ([in_level], [in_objective]) = (cone.level.terms(), model.objective().terms()) else { return None };
    let sign = model.sense().sign();
    let factor = sign * in_objective.1 / in_level.1;
    let fits = in_level.0 == in_objective.0 && factor > 0.0 && cone.level.constant() == 0.0;
    fits.then_some((sign * model.objective().constant(), factor))
}

/// Whether a cone's level is the objective, and free to be any norm.
fn is_only_the_objective(model: &Model, block: usize, cone: &SumOfSquares) -> bool {
    if as_objective(model, cone).is_none() {
        return false;
    }
    let (variable, coefficient) = cone.level.terms()[0];
    let domain = model.domains()[variable.index()];
    let levels = Interval { lower: domain.lower(), upper: domain.upper() }.scaled(coefficient);
    let other_blocks = model.lmis().iter().enumerate().filter(|other| other.0 != block);
    let in_blocks = other_blocks.flat_map(|other| other.1.entries()).flat_map(|entry| entry.terms);
    let mut elsewhere = model.rows().iter().flat_map(|row| row.terms()).chain(in_blocks);
    !domain.is_integer()
        && levels.lower <= 0.0
        && levels.upper == f64::INFINITY
        && elsewhere.all(|term| term.0 != variable)
}

/// The sum of the squares in the variables and their products, and a bound on its rounding error.
fn expanded(cone: &SumOfSquares, variables: &[Var], products: &Products) -> (Expr, f64) {
    // The matrix of the quadratic form, whose last index stands for the constant 1.
    let count = variables.len();
    let mut form = vec![vec![0.0; count + 1]; count + 1];
    let mut size = 0.0;
    let mut is_exact = products.are_exact();
    for (member, divisor) in &cone.squares {
        let position = |variable: &Var| variables.binary_search(variable).unwrap_or(count);
        let mut terms: Vec<(usize, f64)> = member.terms().iter().map(|term| (position(&term.0), term.1)).collect();
        terms.push((count, member.constant()));
        for &(row, left) in &terms {
            for &(column, right) in &terms {
                form[row][column] += left * right / divisor;
            }
        }
        size += terms.iter().map(|term| term.1.abs() * products.reach()).sum::<f64>().powi(2) / divisor;
        is_exact &= terms.iter().all(|term| (term.1 / FINEST_EXACT).fract() == 0.0) && divisor.log2().fract() == 0.0;
    }
    let mut sum = Expr::from(form[count][count]);
    for first in 0..count {
        sum.add_term(variables[first], 2.0 * form[first][count]);
        for second in 0..=first {
            let copies = if first == second { 1.0 } else { 2.0 };
            sum.add_scaled(products.of(first, second), copies * form[first][second]);
        }
    }
    let additions = (cone.squares.len() + count + 4) as f64;
    let error = if is_exact && size < LARGEST_EXACT { 0.0 } else { additions * f64::EPSILON * size };
    (sum.simplified(), error)
}
