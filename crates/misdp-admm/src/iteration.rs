//! ADMM in its Douglas-Rachford form.
//!
//! The state is one symmetric matrix `W` for each block. With `S` the projection of `W` onto the face, the dual matrix
//! is `penalty * (S - W)`. A step minimises `c'x + penalty/2 |A(x) - (2S - W)|^2` over bounds and rows, and moves `W` by
//! `A(x) - S`. Each entry of `A` holds one variable, so that minimisation is a projection in a diagonal metric.

use std::ops::Range;

use crate::cone::{Cone, Face, Precision};
use crate::polyhedron::{Coordinate, Polyhedron};
use crate::program::{Program, Row};

/// How far a step overshoots; any value below two converges.
const RELAXATION: f64 = 1.7;

/// An entry of a scaled block. A constant one points at a spare coordinate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    constant: f64,
    coefficient: f64,
    /// The entry's share in its variable's target.
    pull: f64,
    variable: u32,
    /// How often the entry occurs in the matrix.
    count: f32,
}

/// The norms that steer the penalty and the stopping rule, all of the scaled problem.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Progress {
    /// The objective at the current point, which need not be feasible.
    pub objective: f64,
    /// The distance between the blocks at the current point and the cone's iterate.
    pub residual: f64,
    /// The norm of the cone's iterate.
    pub primal_norm: f64,
    /// The norm of the dual matrices.
    pub dual_norm: f64,
    /// How far the cone's iterate moved in these steps.
    pub primal_change: f64,
    /// How far the dual matrices moved.
    pub dual_change: f64,
}

/// The running iteration on one [`Program`].
pub struct Admm {
    pub(crate) program: Program,
    pub(crate) cones: Vec<(Cone, Range<usize>)>,
    pub(crate) polyhedron: Polyhedron,
    pub(crate) penalty: f64,
    links: Vec<Link>,
    /// The product of the scales of each entry's row and column.
    scales: Vec<f64>,
    /// `W`; after the blocks comes one unconstrained entry for each variable that no block holds.
    state: Vec<f64>,
    /// `S`, always the projection of `state`.
    projected: Vec<f64>,
    targets: Vec<f64>,
    next_targets: Vec<f64>,
    point: Vec<f64>,
    averaging: usize,
    /// The dual matrices and the rows' multipliers, averaged over the last steps.
    means: Option<(Vec<f64>, Vec<f64>)>,
}

impl Admm {
    /// Starts at `point`, with zero multipliers and no rows.
    pub fn new(program: Program, point: &[f64], penalty: f64, precision: Precision) -> Self {
        let spare = program.cost.len();
        let (mut links, mut scales, mut cones) = (Vec::new(), Vec::new(), Vec::new());
        for block in &program.blocks {
            let start = links.len();
            let positions = (0..block.order()).flat_map(|row| (0..=row).map(move |column| (row, column)));
            for ((row, column), slot) in positions.zip(&block.entries) {
                let scale = block.scales[row] * block.scales[column];
                let variable = if slot.coefficient == 0.0 { spare as u32 } else { slot.variable };
                let (constant, coefficient) = (scale * slot.constant, scale * slot.coefficient);
                links.push(Link {
                    constant,
                    coefficient,
                    pull: 0.0,
                    variable,
                    count: if row == column { 1.0 } else { 2.0 },
                });
                scales.push(scale);
            }
            cones.push((Cone::new(Face::new(&block.scales, &block.null_vectors), precision), start..links.len()));
        }
        let mut weights = vec![0.0; spare + 1];
        links
            .iter()
            .for_each(|link| weights[link.variable as usize] += f64::from(link.count) * link.coefficient.powi(2));
        weights[spare] = 1.0;
        for (variable, weight) in weights.iter_mut().enumerate().filter(|(_, weight)| **weight == 0.0) {
            links.push(Link { constant: 0.0, coefficient: 1.0, pull: 0.0, variable: variable as u32, count: 1.0 });
            *weight = 1.0;
        }
        for link in &mut links {
            link.pull = f64::from(link.count) * link.coefficient / weights[link.variable as usize];
        }
        let mut polyhedron = Polyhedron::default();
        let bounds = program.bounds.iter().zip(&weights);
        polyhedron.coordinates = bounds
            .map(|(&(lower, upper), weight)| Coordinate { shifted: 0.0, lower, upper, give: weight.recip() })
            .collect();
        let point: Vec<f64> = point.iter().copied().chain([0.0]).collect();
        let state: Vec<f64> = links.iter().map(|link| link.value(&point)).collect();
        let (projected, targets, next_targets) = (Vec::new(), vec![0.0; spare + 1], vec![0.0; spare + 1]);
        Self {
            program,
            cones,
            polyhedron,
            penalty,
            links,
            scales,
            state,
            projected,
            targets,
            next_targets,
            point,
            averaging: 0,
            means: None,
        }
    }

