//! Linear side constraints in the Lagrangian. They act on the factor, at a cost linear in the order.
//!
//! An equation `u'z = 0` becomes `V'u = 0`, with one multiplier for each dimension. An inequality `z_0 u'z >= 0` times
//! `1 ± z_0 z_j >= 0` becomes `s_0 ± s_j >= 0` for `s = VV'u`, with two multipliers for each index.

use crate::grid::{Grid, add_scaled, dot};
use crate::problem::{Form, FormKind};
use crate::real::Real;

/// The penalties of a form, as multiples of a triangle's. An inequality's is spread over its products.
const EQUATION_PENALTY: f64 = 16.0;
const INEQUALITY_PENALTY: f64 = 30.0;
/// The share of the heaviest entry's square that the length leaves out; not all, since it may be the only entry.
const HEAVIEST_LEFT_OUT: f64 = 0.999;

/// A form scaled to length one, not counting its heaviest entry.
struct Scaled<T> {
    kind: FormKind,
    length: f64,
    direction: Vec<T>,
    multipliers: Vec<T>,
    /// What the multipliers become at the next update.
    shifted: Vec<T>,
}

#[derive(Default)]
pub(crate) struct Forms<T> {
    order: usize,
    forms: Vec<Scaled<T>>,
    /// `V'u` for the form at hand.
    image: Vec<T>,
    /// `VV'u`, and then the weights of its products.
    line: Vec<T>,
}

/// The vector `w` for which the products of an inequality, weighted by `pairs`, sum to `w'VV'u`.
pub(crate) fn product_weights<T: Real>(pairs: impl Iterator<Item = [T; 2]>, weights: &mut [T]) {
    weights.fill(T::zero());
    for (index, [plus, minus]) in pairs.enumerate() {
        weights[0] += plus + minus;
        weights[index] += plus - minus;
    }
}

/// What a form is divided by. It is infinite for one that is only rounding error, which then has no effect.
fn length_of(form: &Form) -> f64 {
    // The right side of a row is one heavy entry, which must not weaken the penalty on the others.
    let heaviest = form.coefficients.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let squares: f64 = form.coefficients.iter().map(|value| (value / heaviest).powi(2)).sum();
    let length = heaviest * (squares - HEAVIEST_LEFT_OUT).sqrt();
    if length > form.error { length } else { f64::INFINITY }
}

impl<T: Real> Forms<T> {
    /// `multipliers` are those of the forms as given, times `scale`; missing ones are zero.
    pub(crate) fn load(&mut self, forms: &[Form], factor: &Grid<T>, multipliers: &[Vec<f64>], scale: f64) {
        self.order = forms.first().map_or(0, |form| form.coefficients.len());
        self.line.resize(factor.stride(), T::zero());
        self.forms.clear();
        for (position, form) in forms.iter().enumerate() {
            let length = length_of(form);
            let mut direction: Vec<T> = form.coefficients.iter().map(|value| T::of(value / length)).collect();
            direction.resize(factor.stride(), T::zero());
            let known = multipliers.get(position).filter(|_| length.is_finite()).into_iter().flatten();
            let mut multipliers: Vec<T> = known.map(|value| T::of(value * scale * length)).collect();
            let count = if form.kind == FormKind::Zero { factor.rows() } else { 2 * self.order };
            multipliers.resize(count, T::zero());
            self.forms.push(Scaled { kind: form.kind, length, direction, shifted: multipliers.clone(), multipliers });
        }
    }

    /// The shifted multipliers of the forms as given, times `scale`.
    pub(crate) fn multipliers(&self, scale: f64) -> Vec<Vec<f64>> {
        let unscaled = |form: &Scaled<T>| form.shifted.iter().map(|value| value.wide() * scale / form.length).collect();
        self.forms.iter().map(unscaled).collect()
    }

    /// Re-expresses the equations' multipliers in a new basis of `rank` dimensions, whose first ones are `axes`.
    pub(crate) fn rotate(&mut self, axes: &[Vec<T>], rank: usize) {
        for form in self.forms.iter_mut().filter(|form| form.kind == FormKind::Zero) {
            let along = |axis: &Vec<T>| axis.iter().zip(&form.shifted).fold(T::zero(), |sum, (a, b)| sum + *a * *b);
            form.shifted = axes.iter().map(along).collect();
            form.shifted.resize(rank, T::zero());
            form.multipliers.clone_from(&form.shifted);
        }
    }

    pub(crate) fn update(&mut self) {
        self.forms.iter_mut().for_each(|form| form.multipliers.copy_from_slice(&form.shifted));
    }

    /// Adds the forms' terms to the gradient. Beyond half the inner product of the factor with those terms, returns
    /// what they add to the Lagrangian, and what the augmented Lagrangian adds to that.
    #[inline(always)]
    pub(crate) fn apply(&mut self, factor: &Grid<T>, gradient: &mut Grid<T>, penalty: T) -> (f64, f64) {
        let (mut missing, mut excess) = (T::zero(), T::zero());
        for form in &mut self.forms {
            self.image.clear();
            for row in 0..factor.rows() {
                self.image.push(dot(factor.row(row), &form.direction));
            }
            if form.kind == FormKind::Zero {
                let penalty = penalty * T::of(EQUATION_PENALTY);
                for (row, &residual) in self.image.iter().enumerate() {
                    form.shifted[row] = form.multipliers[row] + penalty * residual;
                    missing += T::of(0.5) * form.shifted[row] * residual;
                    excess -= T::of(0.5) * penalty * residual * residual;
                    add_scaled(gradient.row_mut(row), form.shifted[row], &form.direction);
                }
            } else {
                let penalty = penalty * T::of(INEQUALITY_PENALTY / self.order as f64);
                self.line.fill(T::zero());
                for (row, &along) in self.image.iter().enumerate() {
                    add_scaled(&mut self.line, along, factor.row(row));
                }
                for (at, (shifted, &multiplier)) in form.shifted.iter_mut().zip(&form.multipliers).enumerate() {
                    let entry = self.line[at / 2];
                    let slack = self.line[0] + if at % 2 == 0 { entry } else { -entry };
                    *shifted = (multiplier - penalty * slack).larger(T::zero());
                    let growth = (*shifted - multiplier) * (*shifted + multiplier);
                    excess += *shifted * slack + growth / (penalty + penalty);
                }
                product_weights(form.shifted.as_chunks().0.iter().copied(), &mut self.line);
                for (row, &along) in self.image.iter().enumerate() {
                    add_scaled(gradient.row_mut(row), -dot(factor.row(row), &self.line), &form.direction);
                    add_scaled(gradient.row_mut(row), -along, &self.line);
                }
            }
        }
        (missing.wide(), excess.wide())
    }

    /// Adds the curvature of the forms' penalties at each index.
    pub(crate) fn add_curvatures(&self, curvatures: &mut [T], penalty: T) {
        for form in &self.forms {
            let multiple = if form.kind == FormKind::Zero { EQUATION_PENALTY } else { INEQUALITY_PENALTY };
            let weight = penalty * T::of(multiple);
            for (sum, &entry) in curvatures.iter_mut().zip(&form.direction) {
                *sum += weight * entry * entry;
            }
        }
    }
}
