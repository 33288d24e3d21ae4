//! The work at one node: propagate, bound, fix, and split.

use std::sync::Arc;

use misdp_binary::Improver;
use misdp_model::Model;
use misdp_model::lattice::common_step;
use misdp_remainder::{Core, Coverage, Effort, Explored, Relaxed, Role, SideRow};
use misdp_structure::Interval;
use misdp_structure::packing::{Form, Kind, NOISE};
use misdp_tree::{Category, Decision, Strategy, Verdict, Visit};

use crate::bound::Ending;
use crate::branch::Legacy;
use crate::cut::Context;
use crate::domain::Domain;
use crate::enumerate;
use crate::groups::Groups;
use crate::layout::Layout;
use crate::node::PackingNode;
use crate::packer::Packer;
use crate::problem::{Extension, MixedRow, Packing, Problem};
use crate::proof::Scribe;
use crate::propagate::propagate;
use crate::relaxation::Relaxation;
use crate::stay::Stay;

/// The effort of the local search before the root's relaxation, and at a node that is split.
const FIRST_EFFORT: f64 = 1.5;
const NODE_EFFORT: f64 = 0.3;
/// The caller's heuristic may cost more than a node. It runs when the splits reach a power of two, from this one on.
const FIRST_CALL: usize = 16;
/// A restated row is off by less than this share of the terms that went into it.
const ROW_ERROR: f64 = 10.0 * NOISE;

#[derive(Default)]
pub struct Worker {
    improver: Improver,
    /// The nodes that needed branching.
    splits: usize,
}

impl Strategy for Packer<'_> {
    type Node = PackingNode;
    type Worker = Worker;

    fn describe(&self) -> String {
        let Problem { points, anchors, class_rows, rows, root, .. } = &self.problem;
        let block = match self.embedding.layout.kind {
            Kind::Ternary => format!("ternary block on {} variables", points / 2),
            Kind::Products => format!("block of products, lifted to its {} binary variables", points - 1),
            Kind::Anchored if *anchors == 1 => format!("lifted block on {} binary variables", points - 1),
            Kind::Anchored => format!("packing block of {} points in {anchors} labelled classes", points - anchors),
            _ => format!("packing block of {points} points in at most {} classes", root.most_classes()),
        };
        format!("{block}, with {} class rows and {} other rows; ADMM engine", class_rows.len(), rows.len())
    }

    fn cost_step(&self) -> Option<f64> {
        common_step(self.problem.costs.iter().copied().chain([self.problem.class_cost]))
    }

    /// A solution from outside may pay for more classes than it uses.
    fn trimmed(&self, mut solution: Vec<f64>) -> Vec<f64> {
        if self.problem.class_cost > 0.0 {
            let trimmed = self.point_of(&self.packing_of(&solution));
            for variable in (0..solution.len()).filter(|&variable| self.embedding.variables[variable].is_some()) {
                solution[variable] = trimmed[variable];
            }
        }
        solution
    }

    fn root(&self) -> PackingNode {
        PackingNode { domain: self.problem.root.clone(), warm: None, symmetries: None, stand_in: None }
    }

    fn worker(&self) -> Worker {
        Worker::default()
    }

    fn process(&self, worker: &mut Worker, node: &PackingNode, visit: &mut Visit<'_>) -> Verdict<PackingNode> {
        self.explore(worker, node, None, visit).verdict
    }

    fn decisions(&self, node: &PackingNode) -> Vec<Decision> {
        self.decisions_of(&node.domain)
    }

    fn node_within(&self, decisions: &[Decision]) -> PackingNode {
        let domain = self.domain_within(decisions);
        let symmetries = (domain != self.problem.root).then(Vec::new);
        PackingNode { domain, warm: None, symmetries, stand_in: None }
    }

    fn contains(&self, node: &PackingNode, point: &[f64]) -> bool {
        let packing = self.known_optimum(node, point);
        node.domain.contains(&packing, self.problem.classes_paid(&packing))
    }
}