    /// Warm-starts the dual matrices, packed one after another. Call it before the first step.
    pub fn start_duals(&mut self, duals: &[f64]) {
        for ((state, scale), dual) in self.state.iter_mut().zip(&self.scales).zip(duals) {
            *state -= dual / (scale * self.penalty);
        }
    }

    /// Starts with the objective as the dual matrix, so that the part of it that is constant on the face is absorbed
    /// at once. Call it before the first step.
    pub fn start_cold(&mut self) {
        for (state, link) in
            self.state.iter_mut().zip(&self.links[..self.scales.len()]).filter(|(_, link)| link.pull != 0.0)
        {
            *state -= self.program.cost[link.variable as usize] * link.pull / (f64::from(link.count) * self.penalty);
        }
    }

    /// Appends a row with a first guess of its multiplier, which is positive where the lower side binds.
    pub fn add_row(&mut self, row: Row<'_>, multiplier: f64) {
        self.means = None;
        self.polyhedron.add_row(row, multiplier / self.penalty);
    }

    /// Keeps the rows whose index passes the test, in their order.
    pub fn retain_rows(&mut self, keep: impl FnMut(usize) -> bool) {
        self.means = None;
        self.polyhedron.retain_rows(keep);
    }

    /// A variable's lower and upper bound.
    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        let coordinate = &self.polyhedron.coordinates[variable];
        (coordinate.lower, coordinate.upper)
    }

    /// Changes a variable's bounds.
    pub fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        let coordinate = &mut self.polyhedron.coordinates[variable];
        (coordinate.lower, coordinate.upper) = (lower, upper);
    }

    /// Changes how the cone's projection is computed.
    pub fn set_precision(&mut self, precision: Precision) {
        self.cones.iter_mut().for_each(|(cone, _)| cone.set_precision(precision));
    }

    /// Bases certificates on the mean multipliers of this many last steps, which evens out their oscillation.
    pub fn set_averaging(&mut self, steps: usize) {
        self.averaging = steps;
    }

    /// The dual matrices and the rows' multipliers that a certificate starts from.
    pub(crate) fn dual_point(&self) -> (Vec<f64>, Vec<f64>) {
        let current = || (self.duals(), (0..self.row_count()).map(|row| self.multiplier(row)).collect());
        self.means.clone().unwrap_or_else(current)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.polyhedron.row_count()
    }

    /// A row's multiplier.
    pub fn multiplier(&self, row: usize) -> f64 {
        self.polyhedron.multiplier(row) * self.penalty
    }

    /// The current point. It respects the bounds, and the rest in the limit.
    pub fn point(&self) -> &[f64] {
        &self.point[..self.program.cost.len()]
    }

    /// The dual matrices, packed one after another. Each is nearly PSD on its face.
    pub fn duals(&self) -> Vec<f64> {
        let parts = self.projected.iter().zip(&self.state).zip(&self.scales);
        let mut duals: Vec<f64> =
            parts.map(|((projected, state), scale)| self.penalty * scale * (projected - state)).collect();
        duals.resize(self.scales.len(), 0.0);
        duals
    }

    /// The weight of primal against dual feasibility.
    pub fn penalty(&self) -> f64 {
        self.penalty
    }

    /// Changes the penalty, keeping the primal and dual iterates.
    pub fn set_penalty(&mut self, penalty: f64) {
        let factor = self.penalty / penalty;
        self.project_first();
        for (state, projected) in self.state.iter_mut().zip(&self.projected) {
            *state = projected + factor * (*state - projected);
        }
        self.polyhedron.scale_multipliers(factor);
        self.penalty = penalty;
    }

    /// Takes `steps` steps, each with `sweeps` passes over the rows.
    pub fn iterate(&mut self, steps: usize, sweeps: usize) -> Progress {
        self.iterate_until(steps, sweeps, &|| false).unwrap_or_default()
    }

    /// The same, but gives up before any step at which `stop` says so.
    pub fn iterate_until(&mut self, steps: usize, sweeps: usize, stop: &dyn Fn() -> bool) -> Option<Progress> {
        self.project_first();
        let mut residual = 0.0;
        let (first_state, first_projected) = (self.state.clone(), self.projected.clone());
        let averaged = self.averaging.min(steps);
        self.means = (averaged > 0).then(|| (vec![0.0; self.scales.len()], vec![0.0; self.row_count()]));
        for step in 0..steps {
            if stop() {
                self.means = None;
                return None;
            }
            self.move_point(sweeps);
            if let Some((duals, multipliers)) = self.means.as_mut().filter(|_| step + averaged >= steps) {
                let weight = self.penalty / averaged as f64;
                for (((mean, projected), state), scale) in
                    duals.iter_mut().zip(&self.projected).zip(&self.state).zip(&self.scales)
                {
                    *mean += weight * scale * (projected - state);
                }
                multipliers
                    .iter_mut()
                    .enumerate()
                    .for_each(|(row, mean)| *mean += weight * self.polyhedron.multiplier(row));
            }
            if step + 1 == steps {
                let gaps = self.links.iter().zip(&self.projected);
                residual = gaps.map(|(link, s)| f64::from(link.count) * (link.value(&self.point) - s).powi(2)).sum();
            }
            for ((state, projected), link) in self.state.iter_mut().zip(&self.projected).zip(&self.links) {
                *state += RELAXATION * (link.value(&self.point) - projected);
            }
            self.project();
        }
        let (mut primal, mut dual) = (0.0, 0.0);
        for ((state, projected), link) in self.state.iter().zip(&self.projected).zip(&self.links) {
            primal += f64::from(link.count) * projected * projected;
            dual += f64::from(link.count) * (projected - state).powi(2);
        }
        let (mut primal_change, mut dual_change) = (0.0, 0.0);
        for (index, (state, projected)) in first_state.iter().zip(first_projected).enumerate() {
            let moved = self.projected[index] - projected;
            primal_change += moved * moved;
            dual_change += (moved - self.state[index] + state).powi(2);
        }
        Some(Progress {
            primal_change: f64::sqrt(primal_change),
            dual_change: self.penalty * f64::sqrt(dual_change),
            objective: self.program.offset + misdp_linalg::dot(&self.program.cost, self.point()),
            residual: f64::sqrt(residual),
            primal_norm: primal.sqrt(),
            dual_norm: self.penalty * dual.sqrt(),
        })
    }

    fn move_point(&mut self, sweeps: usize) {
        let coordinates = &mut self.polyhedron.coordinates;
        let factor = -self.penalty.recip();
        for ((target, cost), coordinate) in self.next_targets.iter_mut().zip(&self.program.cost).zip(&*coordinates) {
            *target = factor * cost * coordinate.give;
        }
        for ((state, projected), link) in self.state.iter().zip(&self.projected).zip(&self.links) {
            if link.pull != 0.0 {
                self.next_targets[link.variable as usize] += link.pull * (2.0 * projected - state - link.constant);
            }
        }
        for ((coordinate, old), new) in coordinates.iter_mut().zip(&self.targets).zip(&self.next_targets) {
            coordinate.shifted += new - old;
        }
        std::mem::swap(&mut self.targets, &mut self.next_targets);
        (0..sweeps).for_each(|_| self.polyhedron.sweep());
        self.point.iter_mut().zip(&self.polyhedron.coordinates).for_each(|(x, coordinate)| *x = coordinate.value());
    }

    fn project_first(&mut self) {
        if self.projected.len() != self.state.len() {
            self.projected.resize(self.state.len(), 0.0);
            self.project();
        }
    }

    fn project(&mut self) {
        for (cone, range) in &mut self.cones {
            cone.project(&self.state[range.clone()], &mut self.projected[range.clone()]);
        }
        self.projected[self.scales.len()..].copy_from_slice(&self.state[self.scales.len()..]);
    }
}

impl Link {
    #[inline]
    fn value(&self, point: &[f64]) -> f64 {
        self.constant + self.coefficient * point[self.variable as usize]
    }
}
