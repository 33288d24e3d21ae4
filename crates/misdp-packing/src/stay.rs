//! One thread's stay at a node: what it knows beside the node, and how it finds solutions.

use misdp_binary::Improver;
use misdp_remainder::Effort;
use misdp_structure::Interval;
use misdp_tree::{Category, Random, Visit};
use rand::SeedableRng;

use crate::heuristic::Heuristic;
use crate::packer::Packer;
use crate::problem::{Extension, Packing};
use crate::relaxation::Relaxation;

/// What a step of the engine takes. A clock would make runs differ.
const NANOSECONDS_PER_ENTRY: f64 = 30.0;
const NANOSECONDS_PER_TRIPLE: f64 = 0.1;
/// The first solution is worth a share of this many steps, and of one more for every so many points.
const STEPS_BEFORE_THE_ROOT: usize = 10;
const POINTS_PER_STEP: usize = 20;

pub(crate) struct Stay<'a> {
    pub(crate) packer: &'a Packer<'a>,
    pub(crate) extension: Option<&'a Extension<'a>>,
    /// What the side variables can cost.
    pub(crate) side_costs: Interval,
    /// A bound from this value up shows the node to be infeasible.
    pub(crate) ceiling: f64,
    pub(crate) improver: &'a mut Improver,
}

impl<'a> Stay<'a> {
    pub(crate) fn new(
        packer: &'a Packer<'a>,
        extension: Option<&'a Extension<'a>>,
        improver: &'a mut Improver,
    ) -> Self {
        let side_costs = extension.map_or(Interval::at(0.0), Extension::costs);
        Self { packer, extension, side_costs, ceiling: packer.ceiling + side_costs.upper, improver }
    }

    /// Whether the packing is the new incumbent; `None` if the checker refuses it.
    pub(crate) fn offer(&self, packing: &Packing, effort: Effort, visit: &Visit<'_>) -> Option<bool> {
        let point = self.packer.point_of(packing);
        match self.extension {
            Some(extension) => Some(extension.offer(point, effort, visit)),
            None => visit.offer(&point).ok(),
        }
    }

    /// Gives the ejection chains their share of these steps of the engine.
    pub(crate) fn earn(&mut self, steps: usize, order: usize, visit: &Visit<'_>) {
        let order = order as f64;
        let step = (NANOSECONDS_PER_ENTRY + NANOSECONDS_PER_TRIPLE * order) * order * order;
        self.improver.earn(steps as f64 * step, visit);
    }

    /// Rounds the relaxation, or starts from nothing, and searches from there.
    pub(crate) fn improve(&mut self, relaxation: Option<&Relaxation<'_>>, effort: f64, visit: &mut Visit<'_>) {
        if !visit.options().heuristics {
            return;
        }
        if let Some(reading) = self.packer.reading().filter(|_| self.extension.is_none()) {
            if relaxation.is_none() {
                let points = self.packer.points();
                self.earn(STEPS_BEFORE_THE_ROOT + points / POINTS_PER_STEP, points, visit);
            }
            let relaxed = || relaxation.map(|relaxation| self.packer.relaxed_point(relaxation));
            return self.improver.spend(reading, &relaxed, visit);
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
