//! The linear relaxation: any values in [-1, 1] that obey the odd cycles.
//!
//! It is solved by the proximal point method, and each proximal problem by one sweep of coordinate ascent on the
//! cycles' multipliers (Hildreth's method). A sweep costs the cycles' total length, and nothing is factorised.

use crate::Pool;
use crate::cycle::Side;

/// How far an edge of mean weight moves in one proximal step, if nothing holds it.
const PULL: f64 = 5.0;
const STEPS_PER_ROUND: usize = 30;
/// In the units of [`Improver`](crate::Improver).
const WORK_PER_SIDE: f64 = 2.0;

/// Takes a round of proximal steps, and returns the work that it took.
pub(crate) fn iterate(pool: &mut Pool<'_>, should_stop: impl Fn() -> bool) -> f64 {
    // The old values less the scaled reduced weights. Clamped to [-1, 1], these are the new values.
    let rate = PULL / pool.graph.mean_weight();
    let edges = pool.graph.edges().iter().zip(&pool.values);
    let mut pulled: Vec<f64> = edges.map(|(edge, value)| value - rate * edge.weight as f64).collect();
    for cycle in &pool.cycles {
        shift(&mut pulled, &cycle.sides, cycle.multiplier);
    }
    for _ in (0..STEPS_PER_ROUND).take_while(|_| !should_stop()) {
        sweep(pool, &mut pulled);
        for (old, pulled) in pool.values.iter_mut().zip(&mut pulled) {
            let new = pulled.clamp(-1.0, 1.0);
            *pulled += new - *old;
            *old = new;
        }
    }
    WORK_PER_SIDE * (STEPS_PER_ROUND * pool.size()) as f64
}

fn sweep(pool: &mut Pool<'_>, pulled: &mut [f64]) {
    for cycle in &mut pool.cycles {
        let violation = cycle.violation(|edge| pulled[edge].clamp(-1.0, 1.0));
        let change = (violation * PULL.recip()).max(-cycle.multiplier);
        if change != 0.0 {
            cycle.multiplier += change;
            shift(pulled, &cycle.sides, change);
        }
    }
}

fn shift(pulled: &mut [f64], sides: &[Side], multiplier: f64) {
    for side in sides {
        pulled[side.edge()] -= side.apply(PULL * multiplier);
    }
}
