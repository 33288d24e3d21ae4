//! The best values of the side variables for one value of the block.

use std::cell::RefCell;
use std::collections::HashSet;

use misdp_model::tolerance::{FINEST_ROW, NEARLY_WHOLE};
use misdp_model::{Domain, Model, Var};
use misdp_structure::{Interval, hash};
use misdp_tree::{BoundKind, Category, Outcome, Refusal, Search, Status, Visit};

use crate::Remainder;

/// The nodes that a solve gets for a heuristic's value of the block.
const QUICK_NODES: u64 = 50;
const MOST_REMEMBERED: usize = 100_000;

/// Solves a small model on one thread, within the search's limits and a node limit.
pub type Solve = fn(&Search<'_>, &Model, Option<u64>) -> Option<Outcome>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// The value is a heuristic's, and the search will meet it again if it matters.
    Quick,
    /// The search drops the value afterwards.
    Thorough,
}

pub(crate) struct Completer<'a> {
    pub(crate) remainder: &'a Remainder,
    pub(crate) solve: Solve,
    /// Hashes of the values that a heuristic has had solved.
    pub(crate) tried: &'a RefCell<HashSet<u64>>,
}

impl Completer<'_> {
    /// Offers the completed point, and returns a bound on all solutions with this value of the block.
    pub(crate) fn complete(&self, point: Vec<f64>, effort: Effort, visit: &Visit<'_>) -> f64 {
        let _timer = visit.time(Category::Stage, "side variables");
        if self.remainder.is_explicit {
            let Some(solution) = self.remainder.complete_explicitly(point.clone()) else { return f64::INFINITY };
            if visit.cost(&solution) >= visit.incumbent_cost() || visit.offer(&solution).is_ok() {
                return visit.cost(&solution);
            }
            // Only an integer that was rounded leniently could do better.
            if !self.remainder.variables.iter().any(|variable| self.remainder.is_integer(variable)) {
                return f64::INFINITY;
            }
        }
        if effort == Effort::Quick && !self.is_new(&point) {
            return f64::NEG_INFINITY;
        }
        self.solve_for_sides(&point, effort, visit).unwrap_or(f64::NEG_INFINITY)
    }

    fn is_new(&self, point: &[f64]) -> bool {
        let mut tried = self.tried.borrow_mut();
        if tried.len() >= MOST_REMEMBERED {
            tried.clear();
        }
        tried.insert(hash(point.iter().map(|value| value.to_bits())))
    }

    fn solve_for_sides(&self, point: &[f64], effort: Effort, visit: &Visit<'_>) -> Option<f64> {
        let mut model = self.remainder.model.clone();
        for (index, value) in model.rounded(point).into_iter().enumerate() {
            if self.remainder.position(index).is_none() {
                let fixed = if model.domains()[index].is_integer() { Domain::integer } else { Domain::real };
                model.set_domain(Var::from_index(index), fixed(value, value)).ok()?;
            }
        }
        let outcome = (self.solve)(visit, &model, (effort == Effort::Quick).then_some(QUICK_NODES))?;
        if effort == Effort::Thorough && outcome.bound_kind() == BoundKind::Numerical {
            visit.mark_numerical();
        }
        let refusal = outcome.solution().and_then(|solution| visit.offer(solution).err());
        if outcome.status() == Status::Infeasible || refusal == Some(Refusal::Final) {
            return Some(f64::INFINITY);
        }
        Some(model.sense().sign() * outcome.bound()?)
    }
}

impl Remainder {
    /// Moves each side variable as far as its rows let it go the way that it prefers. `None` if they leave it no value.
    pub(crate) fn complete_explicitly(&self, mut point: Vec<f64>) -> Option<Vec<f64>> {
        let own_bounds = |index: usize| {
            let domain = self.model.domains()[index];
            Interval { lower: domain.lower(), upper: domain.upper() }
        };
        let mut allowed: Vec<Interval> = self.variables.iter().map(|variable| own_bounds(variable.index)).collect();
        let mut sizes = vec![0.0_f64; allowed.len()];
        for row in &self.rows {
            let (position, coefficient) = row.side_terms[0];
            let terms = row.core_terms.iter().map(|&(variable, factor)| factor * point[variable.index()]);
            let left = row.sides.shifted(-terms.clone().sum::<f64>());
            let ends = Interval { lower: left.lower / coefficient, upper: left.upper / coefficient };
            allowed[position] = allowed[position].meet(ends.scaled_ends(coefficient));
            sizes[position] = sizes[position].max(terms.map(f64::abs).sum::<f64>() / coefficient.abs());
        }
        for ((variable, mut allowed), size) in self.variables.iter().zip(allowed).zip(sizes) {
            if self.is_integer(variable) {
                let lenient = allowed.widened(NEARLY_WHOLE * size.max(1.0));
                allowed = Interval { lower: lenient.lower.ceil(), upper: lenient.upper.floor() };
            }
            if allowed.lower - allowed.upper > FINEST_ROW * size {
                return None;
            }
            let Interval { lower, upper } = own_bounds(variable.index);
            point[variable.index] = variable.cheap_end(allowed).max(lower).min(upper) + 0.0;
        }
        Some(point)
    }
}
