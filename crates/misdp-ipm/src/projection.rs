//! Mends multipliers that miss the dual equations, where the path can be followed no further.
//!
//! If the dual has no interior, the point runs off along some `d` with `A(d)` semidefinite, and even a small dual
//! residual spoils the bound. Feasible multipliers lie in the face `Z A(d) = 0`, which steps inside the cone approach
//! only slowly. Newton's method on a factor of `Z = W W'` needs no interior: each step stays in the cone, turns `Z`
//! towards that face, and leaves about a quarter of the residual.

use misdp_linalg::{Matrix, add_scaled, product, product_transposed};

use crate::direction::{Directions, Linearization};
use crate::iterate::Iterate;
use crate::progress::Residuals;
use crate::reduced::Reduced;
use crate::step::Factors;

const MOST_STEPS: usize = 30;
/// The steps end after this many in a row that did not lower the charge.
const PATIENCE: usize = 4;
/// A change of `W` costs the bound `<S, dW dW'>`. The slacks `S` are padded by this, the size of a scaled block's
/// diagonal, which keeps the Newton system well conditioned.
const PADDING: f64 = 1.0;

/// Lowers what the iterate's bound charges for variables without bounds, down to `aim` if it can.
pub(crate) fn project(
    iterate: &mut Iterate,
    reduced: &Reduced,
    (residuals, directions): (&mut Residuals, &mut Directions),
    aim: f64,
    should_stop: &dyn Fn() -> bool,
) {
    let mut trial = Iterate::default();
    trial.copy_from(iterate);
    trial.slack.linear.iter_mut().for_each(|slack| *slack += PADDING);
    trial.slack.blocks.iter_mut().for_each(|slack| slack.add_to_diagonal(PADDING));
    let mut factors = Factors::default();
    if !factors.factor(&trial.slack, 0.0, &trial.slack) {
        return;
    }
    factors.invert();

    let mut least_charge = residuals.measure(reduced, &trial, &mut directions.scratch).bound.charge;
    let mut stalled = 0;
    for _ in 0..MOST_STEPS {
        let is_done = least_charge <= aim || stalled >= PATIENCE || should_stop();
        let at = Linearization { reduced, iterate: &trial, residuals, inverses: &factors.inverses };
        if is_done || directions.mend_dual(at, should_stop).is_none() {
            return;
        }
        advance(&mut trial, reduced, directions, &factors.inverses);
        let charge = residuals.measure(reduced, &trial, &mut directions.scratch).bound.charge;
        stalled += 1;
        if charge < least_charge {
            (least_charge, stalled) = (charge, 0);
            iterate.multiplier.copy_from(&trial.multiplier);
            iterate.prices.clone_from(&trial.prices);
        }
    }
}

/// Multiplies each factor by `I - inv(S) A(dx) / 2`, which changes `Z` by `-sym(Z A(dx) inv(S))` to first order.
fn advance(iterate: &mut Iterate, reduced: &Reduced, directions: &mut Directions, inverses: &[Matrix]) {
    let Directions { direction, scratch, .. } = directions;
    let Iterate { slack, multiplier, prices, .. } = iterate;
    add_scaled(prices, 1.0, &direction.prices);

    let mut changes = vec![0.0; slack.linear.len()];
    reduced.inequalities.add_image(&mut changes, &direction.point);
    for ((value, change), slack) in multiplier.linear.iter_mut().zip(changes).zip(&slack.linear) {
        *value *= (1.0 - 0.5 * change / slack).powi(2);
    }

    let (mut turn, mut temporary) = (Matrix::default(), Matrix::default());
    for ((operator, block), inverse) in reduced.operators().iter().zip(&mut multiplier.blocks).zip(inverses) {
        temporary.reset(operator.order(), operator.order());
        operator.add_image(&mut temporary, &direction.point, scratch);
        product(&mut turn, inverse, &temporary);
        turn.scale(-0.5);
        turn.add_to_diagonal(1.0);
        product(&mut temporary, &turn, block);
        product_transposed(block, &temporary, &turn);
        block.symmetrize();
    }
}
