//! Bound propagation through rows, diagonals and 2 by 2 minors. Every derived bound holds in exact arithmetic.

use std::collections::VecDeque;

use crate::affine::{Affine, cells};
use crate::bounds::Kind;
use crate::minors::Minors;
use crate::pace::Pace;
use crate::rows::Range;
use crate::{Bounds, Infeasible, Problem};

/// Unbounded variables can push each other for ever, so each constraint is visited this often on average, at most.
const MOST_VISITS: usize = 12;

/// Whose bounds moved since the box was last propagated.
#[derive(Debug, Clone, Copy)]
pub enum Changed<'a> {
    All,
    Variables(&'a [usize]),
}

/// A problem's constraints, indexed by variable. Threads can share one.
pub struct Propagator {
    rows: Vec<Range>,
    blocks: Vec<Minors>,
    objective: Affine,
    integer: Vec<bool>,
    /// For each variable, its rows, and its blocks numbered after the rows.
    watchers: Vec<Vec<u32>>,
}

impl Propagator {
    pub fn new(problem: &Problem) -> Self {
        let relaxation = &problem.relaxation;
        let rows = relaxation.rows().iter().map(Range::from_row).collect();
        let blocks = relaxation.blocks().iter().map(|block| Minors::new(block.order(), &cells(block))).collect();
        let terms = relaxation.objective().iter().copied().enumerate().filter(|term| term.1 != 0.0).collect();
        Self::from_parts(rows, blocks, Affine { constant: relaxation.offset(), terms }, problem.integer.clone())
    }

    pub(crate) fn from_parts(rows: Vec<Range>, blocks: Vec<Minors>, objective: Affine, integer: Vec<bool>) -> Self {
        let mut watchers = vec![Vec::new(); integer.len()];
        for (index, row) in rows.iter().enumerate() {
            row.sum.terms.iter().for_each(|term| watchers[term.0].push(index as u32));
        }
        for (index, block) in blocks.iter().enumerate() {
            block.variables().for_each(|variable| watchers[variable].push((rows.len() + index) as u32));
        }
        watchers.iter_mut().for_each(Vec::dedup);
        Self { rows, blocks, objective, integer, watchers }
    }

    /// Shrinks the box without losing a solution.
    pub fn propagate(&self, bounds: &mut Bounds, changed: Changed<'_>) -> Result<(), Infeasible> {
        self.propagate_until(bounds, changed, &|| false)
    }

    /// As [`propagate`](Self::propagate), but it leaves the rest undone once `should_stop` says so.
    pub fn propagate_until(
        &self,
        bounds: &mut Bounds,
        changed: Changed<'_>,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<(), Infeasible> {
        let mut pace = Pace::new(should_stop);
        let count = self.rows.len() + self.blocks.len();
        let mut agenda = Agenda {
            rows: VecDeque::new(),
            blocks: VecDeque::new(),
            waiting: vec![false; count],
            row_count: self.rows.len(),
        };
        match changed {
            Changed::All if bounds.lower.iter().zip(&bounds.upper).any(|(lower, upper)| lower > upper) => {
                return Err(Infeasible);
            }
            Changed::All => (0..count).for_each(|constraint| agenda.add(constraint)),
            Changed::Variables(variables) => {
                variables.iter().for_each(|&variable| agenda.add_all(&self.watchers[variable]))
            }
        }
        let kind = |variable: usize| Some(Kind::of(self.integer[variable]));
        for _ in 0..MOST_VISITS * (count + 10) {
            let Some(constraint) = agenda.next() else { break };
            let work = match self.rows.get(constraint) {
                Some(row) => row.sum.terms.len(),
                None => self.blocks[constraint - self.rows.len()].entry_count(),
            };
            if pace.is_stopped_after(work) {
                break;
            }
            let mut wake = |variable: usize| agenda.add_all(&self.watchers[variable]);
            if let Some(row) = self.rows.get(constraint) {
                bounds.enforce(1.0, &row.sum, row.upper, kind, &mut wake)?;
                bounds.enforce(-1.0, &row.sum, -row.lower, kind, &mut wake)?;
            } else {
                self.blocks[constraint - self.rows.len()].enforce(bounds, &self.integer, &mut wake)?;
            }
        }
        Ok(())
    }

    /// Drops integer values that cost more than `cutoff` whatever the other variables do, and lists the variables.
    pub fn apply_cutoff(&self, bounds: &mut Bounds, cutoff: f64, changed: &mut Vec<usize>) -> Result<(), Infeasible> {
        let kind = |variable: usize| self.integer[variable].then_some(Kind::Integer);
        bounds.enforce(1.0, &self.objective, cutoff, kind, |variable| changed.push(variable))
    }

    /// Drops the values of continuous variables that cost more than `cutoff`.
    pub fn bound_by_cutoff(&self, bounds: &mut Bounds, cutoff: f64) -> Result<(), Infeasible> {
        let kind = |variable: usize| (!self.integer[variable]).then_some(Kind::Continuous);
        bounds.enforce(1.0, &self.objective, cutoff, kind, |_| {})
    }

    /// The least cost on the box.
    pub fn least_cost(&self, bounds: &Bounds) -> f64 {
        let exact = bounds.exact_least(1.0, &self.objective, None).filter(|cost| cost.is_finite());
        exact.unwrap_or_else(|| bounds.least(1.0, &self.objective).safe())
    }
}

/// The constraints to visit. Rows are cheaper than blocks, and go first.
struct Agenda {
    rows: VecDeque<usize>,
    blocks: VecDeque<usize>,
    waiting: Vec<bool>,
    row_count: usize,
}

impl Agenda {
    fn add(&mut self, constraint: usize) {
        if !std::mem::replace(&mut self.waiting[constraint], true) {
            (if constraint < self.row_count { &mut self.rows } else { &mut self.blocks }).push_back(constraint);
        }
    }

    fn add_all(&mut self, constraints: &[u32]) {
        constraints.iter().for_each(|&constraint| self.add(constraint as usize));
    }

    fn next(&mut self) -> Option<usize> {
        let constraint = self.rows.pop_front().or_else(|| self.blocks.pop_front())?;
        self.waiting[constraint] = false;
        Some(constraint)
    }
}
