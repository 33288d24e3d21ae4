//! The iteration.
//!
//! Any basis is made dual feasible by holding each variable at the bound that its reduced cost asks for. Where that
//! bound is infinite, a large artificial box stands in, so no first phase is needed.

use crate::Lp;
use crate::basis::Side;
use crate::kernel::{add_multiple, scatter};
use crate::ratio::{Breakpoint, DUAL_TOLERANCE, Ratio};

/// The artificial box grows up to this size before a solve gives up.
const LARGEST_BOX: f64 = 1e12;
/// The costs are perturbed after this many pivots without progress.
const STALL: usize = 25;
/// Values and reduced costs are computed afresh before a verdict once they have seen this many pivots.
const DRIFT: usize = 30;
/// A smaller shortfall may come from the updates, so it proves nothing before a fresh factorisation.
const DOUBTFUL_SHORTFALL: f64 = 1e-6;
/// The share by which the objective must rise for a pivot not to count as stalling.
const RELATIVE_PROGRESS: f64 = 1e-12;
/// The same near zero.
const ABSOLUTE_PROGRESS: f64 = 1e-14;
/// The share by which a pivot computed by row and by column may differ.
const PIVOT_AGREEMENT: f64 = 1e-7;
/// A smaller entry of the pivot row blocks no ray.
const NEGLIGIBLE_PIVOT: f64 = 1e-9;
/// The least change of a scaled cost that breaks ties.
const PERTURBATION: f64 = 1e-6;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The point is feasible and the multipliers prove it optimal.
    Optimal,
    /// The multipliers are a Farkas ray.
    Infeasible,
    /// The objective has reached the cutoff.
    Cutoff,
    /// The point is feasible, and optimal within an artificial box of size 10^6 or more, which it touches: the
    /// program is unbounded or its optimum lies further out.
    OnBox,
    /// The pivot limit was reached.
    PivotLimit,
    /// Numerical trouble. The next solve starts afresh.
    Failed,
}

/// When a solve may stop early.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pivots: usize,
    cutoff: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { pivots: 1_000_000, cutoff: f64::INFINITY }
    }
}

impl Limits {
    /// Stops after this many pivots (a million by default).
    #[must_use]
    pub fn pivots(self, pivots: usize) -> Self {
        Self { pivots, ..self }
    }

    /// Stops once the objective, which only rises, is above this value.
    #[must_use]
    pub fn cutoff(self, cutoff: f64) -> Self {
        Self { cutoff, ..self }
    }
}

/// Buffers that every pivot reuses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    pub(crate) response: Vec<f64>,
    pub(crate) direction: Vec<f64>,
    pub(crate) pivot_row: Vec<f64>,
    pub(crate) dense: Vec<f64>,
    pub(crate) sparse: Vec<(u32, f64)>,
    pub(crate) breakpoints: Vec<Breakpoint>,
    pub(crate) spare_lines: Vec<Vec<f64>>,
}

impl Lp {
    /// Solves from the current basis. A variable whose bounds cross makes the program infeasible with an empty ray.
    pub fn solve(&mut self, limits: Limits) -> Status {
        self.ray = None;
        if self.lower.iter().zip(&self.upper).any(|(lower, upper)| lower > upper) {
            self.ray = Some(Vec::new());
            return Status::Infeasible;
        }
        let mut is_perturbed = false;
        let status = self.iterate(limits, &mut is_perturbed);
        if is_perturbed {
            self.cost.copy_from_slice(&self.true_cost);
            self.recompute_reduced_costs();
            self.recompute_activities();
        }
        if status == Status::Failed {
            self.clear_basis();
            self.state.value.fill(0.0);
            self.state.objective = 0.0;
        }
        status
    }

