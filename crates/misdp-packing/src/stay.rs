//! One thread's stay at a node: what it knows beside the node, and how it finds solutions.

use misdp_remainder::Effort;
use misdp_structure::Interval;
use misdp_tree::{Category, Random, Visit};
use rand::SeedableRng;

use crate::heuristic::Heuristic;
use crate::packer::Packer;
use crate::problem::{Extension, Packing};
use crate::relaxation::Relaxation;

pub(crate) struct Stay<'a> {
    pub(crate) packer: &'a Packer<'a>,
    pub(crate) extension: Option<&'a Extension<'a>>,
    /// What the side variables can cost.
    pub(crate) side_costs: Interval,
    /// A bound from this value up shows the node to be infeasible.
    pub(crate) ceiling: f64,
}

impl<'a> Stay<'a> {
    pub(crate) fn new(packer: &'a Packer<'a>, extension: Option<&'a Extension<'a>>) -> Self {
        let side_costs = extension.map_or(Interval::at(0.0), Extension::costs);
        Self { packer, extension, side_costs, ceiling: packer.ceiling + side_costs.upper }
    }

    /// Whether the packing is the new incumbent; `None` if the checker refuses it.
    pub(crate) fn offer(&self, packing: &Packing, effort: Effort, visit: &Visit<'_>) -> Option<bool> {
        let point = self.packer.point_of(packing);
        match self.extension {
            Some(extension) => Some(extension.offer(point, effort, visit)),
            None => visit.offer(&point).ok(),
        }
    }

    /// Rounds the relaxation, or starts from nothing, and searches from there.
    pub(crate) fn improve(&self, relaxation: Option<&Relaxation<'_>>, effort: f64, visit: &mut Visit<'_>) {
        if !visit.options().heuristics {
            return;
        }
        let mut timer = visit.time(Category::Heuristic, "rounding and tabu");
        let own = &self.packer.problem;
        // The search cannot see side variables, so it pays for their rows at the relaxation's prices.
        let priced = self.extension.filter(|extension| !extension.rows.is_empty()).map(|extension| {
            let guesses = || extension.rows.iter().map(|row| row.price).collect();
            let priced = own.priced(&extension.rows, &relaxation.map_or_else(guesses, Relaxation::mixed_multipliers));
            (Heuristic::new(&priced), priced)
        });
        let (heuristic, problem) = match &priced {
            Some((heuristic, priced)) => (heuristic, priced),
            None => (self.packer.heuristic.get_or_init(|| Heuristic::new(own)), own),
        };
        let point = relaxation.map(|relaxation| (relaxation.context.groups, relaxation.point()));
        let guide = point.as_ref().map(|(groups, point)| (*groups, point));
        let mut random = Random::from_rng(visit.random);
        let found = heuristic.run(problem, guide, effort, &|| visit.should_stop(), &mut random);
        if let Some(packing) = found.filter(|packing| own.cost_of(packing) + self.side_costs.lower < visit.cutoff()) {
            timer.yields((self.offer(&packing, Effort::Quick, visit) == Some(true)).into());
        }
    }
}
