//! One solve: Douglas-Rachford splitting between the affine map and the product of intervals and cones.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use misdp_linalg::{Matrix, add_scaled, dot};
use misdp_relax::{Multipliers, Relaxation, WarmStart};

use super::anderson::Anderson;
use super::operator::Operator;
use crate::cone::{Cone, Face, Precision, packed};

/// A violation is relative to 1 plus this share of the constraint's value.
const SIZE_WEIGHT: f64 = 1e-2;
/// The penalty stays while the ratio that it should match is within these multiples of it.
const BALANCED: Range<f64> = 0.5..2.0;
/// It changes by at most this factor at a time.
const LARGEST_CHANGE: f64 = 4.0;

pub(super) struct Run<'a> {
    problem: &'a Relaxation,
    operator: &'a Operator,
    cones: Vec<Cone>,
    anderson: Anderson,
    penalty: f64,
    state: Vec<f64>,
    /// The projection of the state as it was before the last step.
    projected: Vec<f64>,
    /// The scaled multipliers that belong to `projected`.
    pub(super) duals: Vec<f64>,
    /// The map's value at `point`, less `projected`.
    residual: Vec<f64>,
    pub(super) point: Vec<f64>,
}

impl<'a> Run<'a> {
    pub(super) fn new(problem: &'a Relaxation, operator: &'a Operator, warm: Option<&WarmStart>) -> Self {
        let (count, outputs) = (problem.variable_count(), operator.scales.len());
        let usable = |values: &&[f64]| {
            values.len() > count + operator.first_row && values[0] > 0.0 && values.iter().all(|x| x.is_finite())
        };
        let mut point = vec![0.0; count];
        let mut state = operator.constant.clone();
        let mean_square = dot(problem.objective(), problem.objective()) / count as f64;
        let mut penalty = if mean_square > 0.0 { mean_square.sqrt() } else { 1.0 };
        if let Some(values) = warm.map(WarmStart::values).filter(usable) {
            penalty = values[0];
            point.copy_from_slice(&values[1..=count]);
            for ((state, scale), dual) in state.iter_mut().zip(&operator.scales).zip(&values[count + 1..]) {
                *state -= dual / (scale * penalty);
            }
            operator.add_image(&mut state, &point);
        }
        let cone = |order: usize| Cone::new(Face::new(&vec![1.0; order], &[]), Precision::Double);
        let cones = problem.blocks().iter().map(|block| cone(block.order())).collect();
        let [projected, duals, residual] = [(); 3].map(|()| vec![0.0; outputs]);
        Self {
            problem,
            operator,
            cones,
            anderson: Anderson::default(),
            penalty,
            state,
            projected,
            duals,
            residual,
            point,
        }
    }

    pub(super) fn step(&mut self) {
        self.project();
        for index in 0..self.state.len() {
            let difference = self.projected[index] - self.state[index];
            self.duals[index] = self.penalty * difference;
            self.residual[index] = self.projected[index] + difference - self.operator.constant[index];
        }
        let mut right = self.operator.adjoint(&self.residual);
        add_scaled(&mut right, -self.penalty.recip(), self.problem.objective());
        self.operator.solve_normal(&right, &mut self.point);
        self.residual.copy_from_slice(&self.operator.constant);
        self.operator.add_image(&mut self.residual, &self.point);
        add_scaled(&mut self.residual, -1.0, &self.projected);
        self.anderson.advance(&mut self.state, &self.residual);
    }

    fn project(&mut self) {
        let scales = &self.operator.scales;
        for (index, (lower, upper)) in intervals(self.problem, self.operator) {
            self.projected[index] = self.state[index].max(lower * scales[index]).min(upper * scales[index]);
        }
        for (cone, range) in self.cones.iter_mut().zip(&self.operator.blocks) {
            let output = &mut self.projected[range.clone()];
            project_scaled(cone, self.state[range.clone()].to_vec(), output);
            for index in 0..cone.face().order() {
                output[packed(index, index)] /= SQRT_2;
            }
        }
    }

    /// The largest violation of a constraint at `point`, in its own units or the scaled ones, whichever is more.
    pub(super) fn violation(&self) -> f64 {
        let mut largest: f64 = 0.0;
        for ((residual, scale), value) in self.residual.iter().zip(&self.operator.scales).zip(&self.projected) {
            let size = 1.0 + SIZE_WEIGHT * (value / scale).abs();
            largest = largest.max(residual.abs() / scale.min(1.0) / size);
        }
        largest
    }

