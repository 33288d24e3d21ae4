//! The search with a witness beside it. The checker's kernel presolves, propagates and fixes, and confirms each bound.
//!
//! A node is worked on as ever, in floating point, and keeps the multipliers of its best bound. Only those, and the ones
//! that fix variables, are written as sums; `sums` does that, and derives the cuts that they use.

mod sums;
mod ties;

use std::sync::Arc;

use misdp_proof::internal::{Affine, Form, Number, Source, Step, Sum};
use misdp_prover::{Evaluated, Placed, Provable, Reduced, Root, Witness};
use misdp_tree::{Category, Child, Reformulation, Search, SolveError, Verdict, Visit};

pub(crate) use sums::{Derived, Evidence};
use ties::Ties;

use crate::boxes::Boxes;
use crate::node::BoxNode;
use crate::stay::{End, Stay, Worker};
use crate::tuning::Bounder;

/// Bounds this close, relatively, differ only by the kernel's outward rounding.
const NARROW: f64 = 1e-11;

pub struct WitnessedBoxes {
    plain: Boxes,
    ties: Ties,
}

/// The witness at one node.
pub(crate) struct Scribe<'a> {
    ties: &'a Ties,
    witness: &'a mut Witness,
    /// The best bound that the kernel has not seen, with its multipliers.
    unseen: Option<(f64, Arc<Evidence>)>,
}

impl WitnessedBoxes {
    pub fn new(search: &Search<'_>, reduced: &Reduced, root: &Root) -> Result<Self, SolveError> {
        let (plain, block_scales) = Boxes::for_proof(search, reduced.model())?;
        let ties = root.extend(|prover| Ties::new(&plain, reduced, &block_scales, prover));
        Ok(Self {
            plain,
            ties: ties.ok_or_else(|| SolveError::Proof("the checker refuses a step of presolve".into()))?,
        })
    }
}

impl Provable for WitnessedBoxes {
    type Plain = Boxes;

    fn plain(&self) -> &Boxes {
        &self.plain
    }

    fn prove(
        &self,
        worker: &mut Worker,
        node: &BoxNode,
        witness: &mut Witness,
        visit: &mut Visit<'_>,
    ) -> Verdict<Placed<BoxNode>> {
        worker.derived.keep_below(witness.kept_facts());
        worker.relaxer.keeps_multipliers = true;
        // The side of a ladder's split that takes one of some rungs leaves out the others.
        if let Some((ladder, _)) = node.own.first().and_then(|change| self.plain.space.ladders.place(change.variable)) {
            let (split, (row, factor)) = (witness.prover.next_fact() - 1, self.ties.linear_rows[ladder.row]);
            let terms = vec![(Source::Fact(split), 1.into()), (Source::Fact(row), Number::from_f64(-factor))];
            witness.prover.attempt(Step::Tighten(Sum { terms, factors: Vec::new() }));
        }
        let mut stay = Stay::new(&self.plain, worker, visit, node.bounder);
        stay.scribe = Some(Scribe { ties: &self.ties, witness, unseen: None });
        let processed = stay.process(node);
        let processed = stay.confirm(node, processed);
        let form = processed.as_ref().ok().and_then(|children| self.split_of(children, &stay));
        drop(stay);

        if let Some(verdict) = witness.conclude(visit) {
            return verdict;
        }
        match (processed, form) {
            (Ok(children), Some((first, form))) => {
                let mut places = witness.split(form, visit);
                places.rotate_left(first);
                Verdict::Branched(
                    children.into_iter().zip(places).map(|(child, at)| Placed::child(child.node, at)).collect(),
                )
            }
            (Err(End::Stopped), _) => witness.end(Verdict::Stopped, visit),
            _ => witness.close_leaf(visit),
        }
    }
}

impl WitnessedBoxes {
    /// The child that only lowers upper bounds, and the form that is at most zero in it.
    fn split_of(&self, children: &[Child<BoxNode>], stay: &Stay<'_, '_>) -> Option<(usize, Form)> {
        let lowers = |child: &Child<BoxNode>| child.node.own.iter().all(|at| at.upper < stay.bounds.upper[at.variable]);
        let first = children.iter().position(lowers)?;
        let changes = &children[first].node.own;
        let terms = changes.iter().map(|change| (self.ties.variables[change.variable].0 as u32, 1.into())).collect();
        Some((
            first,
            Form { terms, constant: Number::from_f64(-changes.iter().map(|change| change.upper).sum::<f64>()) },
        ))
    }
}