    fn iterate(&mut self, limits: Limits, is_perturbed: &mut bool) -> Status {
        let last_pivot = self.pivots.saturating_add(limits.pivots as u64);
        let cutoff = limits.cutoff * self.cost_scale;
        let (mut stalled, mut best, mut repairs, mut cleanups) = (0, f64::NEG_INFINITY, 0, 0);
        self.hold_nonbasic();
        loop {
            if !self.state.objective.is_finite() || repairs > 20 {
                return Status::Failed;
            }
            let is_cut_off = self.state.objective > cutoff && !self.touches_box();
            let Some(leaving) = (if is_cut_off { None } else { self.choose_leaving() }) else {
                if (*is_perturbed || self.state.drift >= DRIFT) && cleanups < 5 {
                    cleanups += 1;
                    *is_perturbed = false;
                    self.cost.copy_from_slice(&self.true_cost);
                    self.refresh();
                    continue;
                }
                return match (is_cut_off, self.touches_box()) {
                    (true, _) => Status::Cutoff,
                    (false, true) => Status::OnBox,
                    (false, false) => Status::Optimal,
                };
            };
            if self.pivots >= last_pivot {
                return Status::PivotLimit;
            }
            let shortfall = self.shortfall(leaving);
            self.compute_pivot_row(leaving);
            match self.choose_entering(shortfall) {
                Ratio::Enter { variable, flips } => {
                    if !self.step(leaving, shortfall, variable, flips) {
                        repairs += 1;
                        self.reinvert();
                    } else if self.state.updates > 200 + 2 * self.state.basic.len() {
                        self.reinvert();
                    }
                }
                Ratio::Endless if self.box_blocks_ray() => {
                    if self.box_size >= LARGEST_BOX {
                        return Status::Failed;
                    }
                    self.box_size *= 100.0;
                    self.hold_nonbasic();
                }
                Ratio::Endless if self.state.updates > 0 && shortfall.abs() < DOUBTFUL_SHORTFALL => {
                    repairs += 1;
                    self.reinvert();
                }
                Ratio::Endless => {
                    self.record_ray(leaving, shortfall.signum());
                    return Status::Infeasible;
                }
            }
            stalled += 1;
            if self.state.objective > best + RELATIVE_PROGRESS * self.state.objective.abs() + ABSOLUTE_PROGRESS {
                (stalled, best) = (0, self.state.objective);
            } else if stalled >= STALL {
                self.perturb();
                (stalled, best, *is_perturbed) = (0, f64::NEG_INFINITY, true);
            }
        }
    }

    /// One pivot. Refused, and false, if the pivot's row and column disagree: the inverse has decayed.
    fn step(&mut self, leaving: usize, shortfall: f64, entering: usize, flips: usize) -> bool {
        let width = self.column_count();
        let pivot = self.pivot(entering);
        self.compute_direction(entering);
        if self.state.updates > 0
            && (self.pivot_by_column(leaving, entering) - pivot).abs() > PIVOT_AGREEMENT * pivot.abs()
        {
            return false;
        }
        let ratio = self.state.reduced[entering] / pivot;
        // A reduced cost of the wrong sign within the tolerance counts as zero.
        let ratio = if ratio * shortfall > 0.0 { ratio } else { 0.0 };
        if ratio != 0.0 {
            add_multiple(&mut self.state.reduced, -ratio, &self.scratch.pivot_row);
            for (&row, response) in self.state.binding.iter().zip(&self.scratch.response) {
                self.state.reduced[width + row] -= ratio * response;
            }
        }
        (self.state.reduced[entering], self.state.reduced[leaving]) = (0.0, ratio);
        for at in 0..flips {
            let variable = self.scratch.breakpoints[at].variable;
            let side = &mut self.state.side[variable];
            *side = if *side == Side::Lower { Side::Upper } else { Side::Lower };
            self.hold(variable);
        }
        self.exchange(leaving, if shortfall > 0.0 { Side::Lower } else { Side::Upper }, entering, pivot);
        self.hold(leaving);
        self.settle();
        self.pivots += 1;
        self.state.updates += 1;
        self.state.drift += 1;
        true
    }

