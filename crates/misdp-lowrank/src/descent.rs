//! Preconditioned BFGS with a memory of one step, on the product of spheres.
//!
//! The multipliers change every few steps, so a longer memory saves no evaluations. With one step the direction is a
//! combination of three matrices, and an iteration needs only two passes over them.

use crate::grid::{Grid, LANES, each, sum_lanes};
use crate::lagrangian::Lagrangian;
use crate::real::{Real, vectorized};

const SUFFICIENT_DECREASE: f64 = 1e-4;
const MOST_BACKTRACKS: usize = 6;
/// The least and the greatest share of a step that backtracking keeps.
const SHORTEST_SHARE: f64 = 0.1;
const LONGEST_SHARE: f64 = 0.5;
/// A value that rises by this many roundings has not risen.
const NOISE_IN_ROUNDINGS: f64 = 4.0;
/// The share of the step sizes that is taken before any curvature has been measured.
const FIRST_SCALE: f64 = 0.5;
/// A step with less curvature, relative to the gradient's change, is not remembered.
const LEAST_CURVATURE: f64 = 1e-4;
/// A squared change below this is near underflow in single precision.
const SMALLEST_SQUARE: f64 = 1e-30;

#[derive(Default)]
pub(crate) struct Descent<T> {
    pub(crate) factor: Grid<T>,
    gradient: Grid<T>,
    trial: Grid<T>,
    trial_gradient: Grid<T>,
    /// The last step, and the change of the gradient along it.
    step: Grid<T>,
    change: Grid<T>,
    step_sizes: Grid<T>,
    scale: f64,
}

/// The next step is minus `step_sizes * (on_gradient * gradient + on_change * change) + on_step * step`.
#[derive(Clone, Copy)]
struct Direction {
    on_gradient: f64,
    on_change: f64,
    on_step: f64,
    /// How fast the value falls along it.
    slope: f64,
}

impl<T: Real> Descent<T> {
    /// Starts afresh at a factor that has been replaced.
    pub(crate) fn restart(&mut self, lagrangian: &mut Lagrangian<T>) {
        self.scale = FIRST_SCALE;
        for grid in [&mut self.step, &mut self.change] {
            grid.reset(self.factor.rows(), self.factor.stride());
        }
        self.trial.reshape_like(&self.factor);
        vectorized!((0..self.factor.chunks()).for_each(
            #[inline(always)]
            |chunk| self.factor.normalize_columns(chunk, self.factor.column_dots(&self.factor, chunk))
        ));
        lagrangian.move_to(&self.factor);
    }

    /// Takes up to `steps` steps; the Lagrangian's last evaluation is then at the factor.
    pub(crate) fn run(&mut self, lagrangian: &mut Lagrangian<T>, steps: usize) {
        lagrangian.unapply();
        let mut value = lagrangian.evaluate(&self.factor, &mut self.gradient);
        lagrangian.step_sizes(&mut self.step_sizes);
        let mut direction = vectorized!(self.direction::<false>());
        for _ in 0..steps {
            let Some(lower) = self.search(lagrangian, direction, value) else {
                self.restart(lagrangian);
                lagrangian.unapply();
                lagrangian.evaluate(&self.factor, &mut self.gradient);
                return;
            };
            value = lower;
            std::mem::swap(&mut self.factor, &mut self.trial);
            std::mem::swap(&mut self.gradient, &mut self.trial_gradient);
            direction = vectorized!(self.direction::<true>());
        }
    }