    /// The primal and dual iterates, for [`rebalance`](Self::rebalance).
    pub(super) fn snapshot(&self) -> [Vec<f64>; 2] {
        [self.projected.clone(), self.duals.clone()]
    }

    /// Moves the penalty towards the ratio of the distances that the dual and primal iterates have covered.
    pub(super) fn rebalance(&mut self, [projected, duals]: &[Vec<f64>; 2]) {
        let distance =
            |old: &[f64], new: &[f64]| old.iter().zip(new).map(|(old, new)| (old - new).powi(2)).sum::<f64>().sqrt();
        let ratio = distance(duals, &self.duals) / distance(projected, &self.projected) / self.penalty;
        if !ratio.is_nan() && !BALANCED.contains(&ratio) {
            self.penalty *= ratio.sqrt().clamp(LARGEST_CHANGE.recip(), LARGEST_CHANGE);
            self.state.copy_from_slice(&self.projected);
            add_scaled(&mut self.state, -self.penalty.recip(), &self.duals);
            self.anderson.forget();
        }
    }

    /// Scaled multipliers in the problem's own terms.
    pub(super) fn multipliers(&self, duals: &[f64]) -> Multipliers {
        let Operator { scales, blocks, first_row, .. } = self.operator;
        let matrix = |(cone, range): (&Cone, &Range<usize>)| {
            Matrix::from_fn(cone.face().order(), cone.face().order(), |row, column| {
                let index = range.start + packed(row, column);
                duals[index] * scales[index] * if row == column { 1.0 } else { 0.5 }
            })
        };
        let rows = (*first_row..scales.len()).map(|index| duals[index] * scales[index]).collect();
        Multipliers::new(rows, self.cones.iter().zip(blocks).map(matrix).collect())
    }

    /// Whether moving along `direction` keeps every constraint, up to a share `tolerance` of the objective's gain.
    pub(super) fn is_improving_ray(&mut self, direction: &[f64], tolerance: f64) -> bool {
        let problem = self.problem;
        let gain = -dot(problem.objective(), direction);
        let mut image = vec![0.0; self.state.len()];
        self.operator.add_image(&mut image, direction);
        let allowed = tolerance * gain / dot(problem.objective(), problem.objective()).sqrt();
        let recedes = |(index, (lower, upper)): (usize, (f64, f64))| {
            (lower.is_infinite() || image[index] >= -allowed) && (upper.is_infinite() || image[index] <= allowed)
        };
        let stays_in_cone = |(cone, range): (&mut Cone, &Range<usize>)| {
            let negated = image[range.clone()].iter().map(|entry| -entry).collect();
            let mut negative_part = vec![0.0; range.len()];
            project_scaled(cone, negated, &mut negative_part);
            negative_part.iter().all(|entry| entry.abs() <= allowed)
        };
        gain > 0.0
            && intervals(problem, self.operator).all(recedes)
            && self.cones.iter_mut().zip(&self.operator.blocks).all(stays_in_cone)
    }

    /// The penalty, the point and the multipliers, rows last so that they may change in number.
    pub(super) fn warm_start(&self) -> WarmStart {
        let duals = self.duals.iter().zip(&self.operator.scales).map(|(dual, scale)| dual * scale);
        WarmStart::new([self.penalty].into_iter().chain(self.point.iter().copied()).chain(duals).collect())
    }
}

/// The outputs that lie in intervals, which are the variables and the rows, each with its unscaled ends.
fn intervals(problem: &Relaxation, operator: &Operator) -> impl Iterator<Item = (usize, (f64, f64))> {
    let bounds = problem.lower().iter().copied().zip(problem.upper().iter().copied());
    let sides = problem.rows().iter().map(|row| (row.lower(), row.upper()));
    bounds.enumerate().chain((operator.first_row..).zip(sides))
}

/// Projects a block whose entries off the diagonal carry a factor √2. In the output all entries do.
fn project_scaled(cone: &mut Cone, mut input: Vec<f64>, output: &mut [f64]) {
    for index in 0..cone.face().order() {
        input[packed(index, index)] *= SQRT_2;
    }
    cone.project(&input, output);
}