    fn pivot_by_column(&self, leaving: usize, entering: usize) -> f64 {
        let response = |column: usize| match self.state.side[column] {
            Side::Basic => self.scratch.direction[self.state.position[column] as usize],
            _ => f64::from(column == entering),
        };
        match leaving.checked_sub(self.column_count()) {
            Some(row) => self.rows[row].iter().map(|&(column, value)| value * response(column as usize)).sum(),
            None => response(leaving),
        }
    }

    /// Moves a column to its side. A row follows when the point is settled.
    #[inline]
    fn hold(&mut self, variable: usize) {
        if variable < self.column_count() {
            self.move_column(variable, self.held_value(variable));
        }
    }

    /// Holds each variable that is not basic at the side that makes it dual feasible.
    fn hold_nonbasic(&mut self) {
        for variable in 0..self.lower.len() {
            let (side, reduced) = (self.state.side[variable], self.state.reduced[variable]);
            if side == Side::Basic {
                continue;
            }
            let (has_lower, has_upper) = (self.lower[variable].is_finite(), self.upper[variable].is_finite());
            // Sending a variable to the box is drastic, so it takes more than noise.
            let threshold = |has_bound| if has_bound { 2.0 * DUAL_TOLERANCE } else { 100.0 * DUAL_TOLERANCE };
            self.state.side[variable] = match side {
                _ if reduced > threshold(has_lower) => Side::Lower,
                _ if reduced < -threshold(has_upper) => Side::Upper,
                Side::Upper if has_upper => Side::Upper,
                _ if has_lower => Side::Lower,
                _ if has_upper => Side::Upper,
                _ => Side::Zero,
            };
            self.hold(variable);
        }
        self.settle();
    }

    fn refresh(&mut self) {
        self.recompute_reduced_costs();
        self.recompute_activities();
        self.state.drift = 0;
        self.hold_nonbasic();
    }

    fn reinvert(&mut self) {
        self.invert(self.state.basic.clone(), self.state.binding.clone());
        self.recompute_activities();
        self.hold_nonbasic();
    }

    fn nonbasic(&self) -> impl Iterator<Item = usize> {
        (0..self.lower.len()).filter(|&variable| self.state.side[variable] != Side::Basic)
    }

    fn touches_box(&self) -> bool {
        self.nonbasic().any(|variable| self.is_on_box(variable) && self.state.reduced[variable].abs() > DUAL_TOLERANCE)
    }

    fn box_blocks_ray(&self) -> bool {
        self.nonbasic().any(|variable| self.is_on_box(variable) && self.pivot(variable).abs() > NEGLIGIBLE_PIVOT)
    }

    fn record_ray(&mut self, leaving: usize, sign: f64) {
        let binding = self.state.binding.iter().zip(&self.scratch.response);
        let mut ray: Vec<(usize, f64)> = binding.map(|(&row, response)| (row, -sign * response)).collect();
        ray.extend(leaving.checked_sub(self.column_count()).map(|row| (row, sign)));
        self.ray = Some(ray);
    }

    /// Breaks ties among the reduced costs by small, reproducible changes to the costs.
    fn perturb(&mut self) {
        let width = self.column_count();
        for variable in 0..self.lower.len() {
            let sign = match self.state.side[variable] {
                Side::Lower => 1.0,
                Side::Upper => -1.0,
                Side::Basic | Side::Zero => continue,
            };
            let hash = (variable as u64 + self.pivots).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let hash = (hash ^ (hash >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let change = sign * PERTURBATION * (1.0 + (hash >> 40) as f64 / f64::from(1 << 24));
            self.state.reduced[variable] += change;
            match variable.checked_sub(width) {
                Some(row) => scatter(&mut self.cost, change, &self.rows[row]),
                None => self.cost[variable] += change,
            }
        }
        self.recompute_activities();
    }
}
