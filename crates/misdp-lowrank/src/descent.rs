//! Limited-memory BFGS on the product of spheres.

use std::collections::VecDeque;

use crate::grid::{Grid, add_scaled, dot, each};
use crate::lagrangian::Lagrangian;
use crate::real::{Real, vectorized};

const SUFFICIENT_DECREASE: f64 = 1e-4;

/// One step and the change of the gradient along it.
#[derive(Default)]
struct Pair<T> {
    step: Grid<T>,
    change: Grid<T>,
    curvature: T,
    weight: T,
}

#[derive(Default)]
pub(crate) struct Descent<T> {
    pub(crate) factor: Grid<T>,
    gradient: Grid<T>,
    direction: Grid<T>,
    pub(crate) velocity: Grid<T>,
    step_sizes: Grid<T>,
    history: VecDeque<Pair<T>>,
    spare: Vec<Pair<T>>,
    scale: T,
}

impl<T: Real> Descent<T> {
    /// Starts afresh at a factor that has been replaced.
    pub(crate) fn restart(&mut self, lagrangian: &mut Lagrangian<T>) {
        self.spare.extend(self.history.drain(..));
        self.scale = T::of(0.5);
        self.velocity.reset(self.factor.rows(), self.factor.stride());
        vectorized!(self.factor.normalize_columns());
        lagrangian.unapply();
        lagrangian.evaluate(&self.factor, &mut self.gradient);
    }

    pub(crate) fn coast(&mut self, lagrangian: &mut Lagrangian<T>, steps: usize, drift: f64) {
        lagrangian.unapply();
        lagrangian.drift = T::of(drift);
        lagrangian.reevaluate(&self.factor, &mut self.gradient);
        lagrangian.step_sizes(&mut self.step_sizes);
        let (alpha, beta, nesterov) =
            (T::of(tune!("ALPHA", 0.5)), T::of(tune!("BETA", 0.7)), T::of(tune!("NEST", 0.0)));
        for _ in 0..steps {
            vectorized!({
                for chunk in 0..self.factor.chunks() {
                    let sizes = self.step_sizes.lanes(0, chunk);
                    for row in 0..self.factor.rows() {
                        let (velocity, gradient) =
                            (self.velocity.lanes_mut(row, chunk), self.gradient.lanes(row, chunk));
                        let push = each(|lane| alpha * sizes[lane] * gradient[lane]);
                        let moved = each(|lane| beta * velocity[lane] - push[lane]);
                        let point = self.factor.lanes_mut(row, chunk);
                        *point = each(|lane| point[lane] + moved[lane] + nesterov * (moved[lane] - velocity[lane]));
                        *velocity = moved;
                    }
                }
                self.factor.normalize_columns();
            });
            lagrangian.evaluate(&self.factor, &mut self.gradient);
        }
        lagrangian.drift = T::zero();
    }

    /// Takes up to `steps` steps; the Lagrangian's last evaluation is then at the factor.
    pub(crate) fn run(&mut self, lagrangian: &mut Lagrangian<T>, steps: usize) {
        lagrangian.unapply();
        let mut value = lagrangian.reevaluate(&self.factor, &mut self.gradient);
        lagrangian.step_sizes(&mut self.step_sizes);
        if tune!("KEEP", 1.0) == 0.0 {
            self.spare.extend(self.history.drain(..));
        }
        for _ in 0..steps {
            let slope = vectorized!(self.choose_direction());
            let mut pair = self.spare.pop().unwrap_or_default();
            let Some(lower) = self.search(lagrangian, &mut pair, value, slope) else {
                self.spare.push(pair);
                return self.restart(lagrangian);
            };
            value = lower;
            vectorized!(self.accept(pair));
        }
    }

    /// The two-loop recursion. The step is minus the direction; returns how fast the value falls along it.
    #[inline(always)]
    fn choose_direction(&mut self) -> f64 {
        self.direction.reshape_like(&self.gradient);
        self.direction.copy_from_slice(&self.gradient);
        for pair in self.history.iter_mut().rev() {
            pair.weight = dot(&pair.step, &self.direction) / pair.curvature;
            add_scaled(&mut self.direction, -pair.weight, &pair.change);
        }
        for row in 0..self.direction.rows() {
            for chunk in 0..self.direction.chunks() {
                let (entries, sizes) = (self.direction.lanes_mut(row, chunk), self.step_sizes.lanes(0, chunk));
                *entries = each(|lane| entries[lane] * sizes[lane] * self.scale);
            }
        }
        for pair in &self.history {
            let weight = pair.weight - dot(&pair.change, &self.direction) / pair.curvature;
            add_scaled(&mut self.direction, weight, &pair.step);
        }
        dot(&self.direction, &self.gradient).wide()
    }

    /// Backtracks until the value falls, and leaves the new factor and gradient in `trial`.
    fn search(&mut self, lagrangian: &mut Lagrangian<T>, trial: &mut Pair<T>, value: f64, slope: f64) -> Option<f64> {
        let noise = 4.0 * T::epsilon().wide() * value.abs();
        let mut length = 1.0;
        trial.step.reshape_like(&self.factor);
        for _ in (0..6).take_while(|_| slope > 0.0) {
            vectorized!({
                trial.step.copy_from_slice(&self.factor);
                add_scaled(&mut trial.step, T::of(-length), &self.direction);
                trial.step.normalize_columns();
            });
            let reached = lagrangian.evaluate(&trial.step, &mut trial.change);
            if reached <= value - SUFFICIENT_DECREASE * length * slope + noise {
                return Some(reached);
            }
            let parabola = 0.5 * slope * length / (reached - value + slope * length);
            length *= if parabola.is_nan() { 0.1 } else { parabola.clamp(0.1, 0.5) };
        }
        None
    }

    /// Moves to the trial point, and turns the trial into a pair of differences.
    #[inline(always)]
    fn accept(&mut self, mut pair: Pair<T>) {
        std::mem::swap(&mut self.factor, &mut pair.step);
        std::mem::swap(&mut self.gradient, &mut pair.change);
        let (mut curvature, mut squares) = (each(|_| T::zero()), each(|_| T::zero()));
        for row in 0..self.factor.rows() {
            for chunk in 0..self.factor.chunks() {
                let (point, gradient) = (self.factor.lanes(row, chunk), self.gradient.lanes(row, chunk));
                let (step, change) = (pair.step.lanes_mut(row, chunk), pair.change.lanes_mut(row, chunk));
                let sizes = self.step_sizes.lanes(0, chunk);
                let (moved, turned) =
                    (each(|lane| point[lane] - step[lane]), each(|lane| gradient[lane] - change[lane]));
                (*step, *change) = (moved, turned);
                curvature = each(|lane| curvature[lane] + moved[lane] * turned[lane]);
                squares = each(|lane| squares[lane] + turned[lane] * turned[lane] * sizes[lane]);
            }
        }
        let ones = each(|_| T::one());
        pair.curvature = dot(&curvature, &ones);
        let squares = dot(&squares, &ones);
        if pair.curvature > T::of(1e-4) * squares && squares > T::min_positive_value().sqrt() {
            self.scale = pair.curvature / squares;
            self.history.push_back(pair);
        } else {
            self.spare.push(pair);
        }
        if self.history.len() > tune!("MEM", 4.0) as usize {
            self.spare.extend(self.history.pop_front());
        }
    }
}