    /// If `MOVED`, the trial holds the previous point, and the step from it is recorded first.
    #[inline(always)]
    fn direction<const MOVED: bool>(&mut self) -> Direction {
        let mut sums = [[T::zero(); LANES]; 5];
        for row in 0..self.factor.rows() {
            for chunk in 0..self.factor.chunks() {
                let (gradient, sizes) = (self.gradient.lanes(row, chunk), self.step_sizes.lanes(0, chunk));
                let (step, change) = (self.step.lanes_mut(row, chunk), self.change.lanes_mut(row, chunk));
                if MOVED {
                    let (point, before) = (self.factor.lanes(row, chunk), self.trial.lanes(row, chunk));
                    let earlier = self.trial_gradient.lanes(row, chunk);
                    *step = each(|at| point[at] - before[at]);
                    *change = each(|at| gradient[at] - earlier[at]);
                }
                let (step, change) = (*step, *change);
                sums = [
                    each(|at| sums[0][at] + step[at] * change[at]),
                    each(|at| sums[1][at] + step[at] * gradient[at]),
                    each(|at| sums[2][at] + change[at] * sizes[at] * change[at]),
                    each(|at| sums[3][at] + change[at] * sizes[at] * gradient[at]),
                    each(|at| sums[4][at] + gradient[at] * sizes[at] * gradient[at]),
                ];
            }
        }
        let [curvature, step_gradient, change_change, change_gradient, gradient_gradient] = sum_lanes(&sums);
        let is_curved = curvature > LEAST_CURVATURE * change_change && change_change > SMALLEST_SQUARE;
        if !is_curved {
            let slope = self.scale * gradient_gradient;
            return Direction { on_gradient: self.scale, on_change: 0.0, on_step: 0.0, slope };
        }
        self.scale = curvature / change_change;
        let along = step_gradient / curvature;
        let on_change = -self.scale * along;
        let on_step = 2.0 * along - change_gradient / change_change;
        let slope = self.scale * gradient_gradient + on_change * change_gradient + on_step * step_gradient;
        Direction { on_gradient: self.scale, on_change, on_step, slope }
    }

    /// Backtracks until the value falls, and leaves the new factor and gradient in the trial.
    fn search(&mut self, lagrangian: &mut Lagrangian<T>, direction: Direction, value: f64) -> Option<f64> {
        let slope = direction.slope;
        if slope.is_nan() || slope <= 0.0 {
            return None;
        }
        let noise = NOISE_IN_ROUNDINGS * T::epsilon().wide() * value.abs();
        let mut length = 1.0;
        for _ in 0..MOST_BACKTRACKS {
            vectorized!(self.try_step(direction, length));
            lagrangian.move_to(&self.trial);
            let reached = lagrangian.evaluate(&self.trial, &mut self.trial_gradient);
            if reached <= value - SUFFICIENT_DECREASE * length * slope + noise {
                return Some(reached);
            }
            // The least point of the parabola with this slope and these two values.
            let parabola = 0.5 * slope * length / (reached - value + slope * length);
            length *= if parabola.is_nan() { SHORTEST_SHARE } else { parabola.clamp(SHORTEST_SHARE, LONGEST_SHARE) };
        }
        None
    }

    #[inline(always)]
    fn try_step(&mut self, direction: Direction, length: f64) {
        let weight = |weight: f64| T::of(length * weight);
        let on_gradient = weight(direction.on_gradient);
        let on_change = weight(direction.on_change);
        let on_step = weight(direction.on_step);
        for chunk in 0..self.factor.chunks() {
            let sizes = self.step_sizes.lanes(0, chunk);
            let mut squares = [T::zero(); LANES];
            for row in 0..self.factor.rows() {
                let (point, gradient) = (self.factor.lanes(row, chunk), self.gradient.lanes(row, chunk));
                let (step, change) = (self.step.lanes(row, chunk), self.change.lanes(row, chunk));
                let pull = each(|at| sizes[at] * (on_gradient * gradient[at] + on_change * change[at]));
                let moved = each(|at| point[at] - pull[at] - on_step * step[at]);
                squares = each(|at| squares[at] + moved[at] * moved[at]);
                *self.trial.lanes_mut(row, chunk) = moved;
            }
            self.trial.normalize_columns(chunk, squares);
        }
    }
}