impl Core for Packer<'_> {
    type Row = MixedRow;

    fn is_whole(&self, model: &Model) -> bool {
        self.embedding.is_whole(model)
    }

    fn coverage(&self) -> Coverage {
        let role = |form: &Option<Form>| {
            let Some(form) = form else { return Role::Side };
            let reach = form.terms.iter().fold(Interval::at(form.constant), |reach, term| reach.with_optional(term.1));
            match form.terms.last() {
                Some(term) if term.0 == self.embedding.positions.classes() => Role::Private,
                _ => Role::Determined { range: reach, is_whole: form.rounded(0.0).is_some() },
            }
        };
        Coverage { blocks: self.embedding.blocks.clone(), roles: self.embedding.variables.iter().map(role).collect() }
    }

    fn translate(&self, row: &SideRow) -> MixedRow {
        let restated = self.embedding.restated(row.core_terms.iter().map(|term| (term.0.index(), term.1)));
        let (form, size) = restated.unwrap_or((Form::default(), f64::INFINITY));
        let on_pair = |&(symbol, coefficient): &(usize, f64)| {
            self.embedding.positions.pair(symbol).map(|(i, j)| (i, j, coefficient))
        };
        MixedRow {
            terms: form.terms.iter().filter_map(on_pair).collect(),
            side_terms: row.side_terms.clone(),
            sides: row.sides.shifted(-form.constant).widened(ROW_ERROR * size),
            price: row.price,
        }
    }

    fn explore(
        &self,
        worker: &mut Worker,
        node: &PackingNode,
        extension: Option<&Extension<'_>>,
        visit: &mut Visit<'_>,
    ) -> Explored<PackingNode> {
        self.work(worker, node, extension, None, visit)
    }
}

