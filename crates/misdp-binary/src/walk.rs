//! A point that moves by chains of flips. The rows follow each flip at once, the costs only when a chain is kept.

use misdp_tree::Random;
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::program::Program;

/// A repair compares at most this many flips that help its row, and fewer if they are in many rows.
const MOST_CANDIDATES: usize = 24;
const MOST_INCIDENCES: usize = 120;
/// Changes of the violation that differ by less are equal, and the cost decides.
const SAME_VIOLATION: f64 = 1e-9;
/// Updating this many costs takes about as long as looking at one row.
const COSTS_PER_WORK: usize = 16;
const NOWHERE: usize = usize::MAX;

pub(crate) struct Walk {
    pub(crate) point: Vec<bool>,
    /// The cost, and what each variable adds to it if it is 1, before the chain.
    pub(crate) cost: f64,
    field: Vec<f64>,
    activities: Vec<f64>,
    violated: Vec<usize>,
    /// For each row, its position among the violated ones.
    positions: Vec<usize>,
    /// How much each row's violation counts.
    pub(crate) weights: Vec<f64>,
    chain: Vec<usize>,
    is_in_chain: Vec<bool>,
    /// What the chain adds to the cost.
    pub(crate) change: f64,
    /// The rows looked at so far.
    pub(crate) work: usize,
}

impl Walk {
    pub(crate) fn new(program: &Program, start: &[bool]) -> Self {
        let rows = program.rows.len();
        let mut walk = Self {
            point: vec![false; start.len()],
            cost: 0.0,
            field: program.linear_costs.clone(),
            activities: vec![0.0; rows],
            violated: Vec::new(),
            positions: vec![NOWHERE; rows],
            weights: vec![1.0; rows],
            chain: Vec::new(),
            is_in_chain: vec![false; start.len()],
            change: 0.0,
            work: rows,
        };
        (0..rows).for_each(|row| walk.record(program, row));
        for (variable, &value) in start.iter().enumerate() {
            if program.fixed[variable].unwrap_or(value) {
                walk.extend(program, variable);
                walk.keep(program);
            }
        }
        walk
    }

    pub(crate) fn violated(&self) -> &[usize] {
        &self.violated
    }

    pub(crate) fn chain_length(&self) -> usize {
        self.chain.len()
    }

    #[inline]
    fn direction(&self, variable: usize) -> f64 {
        if self.point[variable] { -1.0 } else { 1.0 }
    }

    #[inline]
    fn record(&mut self, program: &Program, row: usize) {
        let is_violated = program.rows[row].violation(self.activities[row]) > 0.0;
        let position = self.positions[row];
        if is_violated && position == NOWHERE {
            self.positions[row] = self.violated.len();
            self.violated.push(row);
        } else if !is_violated && position != NOWHERE {
            self.violated.swap_remove(position);
            if let Some(&moved) = self.violated.get(position) {
                self.positions[moved] = position;
            }
            self.positions[row] = NOWHERE;
        }
    }

    fn flip(&mut self, program: &Program, variable: usize) {
        let direction = self.direction(variable);
        for incidence in &program.incidences[variable] {
            self.activities[incidence.row] += direction * program.contribution(incidence, &self.point);
            self.record(program, incidence.row);
        }
        self.point[variable] ^= true;
        self.work += 1 + program.sizes[variable];
    }

    /// What one more flip would add to the cost.
    #[inline]
    pub(crate) fn cost_of_flip(&self, program: &Program, variable: usize) -> f64 {
        let pair_costs = program.pair_costs(variable);
        let of_chain: f64 = self.chain.iter().map(|&flipped| self.direction(flipped) * pair_costs[flipped]).sum();
        self.direction(variable) * (self.field[variable] - of_chain)
    }

    /// What one more flip would add to the weighted violation.
    fn violation_of_flip(&self, program: &Program, variable: usize) -> f64 {
        let direction = self.direction(variable);
        let changes = program.incidences[variable].iter().map(|incidence| {
            let (limits, before) = (&program.rows[incidence.row], self.activities[incidence.row]);
            let after = before + direction * program.contribution(incidence, &self.point);
            self.weights[incidence.row] * (limits.violation(after) - limits.violation(before))
        });
        changes.sum()
    }

    /// Adds a flip to the chain.
    pub(crate) fn extend(&mut self, program: &Program, variable: usize) {
        self.change += self.cost_of_flip(program, variable);
        self.flip(program, variable);
        self.chain.push(variable);
        self.is_in_chain[variable] = true;
    }

    /// The flip outside the chain that helps this violated row and does the least harm to the others. Of equals it is
    /// the cheapest, after each cost has been moved by up to `noise`.
    pub(crate) fn repair_of(
        &mut self,
        program: &Program,
        row: usize,
        noise: f64,
        random: &mut Random,
    ) -> Option<usize> {
        let (limits, activity) = (&program.rows[row], self.activities[row]);
        let violation = limits.violation(activity);
        let (before, after) = limits.members.split_at(random.random_range(0..limits.members.len() as u32) as usize);
        let mut best = None;
        let (mut least_violation, mut least_cost) = (f64::INFINITY, f64::INFINITY);
        let (mut candidates, mut incidences) = (0, 0);
        for &(variable, position) in after.iter().chain(before) {
            let variable = variable as usize;
            let own = &program.incidences[variable][position as usize];
            let shift = self.direction(variable) * program.contribution(own, &self.point);
            self.work += 1 + own.products.len();
            let helps = limits.violation(activity + shift) < violation;
            if !helps || self.is_in_chain[variable] || program.fixed[variable].is_some() {
                continue;
            }
            let harm = self.violation_of_flip(program, variable);
            if harm < least_violation + SAME_VIOLATION {
                let cost = self.cost_of_flip(program, variable) + noise * random.random::<f64>();
                if harm < least_violation - SAME_VIOLATION || cost < least_cost {
                    (best, least_violation, least_cost) = (Some(variable), harm, cost);
                }
            }
            candidates += 1;
            incidences += program.sizes[variable];
            if candidates == MOST_CANDIDATES || (candidates > 1 && incidences >= MOST_INCIDENCES) {
                break;
            }
        }
        self.work += incidences + candidates;
        best
    }

    /// A random variable of a row, unless that may not flip.
    pub(crate) fn any_of(&self, program: &Program, row: usize, random: &mut Random) -> Option<usize> {
        let variable = program.rows[row].members.choose(random)?.0 as usize;
        (!self.is_in_chain[variable] && program.fixed[variable].is_none()).then_some(variable)
    }

    /// Makes the chain's point the walk's.
    pub(crate) fn keep(&mut self, program: &Program) {
        while let Some(variable) = self.chain.pop() {
            let direction = -self.direction(variable);
            for (sum, cost) in self.field.iter_mut().zip(program.pair_costs(variable)) {
                *sum += direction * cost;
            }
            self.is_in_chain[variable] = false;
            self.work += self.field.len() / COSTS_PER_WORK;
        }
        self.cost += std::mem::take(&mut self.change);
    }

    /// Takes the chain back.
    pub(crate) fn undo(&mut self, program: &Program) {
        while let Some(variable) = self.chain.pop() {
            self.flip(program, variable);
            self.is_in_chain[variable] = false;
        }
        self.change = 0.0;
    }
}
