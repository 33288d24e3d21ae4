//! One run: repair a start until it is feasible, then anneal over chains that keep it so.
//!
//! Repairs weigh a row more each time it is found violated (Morris's breakout method). The temperature follows a falling
//! target for the chance of an uphill move, so the schedule needs no knowledge of the costs' units.

use misdp_tree::Random;
use rand::Rng;

use crate::program::Program;
use crate::walk::Walk;

/// A chain that has not closed after this many flips is taken back.
const LONGEST_CHAIN: usize = 24;
/// While no solution is known, a variable may flip again after a chain of at most this length.
const LONGEST_TENURE: usize = 8;
/// The targets for the chance of an uphill move at the start of a hot run, of a cool one, and at the end.
const HOT: f64 = 0.1;
const COOL: f64 = 0.01;
const FROZEN: f64 = 5e-4;
/// After this share of a run, no move goes uphill.
const END_OF_COOLING: f64 = 0.95;
/// The temperature falls by this share after an uphill move that was certain, and rises after one below the target.
const FEEDBACK: f64 = 0.02;
/// The first temperature, as a share of the first uphill move.
const FIRST_TEMPERATURE: f64 = 0.1;
/// The costs of repairs are blurred by this many temperatures.
const NOISE: f64 = 3.0;
/// The work between two updates of the schedule.
const STRETCH: usize = 2000;

/// How much of its start a run forgets.
#[derive(Clone, Copy)]
pub(crate) enum Heat {
    Hot,
    Cool,
}

pub(crate) struct Run {
    walk: Walk,
    length: usize,
    first_share: f64,
    temperature: Option<f64>,
    /// The best solution so far, and its cost.
    pub(crate) best: Option<(Vec<bool>, f64)>,
}

impl Run {
    /// A run that ends after `length` units of work.
    pub(crate) fn new(program: &Program, start: &[bool], heat: Heat, length: usize) -> Self {
        let first_share = match heat {
            Heat::Hot => HOT,
            Heat::Cool => COOL,
        };
        Self { walk: Walk::new(program, start), length, first_share, temperature: None, best: None }
    }

    pub(crate) fn work(&self) -> usize {
        self.walk.work
    }

    pub(crate) fn is_over(&self) -> bool {
        self.walk.work >= self.length
    }

    /// Goes on for this much work, or to the end.
    pub(crate) fn advance(&mut self, program: &Program, work: usize, random: &mut Random) {
        let end = self.length.min(self.walk.work + work);
        while self.walk.work < end {
            let progress = self.walk.work as f64 / self.length as f64;
            let share = self.first_share * (FROZEN / self.first_share).powf(progress);
            if progress > END_OF_COOLING {
                self.temperature = Some(0.0);
            }
            let pause = self.walk.work + STRETCH;
            while self.walk.work < pause {
                self.walk.work += 1;
                if !self.walk.violated().is_empty() {
                    self.repair(program, random);
                } else if !program.free.is_empty() {
                    self.try_chain(program, share, random);
                }
                self.remember();
            }
        }
    }

    fn remember(&mut self) {
        let Walk { point, cost, .. } = &self.walk;
        if self.walk.violated().is_empty() && self.best.as_ref().is_none_or(|best| *cost < best.1) {
            self.best = Some((point.clone(), *cost));
        }
    }

    /// Makes a few flips towards feasibility.
    fn repair(&mut self, program: &Program, random: &mut Random) {
        let walk = &mut self.walk;
        for _ in 0..random.random_range(2..=LONGEST_TENURE) {
            let Some(row) = pick(walk.violated(), random) else { break };
            walk.weights[row] += 1.0;
            // A product needs two flips, of which the first does not help yet.
            if let Some(variable) =
                walk.repair_of(program, row, 0.0, random).or_else(|| walk.any_of(program, row, random))
            {
                walk.extend(program, variable);
            }
        }
        walk.keep(program);
        if walk.violated().is_empty() {
            walk.weights.fill(1.0);
        }
    }

    /// Flips a random variable, repairs what that breaks, and keeps the chain by Metropolis's rule.
    fn try_chain(&mut self, program: &Program, share: f64, random: &mut Random) {
        let walk = &mut self.walk;
        let noise = NOISE * self.temperature.unwrap_or(0.0);
        let mut next = pick(&program.free, random);
        while let Some(variable) = next.filter(|_| walk.chain_length() < LONGEST_CHAIN) {
            walk.extend(program, variable);
            next = pick(walk.violated(), random).and_then(|row| walk.repair_of(program, row, noise, random));
        }
        let change = walk.change;
        if walk.violated().is_empty() && self.accepts(change, share, random) {
            self.walk.keep(program);
        } else {
            self.walk.undo(program);
        }
    }

    fn accepts(&mut self, change: f64, share: f64, random: &mut Random) -> bool {
        if change <= 0.0 {
            return true;
        }
        let temperature = self.temperature.get_or_insert(FIRST_TEMPERATURE * change);
        let chance = (-change / *temperature).exp();
        *temperature *= 1.0 + FEEDBACK * (share - chance) / share.max(chance).sqrt();
        random.random::<f64>() < chance
    }
}

#[inline]
fn pick(items: &[usize], random: &mut Random) -> Option<usize> {
    (!items.is_empty()).then(|| items[random.random_range(0..items.len() as u32) as usize])
}