impl Packer<'_> {
    /// Under a proof the scribe propagates and fixes, and only its witness can say that the node is closed.
    pub(crate) fn work(
        &self,
        worker: &mut Worker,
        node: &PackingNode,
        extension: Option<&Extension<'_>>,
        mut scribe: Option<&mut Scribe<'_>>,
        visit: &mut Visit<'_>,
    ) -> Explored<PackingNode> {
        let problem = &self.problem;
        let mut stay = Stay::new(self, extension, &mut worker.improver);
        let optimum = visit.optimum_to_keep().map(|point| self.known_optimum(node, point));
        let mut legacy = Legacy { parent: node, domain: node.domain.clone(), warm: node.warm.clone(), optimum };
        if visit.depth() == 0 && !legacy.domain.is_empty() {
            if scribe.is_none() {
                visit.raise_bound(problem.floor() + stay.side_costs.lower);
            }
            stay.improve(None, FIRST_EFFORT, visit);
            if scribe.is_none() && visit.bound() >= visit.cutoff() {
                return Verdict::Closed(visit.bound()).into();
            }
        }
        loop {
            let timer = visit.time(Category::Stage, "propagation");
            let groups = match &mut scribe {
                Some(scribe) => scribe.propagate(&mut legacy.domain),
                None => propagate(problem, &mut legacy.domain),
            };
            drop(timer);
            self.audit(&legacy, "propagation", visit);
            let Some(groups) = groups else { return Verdict::Closed(f64::INFINITY).into() };
            let context = Context::new(problem, &groups, legacy.domain.most_classes(), extension);
            let layout = Layout::new(&context, &legacy.domain, legacy.warm.as_ref().map(|warm| warm.frame));
            let may_enumerate = visit.options().enumeration && extension.is_none() && scribe.is_none();
            if layout.pairs.is_empty() || (may_enumerate && enumerate::is_small(problem, &legacy.domain, &groups)) {
                return Verdict::Closed(stay.enumerate(&legacy.domain, &groups, visit)).into();
            }

            let optimum = legacy.optimum.as_ref().filter(|_| visit.optimum_to_keep().is_some());
            let mut relaxation = Relaxation::new(&context, &layout, &legacy.domain, legacy.warm.as_deref(), optimum);
            let ending = stay.tighten(&mut relaxation, &mut legacy.domain, scribe.as_deref_mut(), visit);
            if let Some(cut) = relaxation.faulty.take() {
                visit.fail_audit(format!("at depth {}, {cut:?} cut off the known optimum", visit.depth()));
            }
            self.audit(&legacy, "reduced-cost fixing", visit);
            match ending {
                Ending::Closed(bound) => return Verdict::Closed(bound).into(),
                Ending::Stopped => return Verdict::Stopped.into(),
                Ending::Shrunk | Ending::Stalled(_) => legacy.warm = Some(Arc::new(relaxation.warm())),
            }
            let Ending::Stalled(if_present) = ending else { continue };

            if scribe.as_mut().is_some_and(|scribe| !scribe.stays_open(&mut legacy.domain, visit)) {
                return Verdict::Closed(visit.bound()).into();
            }

            worker.splits += 1;
            stay.improve(Some(&relaxation), NODE_EFFORT, visit);
            let is_callers_turn = worker.splits >= FIRST_CALL && worker.splits.is_power_of_two() && extension.is_none();
            if is_callers_turn
                && visit.run_heuristic(|| self.relaxed_point(&relaxation))
                && let Some(incumbent) = visit.incumbent()
            {
                _ = visit.offer(&self.trimmed(incumbent));
            }
            if visit.bound() >= visit.cutoff() {
                return Verdict::Closed(visit.bound()).into();
            }
            if let Some((split, children)) = self.branch(&legacy, &context, &relaxation.point(), &if_present) {
                if let Some(scribe) = scribe {
                    scribe.split = Some(split);
                }
                let relaxed = extension.map(|_| Relaxed {
                    point: self.relaxed_point(&relaxation),
                    side_values: relaxation.side_values(),
                    multipliers: relaxation.mixed_multipliers(),
                    node: PackingNode { domain: legacy.domain.clone(), warm: legacy.warm.clone(), ..node.clone() },
                });
                return Explored { verdict: Verdict::Branched(children), relaxed };
            }
        }
    }

    /// The model's point for the relaxation's.
    pub(crate) fn relaxed_point(&self, relaxation: &Relaxation<'_>) -> Vec<f64> {
        let (of_point, point) = (&relaxation.context.groups.of_point, relaxation.point());
        self.embedding.point(|i, j| of_point[i].zip(of_point[j]).map_or(0.0, |(g, h)| point.at(g, h)), point.classes)
    }

    fn known_optimum(&self, node: &PackingNode, point: &[f64]) -> Packing {
        node.stand_in.clone().unwrap_or_else(|| self.packing_of(point))
    }

    /// In debug mode, checks that the domain has kept the known optimum.
    fn audit(&self, legacy: &Legacy<'_>, step: &str, visit: &Visit<'_>) {
        let optimum = legacy.optimum.as_ref().filter(|_| visit.optimum_to_keep().is_some());
        if optimum.is_some_and(|packing| !legacy.domain.contains(packing, self.problem.classes_paid(packing))) {
            visit.fail_audit(format!("at depth {}, {step} cut off the known optimum", visit.depth()));
        }
    }
}

impl Stay<'_> {
    /// Offers every packing of the node that might beat the incumbent, and returns a bound on the node.
    fn enumerate(&self, domain: &Domain, groups: &Groups, visit: &Visit<'_>) -> f64 {
        let _timer = visit.time(Category::Engine, "enumeration");
        let cutoff = || visit.cutoff() - self.side_costs.lower;
        let mut accept = |packing: &Packing| self.offer(packing, Effort::Thorough, visit).map(|_| cutoff());
        let bound = enumerate::enumerate(&self.packer.problem, domain, groups, cutoff(), &mut accept);
        // Shifting the cutoff there and back may have rounded it down.
        (bound + self.side_costs.lower).max(visit.cutoff())
    }
}
