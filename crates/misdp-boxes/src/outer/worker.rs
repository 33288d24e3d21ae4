//! One thread's linear program and what it has learnt, and its stay at one node.

use std::collections::HashSet;
use std::sync::Arc;

use misdp_ipm::InteriorPoint;
use misdp_relax::Rigor;
use misdp_simplex::Snapshot;

use super::Outer;
use super::pool::Pool;
use super::program::{Program, Start};
use super::spectral::Workspace;
use crate::pseudo_costs::PseudoCosts;
use misdp_presolve::Bounds;
use misdp_tree::Visit;

/// A value this near to an integer counts as one.
pub(super) const INTEGRALITY: f64 = 1e-7;

pub struct Worker {
    pub(super) program: Program,
    /// The start that `program` is still at, so that a child can go on from it.
    pub(super) loaded: Option<Arc<Start>>,
    /// The root's bounds, less what its reduced costs rule out at the cutoff `fixed_at`.
    pub(super) global: Bounds,
    pub(super) fixed_at: f64,
    pub(super) pool: Pool,
    pub(super) pseudo_costs: PseudoCosts,
    pub(super) snapshot: Snapshot,
    pub(super) workspace: Workspace,
    pub(super) conic: Option<crate::general::Worker>,
    pub(super) engine: InteriorPoint,
    /// Hashes of the integer points whose continuous variables were optimised.
    pub(super) completed: HashSet<u64>,
    pub(super) tally: Tally,
}

/// Counts that ration the work which may not pay.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub(super) dives: u64,
    pub(super) diving_pivots: u64,
    pub(super) branching_pivots: u64,
}

impl Worker {
    pub(super) fn new(outer: &Outer) -> Self {
        Self {
            program: Program::new(&outer.linear),
            loaded: None,
            global: outer.bounds.clone(),
            fixed_at: f64::INFINITY,
            pool: Pool::new(outer.bounds.lower.len()),
            pseudo_costs: PseudoCosts::new(outer.bounds.lower.len()),
            snapshot: Snapshot::default(),
            workspace: Workspace::default(),
            conic: None,
            engine: InteriorPoint::new(),
            completed: HashSet::new(),
            tally: Tally::default(),
        }
    }
}

/// A worker at a node.
pub(super) struct Stay<'a, 'v> {
    pub(super) outer: &'a Outer,
    pub(super) worker: &'a mut Worker,
    pub(super) visit: &'a mut Visit<'v>,
    pub(super) bounds: Bounds,
}

impl Stay<'_, '_> {
    pub(super) fn point(&self) -> &[f64] {
        self.worker.program.lp.values()
    }

    /// The fractional variables of the program's point with their values, and where its ladders can be split.
    pub(super) fn fractional(&self) -> impl Iterator<Item = (usize, f64)> {
        let (point, bounds) = (self.point(), &self.bounds);
        let inside =
            self.outer.loners.iter().filter(|&&at| bounds.lower[at] < point[at] && point[at] < bounds.upper[at]);
        let loners = inside.map(|&at| (at, point[at])).filter(|(_, value)| (value - value.round()).abs() > INTEGRALITY);
        loners.chain(self.outer.ladders.iter().filter_map(|ladder| ladder.split(point, INTEGRALITY)))
    }

    /// Records the rigour of a bound that is about to be used.
    pub(super) fn rely_on(&self, rigor: Rigor) {
        if rigor == Rigor::Numerical {
            self.visit.mark_numerical();
        }
    }
}
