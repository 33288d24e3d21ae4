//! The augmented Lagrangian and its gradient on the product of spheres.
//!
//! With the shifted multipliers of all constraints folded into `M = C - sum of multiplier * constraint`, the gradient
//! is `MV` with each row's component `y_i` along `v_i` removed. At a stationary point `(M - Diag y) V = 0`, and the
//! estimate `sum(y) / 2 + constants` is a bound if `M - Diag y` is PSD. Everything here is in units of
//! a typical cost.

use crate::barrier::Barrier;
use crate::forms::Forms;
use crate::grid::{Grid, each};
use crate::problem::{Problem, Triangle};
use crate::product::{HEIGHT, lower_gram, times};
use crate::real::{Real, vectorized};
use crate::rows::Rows;
use crate::triangles::Triangles;

/// A cut's penalty counts this much towards the curvature at each of its corners.
const PENALTY_SHARE: f64 = 0.06;

#[derive(Default)]
pub(crate) struct Lagrangian<T> {
    pub(crate) order: usize,
    pub(crate) penalty: T,
    pub(crate) forms_penalty: T,
    pub(crate) barrier: Barrier<T>,
    cost: Grid<T>,
    combined: Grid<T>,
    /// The lower triangle of `VV'` at the last evaluation.
    pub(crate) gram: Grid<T>,
    /// The vector `y` at the last evaluation.
    pub(crate) diagonal: Grid<T>,
    pub(crate) triangles: Triangles<T>,
    pub(crate) rows: Rows<T>,
    pub(crate) forms: Forms<T>,
    /// The Lagrangian of the shifted multipliers at the last evaluation.
    pub(crate) estimate: f64,
}

impl<T: Real> Lagrangian<T> {
    /// Takes the problem's cost, and these faces.
    pub(crate) fn load(&mut self, problem: &Problem, faces: &[Triangle], unit: f64) {
        let order = problem.order;
        self.order = order;
        self.cost.load_cost(problem, unit);
        self.combined.reshape(order, order);
        self.gram.reshape(order.next_multiple_of(HEIGHT), order);
        self.diagonal.reset(1, order);
        self.triangles.reset(order, self.cost.stride());
        faces.iter().for_each(|&face| self.triangles.add_face(face));
    }

    /// Resets the combined matrix, which collects rounding errors as it is updated.
    pub(crate) fn unapply(&mut self) {
        self.combined.copy_from_slice(&self.cost);
        self.triangles.unapply();
        self.rows.unapply();
    }

    /// Makes the shifted multipliers the multipliers, and drops slack cuts.
    pub(crate) fn update(&mut self) {
        self.triangles.update();
        self.rows.update();
        self.forms.update();
    }

    /// Prepares for evaluations at another factor.
    pub(crate) fn move_to(&mut self, factor: &Grid<T>) {
        lower_gram(&mut self.gram, factor);
    }

    /// The value at the factor that was last moved to; the gradient goes to `gradient`.
    pub(crate) fn evaluate(&mut self, factor: &Grid<T>, gradient: &mut Grid<T>) -> f64 {
        let cuts = vectorized!(self.triangles.apply(&self.gram, &mut self.combined, self.penalty));
        let rows = self.rows.apply(&self.gram, &mut self.combined, self.penalty.wide());
        gradient.reshape_like(factor);
        times(gradient, factor, &self.combined, self.order, false);
        let forms = vectorized!(self.forms.apply(factor, gradient, self.forms_penalty));
        let (barrier, price) = self.barrier.apply(factor, self.order, gradient);
        vectorized!(for chunk in 0..factor.chunks() {
            let along = factor.column_dots(gradient, chunk);
            *self.diagonal.lanes_mut(0, chunk) = along;
            for row in 0..factor.rows() {
                let (entries, point) = (gradient.lanes_mut(row, chunk), factor.lanes(row, chunk));
                *entries = each(|lane| entries[lane] - along[lane] * point[lane]);
            }
        });
        self.estimate =
            0.5 * self.diagonal.iter().map(|entry| entry.wide()).sum::<f64>() - cuts.0 - rows.0 + price + forms.0;
        self.estimate + cuts.1 + rows.1 + forms.1 + barrier
    }

    /// The inverse of each index's curvature: its `|y_i|` and a share of the penalties that it takes part in. Without
    /// this the border row of a 0/1 problem, which is far heavier than the others, would set the pace for all.
    pub(crate) fn step_sizes(&self, steps: &mut Grid<T>) {
        steps.reset(1, self.order);
        let weight = self.penalty * T::of(PENALTY_SHARE);
        steps
            .iter_mut()
            .zip(self.triangles.degrees())
            .for_each(|(step, &degree)| *step = weight * T::of(degree.into()));
        self.rows.add_curvatures(steps, weight);
        self.forms.add_curvatures(steps, self.forms_penalty);
        let floor = T::of(0.55) * self.penalty;
        steps
            .iter_mut()
            .zip(self.diagonal.iter())
            .for_each(|(step, entry)| *step = (*step + entry.abs() + floor).recip());
    }
}
