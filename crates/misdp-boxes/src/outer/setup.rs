//! What all threads share: the presolved problem, its linear part, and the separators of its blocks.

use std::sync::OnceLock;

use misdp_relax::{Relaxation, Row, SafeBound};

use super::connectivity::Connectivity;
use super::cut::Domains;
use super::dual_fixing::pushed_variables;
use super::ladder::{Ladder, find_ladders};
use super::spectral::Spectral;
use crate::general::General;
use misdp_presolve::{Bounds, Changed, Problem, Propagator};

/// The strategy.
pub struct Outer {
    /// The presolved problem, and the strategy for the nodes that linear programs cannot settle.
    pub general: General,
    /// The presolved problem with the ladders' variables for "none" after its own.
    pub(super) problem: Problem,
    pub(super) propagator: Propagator,
    pub(super) ladders: Vec<Ladder>,
    /// For each variable in a ladder: the ladder, and its place there.
    pub(super) rungs: Vec<Option<(usize, usize)>>,
    /// The integer variables in no ladder.
    pub(super) loners: Vec<usize>,
    /// The root's bounds. Every cut is valid within them.
    pub(super) bounds: Bounds,
    pub(super) integers: Vec<usize>,
    /// Continuous variables that nothing keeps from one of their bounds, and that bound.
    pushed: Vec<(usize, f64)>,
    pub(super) linear: Relaxation,
    pub(super) connectivity: Vec<Connectivity>,
    pub(super) spectral: Vec<Spectral>,
    /// Whether a continuous variable that is not fixed occurs in a block.
    pub(super) is_mixed: bool,
    /// The root's last bound with the bounds for which it holds, for fixing variables as the cutoff falls.
    pub(super) root: OnceLock<(SafeBound, Bounds)>,
}

impl Outer {
    pub fn new(general: General) -> Self {
        let (extended, ladders) = find_ladders(general.problem());
        let problem = &extended;
        let mut rungs = vec![None; problem.integer.len()];
        for (index, ladder) in ladders.iter().enumerate() {
            ladder.rungs.iter().enumerate().for_each(|(place, &rung)| rungs[rung] = Some((index, place)));
        }
        let mut bounds = problem.bounds();
        let pushed = pushed_variables(problem);
        pushed.iter().for_each(|&(variable, value)| bounds.fix(variable, value));
        let unpropagated = bounds.clone();
        if Propagator::new(problem).propagate(&mut bounds, Changed::All).is_err() {
            // The search will prove it again.
            bounds = unpropagated;
        }
        let mut linear = Relaxation::new();
        linear.set_offset(problem.relaxation.offset());
        for (variable, &cost) in problem.relaxation.objective().iter().enumerate() {
            linear.add_variable(cost, bounds.lower[variable], bounds.upper[variable]);
        }
        problem.relaxation.rows().iter().for_each(|row| linear.add_row(in_whole_numbers(row)));
        let domains = Domains { lower: &bounds.lower, upper: &bounds.upper, integer: &problem.integer };
        let blocks = problem.relaxation.blocks();
        let connectivity = (0..blocks.len()).filter_map(|at| Connectivity::find(&problem.relaxation, at, domains));
        let connectivity = connectivity.collect();
        let is_mixed = (blocks.iter().flat_map(|block| block.terms()))
            .any(|(variable, _)| !problem.integer[variable] && !bounds.is_fixed(variable));
        // In the tree, propagating the blocks' minors costs more than the cuts that do the same.
        let propagator = Propagator::new(&Problem { relaxation: linear.clone(), integer: problem.integer.clone() });
        Self {
            loners: problem.integer_variables().filter(|&at| rungs[at].is_none()).collect(),
            is_mixed,
            connectivity,
            integers: problem.integer_variables().collect(),
            spectral: blocks.iter().enumerate().map(|(at, block)| Spectral::new(at, block, &problem.integer)).collect(),
            root: OnceLock::new(),
            pushed,
            linear,
            bounds,
            general,
            propagator,
            ladders,
            rungs,
            problem: extended,
        }
    }

    pub(super) fn relaxation(&self) -> &Relaxation {
        &self.problem.relaxation
    }

    pub(super) fn domains(&self) -> Domains<'_> {
        Domains { lower: &self.bounds.lower, upper: &self.bounds.upper, integer: &self.problem.integer }
    }

    /// The solution that stands for one of the model here.
    pub(super) fn restrict(&self, original: &[f64]) -> Vec<f64> {
        let mut point = self.general.presolved.restrict(original);
        self.pushed.iter().for_each(|&(variable, value)| point[variable] = value);
        point.resize(self.rungs.len(), 0.0);
        for ladder in &self.ladders {
            point[ladder.rungs[0]] = 1.0 - ladder.rungs[1..].iter().map(|&rung| point[rung]).sum::<f64>();
        }
        point
    }

    /// Whether the integer variables of the point are within the bounds.
    pub(super) fn holds(&self, bounds: &Bounds, point: &[f64]) -> bool {
        self.integers.iter().all(|&at| (bounds.lower[at]..=bounds.upper[at]).contains(&point[at].round()))
    }
}

/// Undoes presolve's scaling of a row if that makes its coefficients integers, so that it can take part in rounding.
fn in_whole_numbers(row: &Row) -> Row {
    let is_whole = |factor: &f64| row.terms().iter().all(|term| (term.1 * factor).fract() == 0.0);
    match (0..10).map(|power| f64::from(1 << power)).find(is_whole) {
        None | Some(1.0) => row.clone(),
        Some(factor) => Row::new(
            factor * row.lower(),
            row.terms().iter().map(|term| (term.0, factor * term.1)),
            factor * row.upper(),
        ),
    }
}
