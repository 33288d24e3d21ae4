//! The augmented Lagrangian and its gradient on the product of spheres.
//!
//! With the shifted multipliers of all constraints folded into `M = C - sum of multiplier * constraint`, the gradient
//! is `MV` with each row's component `y_i` along `v_i` removed. At a stationary point `(M - Diag y) V = 0`, and the
//! estimate `sum(y) / 2 + constants` is a bound if `M - Diag y` is PSD. Everything here is in units of
//! [`Problem::unit`].

use crate::forms::Forms;
use crate::grid::{Grid, each};
use crate::problem::Problem;
use crate::product::{HEIGHT, lower_gram, times_symmetric};
use crate::real::{Real, vectorized};
use crate::rows::Rows;
use crate::triangles::Triangles;

#[derive(Default)]
pub(crate) struct Lagrangian<T> {
    pub(crate) order: usize,
    pub(crate) penalty: T,
    pub(crate) drift: T,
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
    pub(crate) evaluations: u64,
}

impl<T: Real> Lagrangian<T> {
    /// Takes the problem's cost and faces.
    pub(crate) fn load(&mut self, problem: &Problem, unit: f64) {
        let order = problem.order;
        self.order = order;
        self.cost.load_cost(problem, unit);
        self.combined.reshape(order, order);
        self.gram.reshape(order.next_multiple_of(HEIGHT), order);
        self.diagonal.reset(1, order);
        self.triangles.reset(order);
        problem.faces.iter().for_each(|&face| self.triangles.add_face(face));
    }

    /// Resets the combined matrix, which collects rounding errors as it is updated.
    pub(crate) fn unapply(&mut self) {
        self.combined.copy_from_slice(&self.cost);
        self.triangles.unapply();
        self.rows.unapply();
    }

    /// Moves the multipliers by `share` of the way to the shifted ones, and drops slack cuts.
    pub(crate) fn update(&mut self, share: f64) {
        self.triangles.update(T::of(share));
        self.rows.update(share);
        self.forms.update(T::of(share));
    }

    /// The value at `factor`; the gradient goes to `gradient`.
    pub(crate) fn evaluate(&mut self, factor: &Grid<T>, gradient: &mut Grid<T>) -> f64 {
        lower_gram(&mut self.gram, factor);
        self.reevaluate(factor, gradient)
    }

    /// As `evaluate`, at the factor of the last evaluation.
    pub(crate) fn reevaluate(&mut self, factor: &Grid<T>, gradient: &mut Grid<T>) -> f64 {
        self.evaluations += (factor.len() * self.order + 100 * self.triangles.len()) as u64;
        let cuts = vectorized!(self.triangles.apply(&self.gram, &mut self.combined, self.penalty, self.drift));
        let rows = self.rows.apply(&self.gram, &mut self.combined, self.penalty.wide(), self.drift.wide());
        gradient.reshape_like(factor);
        times_symmetric(gradient, factor, &self.combined, self.order);
        let forms = vectorized!(self.forms.apply(factor, gradient, self.penalty, self.drift));
        vectorized!(for chunk in 0..factor.chunks() {
            let along = factor.column_dots(gradient, chunk);
            *self.diagonal.lanes_mut(0, chunk) = along;
            for row in 0..factor.rows() {
                let (entries, point) = (gradient.lanes_mut(row, chunk), factor.lanes(row, chunk));
                *entries = each(|lane| entries[lane] - along[lane] * point[lane]);
            }
        });
        self.estimate = 0.5 * self.diagonal.iter().map(|entry| entry.wide()).sum::<f64>() - cuts.0 - rows.0;
        self.estimate + cuts.1 + rows.1 + forms
    }

    /// The inverse of each index's curvature: its `|y_i|` and a share of the penalties that it takes part in. Without
    /// this the border row of a 0/1 problem, which is far heavier than the others, would set the pace for all.
    pub(crate) fn step_sizes(&self, steps: &mut Grid<T>) {
        steps.reset(1, self.order);
        let weight = self.penalty * T::of(tune!("SHARE", 0.1));
        self.triangles.count_corners(steps, weight);
        self.rows.count_corners(steps, weight);
        self.forms.count_corners(steps, self.penalty * T::of(tune!("FSHARE", 1.0)));
        let floor = T::of(tune!("FLOOR", 0.5)) * self.penalty;
        steps
            .iter_mut()
            .zip(self.diagonal.iter())
            .for_each(|(step, entry)| *step = (*step + entry.abs() + floor).recip());
    }
}