impl Stay<'_, '_> {
    /// Keeps the multipliers of the last solve, if it is the node's best.
    pub(crate) fn keep_evidence(&mut self) {
        if let Some((scribe, evidence)) = self.scribe.as_mut().zip(self.relaxed.evidence.as_ref())
            && self.relaxed.bound > scribe.unseen.as_ref().map_or(scribe.witness.bound(), |best| best.0)
        {
            scribe.unseen = Some((self.relaxed.bound, Arc::clone(evidence)));
        }
    }

    /// Has the kernel propagate, and takes its box.
    pub(crate) fn propagate_exactly(&mut self) -> Result<(), End> {
        let Some(Scribe { ties, witness, .. }) = &mut self.scribe else { return Ok(()) };
        let _timer = self.visit.time(Category::Stage, "propagation");
        let (prover, stop) = (&mut witness.prover, || self.visit.should_stop());
        match self.bounder {
            Bounder::Conic => drop(prover.propagate(&stop)),
            Bounder::Linear => prover.propagate_rows(),
        }
        if prover.is_empty() {
            return Err(End::Closed(f64::INFINITY));
        }
        self.bounds.clone_from(&self.space.root);
        for (variable, &(original, unit)) in ties.variables.iter().enumerate() {
            let (lower, upper) = prover.range_of(&Affine::variable(original));
            // An engine does better without the other bounds that continuous variables get.
            if self.space.problem.integer[variable] {
                (self.bounds.lower[variable], self.bounds.upper[variable]) = (lower, upper);
            } else if upper - lower <= NARROW * upper.abs().clamp(1.0, f64::MAX) {
                self.bounds.fix(variable, 0.5 * (lower + upper) / unit);
            }
        }
        Ok(())
    }

    /// Has the kernel fix what these multipliers, or the objective alone, put beyond the cutoff.
    pub(crate) fn fix_exactly(&mut self, evidence: Option<Arc<Evidence>>) -> Result<(), End> {
        if let Some((evaluated, scribe)) = self.evaluate(evidence).zip(self.scribe.as_mut()) {
            scribe.witness.fix(evaluated, self.visit);
        }
        self.propagate_exactly()
    }

    fn evaluate(&mut self, evidence: Option<Arc<Evidence>>) -> Option<Evaluated> {
        let scribe = self.scribe.as_mut()?;
        let _timer = self.visit.time(Category::Stage, "proof");
        let Some(evidence) = evidence else { return scribe.witness.evaluate(Sum::default()) };
        scribe.unseen.take_if(|unseen| Arc::ptr_eq(&unseen.1, &evidence));
        let sum = scribe.ties.sum(&evidence, &mut scribe.witness.prover, &mut self.worker.derived);
        scribe.witness.evaluate(sum)
    }

    fn is_confirmed(&self) -> bool {
        self.scribe.as_ref().is_some_and(|scribe| scribe.witness.bound() >= self.visit.cutoff())
    }

    /// Shows the kernel the node's best bound. If the node was closed and the kernel does not agree, it is split after all.
    fn confirm(
        &mut self,
        node: &BoxNode,
        processed: Result<Vec<Child<BoxNode>>, End>,
    ) -> Result<Vec<Child<BoxNode>>, End> {
        let best = self.scribe.as_mut().and_then(|scribe| scribe.unseen.take());
        self.evaluate(best.map(|best| best.1));
        if self.is_confirmed() || matches!(processed, Ok(_) | Err(End::Stopped)) {
            return processed;
        }
        self.evaluate(None);
        self.propagate_exactly()?;
        if self.is_confirmed() || self.space.is_leaf(&self.bounds) {
            return processed;
        }
        let split = self.choose_split(false)?.ok_or(End::BeyondLinear)?;
        Ok(self.children(split, node.extended_path(&self.space.root, &self.bounds)))
    }
}
