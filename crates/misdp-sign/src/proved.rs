//! The search on a sign block without side constraints, with each bound and each merge written to a proof.
//!
//! Enumeration, of small nodes and of small components, has no rule in the format and is left out.

use misdp_proof::internal::Sum;
use misdp_remainder::Effort;
use serde::{Deserialize, Serialize};

use crate::bounding::{Ending, ROOT_REFINEMENTS, Worker};
use crate::node::{SignNode, Subproblem};
use crate::propagate;
use crate::strategy::{SignStrategy, after_merges};
use misdp_prover::{Root, SignPlace, SignWitness};
use misdp_tree::Recorder;
use misdp_tree::{Child, Decision, Node, Strategy, Verdict, Visit};

/// The share of a bound's distance from the estimate that is spent on writing shorter numbers.
const SPARE_SHARE: f64 = 0.03;

pub struct ProvedSigns<'a> {
    plain: SignStrategy,
    witness: SignWitness<'a>,
    recorder: &'a Recorder,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ProvedNode {
    plain: SignNode,
    place: SignPlace,
}

impl Node for ProvedNode {
    fn bytes(&self) -> usize {
        self.plain.bytes() + self.place.bytes()
    }

    fn drop_warm_start(&mut self) {
        self.plain.drop_warm_start();
    }
}

impl SignStrategy {
    /// Whether every sign vector is a solution.
    pub fn is_free(&self) -> bool {
        self.is_faithful && self.clauses.is_empty() && !self.problem.is_constrained()
    }

    /// The signs in the checker's terms, if it sees the same block.
    pub(crate) fn in_proof<'a>(&self, root: &'a Root) -> Option<SignWitness<'a>> {
        let all_plus = self.embedding.point(|_, _| 1.0);
        SignWitness::new(root, self.problem.order, |row| self.embedding.position(row), &all_plus)
    }
}

impl<'a> ProvedSigns<'a> {
    /// For a strategy that [is free](SignStrategy::is_free). Its bounds are safe in advance, so it needs no kernel.
    pub fn new(plain: SignStrategy, root: &'a Root, recorder: &'a Recorder) -> Option<Self> {
        Some(Self { witness: plain.in_proof(root)?, plain, recorder })
    }

    /// The node's problem after the merges by dominance, which are made one at a time.
    fn reduce(&self, open: &ProvedNode, visit: &Visit<'_>) -> (Subproblem<'_>, SignPlace) {
        let (mut merging, mut place) = (open.plain.merging.clone(), open.place.clone());
        let mut classes = merging.classes();
        let mut problem = self.plain.problem.through(&classes.of, classes.leaders.len());
        while let Some(&(gone, kept)) = propagate::dominated(&problem, visit.known_optimum().is_some()).first()
            && !visit.should_stop()
        {
            self.witness.bypass(&mut place, &classes.leaders, problem.cost_row(gone.index()), [gone, kept]);
            merging.join(gone.through(&classes.leaders), kept.through(&classes.leaders));
            (problem, classes) = after_merges(&problem, &classes, &merging);
        }
        (Subproblem { embedding: &self.plain.embedding, merging, classes, problem, extension: None }, place)
    }

    /// Confirms a little more than `target`, and spends the excess on rounding. Returns the bound that is left.
    fn certify(
        &self,
        worker: &mut Worker,
        place: &SignPlace,
        node: &Subproblem<'_>,
        target: f64,
        spare_share: f64,
    ) -> Option<(Sum, f64)> {
        let certificate = &mut worker.certificate;
        let spare = spare_share * (certificate.estimate() - target);
        let bound = certificate.confirm(target + spare).or_else(|| certificate.confirm(target))?;
        let (sum, loss) = self.witness.sum(certificate, &place.stand_ins(&node.classes.leaders), bound - target);
        Some((sum, target.min(bound - loss)))
    }
}

impl Strategy for ProvedSigns<'_> {
    type Node = ProvedNode;
    type Worker = Worker;

    fn describe(&self) -> String {
        format!("{}; with a proof", self.plain.describe())
    }

    fn root(&self) -> ProvedNode {
        ProvedNode { plain: self.plain.root(), place: SignPlace::root(self.plain.problem.order) }
    }

    fn worker(&self) -> Worker {
        self.plain.worker()
    }

    fn process(&self, worker: &mut Worker, open: &ProvedNode, visit: &mut Visit<'_>) -> Verdict<ProvedNode> {
        if let Some(verdict) = self.recorder.give_up() {
            return verdict;
        }
        let (node, place) = &self.reduce(open, visit);
        if node.problem.order == 1 {
            node.offer(&[1.0], Effort::Thorough, visit);
            self.recorder.add(self.witness.leaf(place, Sum::default()));
            return Verdict::Closed(node.problem.constant - node.problem.error);
        }
        worker.resume(&open.plain, node, visit);
        let ending = worker.bound(node, visit);
        let stopped = matches!(ending, Ending::Stopped);
        // A resumed run records the node afresh, so a checkpoint must not keep the bound of this visit.
        if stopped && visit.task().checkpoint.is_some() {
            return Verdict::Stopped;
        }
        let found = match ending {
            Ending::Closed(_) => self.certify(worker, place, node, visit.cutoff(), SPARE_SHARE),
            _ => None,
        };
        // An open node gets the bound that it would get without a proof, so that the two searches take the same course.
        let found = found.or_else(|| {
            let target =
                worker.confirm_any(node, if visit.depth() == 0 && !stopped { ROOT_REFINEMENTS } else { 0 }, visit)?;
            self.certify(worker, place, node, target, 0.0)
        });
        let found = found.filter(|found| found.1 > visit.bound());
        found.iter().for_each(|found| visit.raise_bound(found.1));
        let (sum, closed) = (found.map(|found| found.0), visit.bound() >= visit.cutoff());
        if closed || stopped {
            // Without a bound of its own the node is left out, which gives it its ancestors'.
            sum.into_iter().for_each(|sum| self.recorder.add(self.witness.leaf(place, sum)));
            return if closed { Verdict::Closed(visit.bound()) } else { Verdict::Stopped };
        }
        let (pair, [equal, opposite]) = worker.split(node);
        self.recorder.add(self.witness.branch(place, sum, pair));
        let child = |plain, opposite| Child {
            node: ProvedNode { plain, place: place.child(pair, opposite) },
            bound: f64::NEG_INFINITY,
        };
        Verdict::Branched(vec![child(equal, false), child(opposite, true)])
    }

    fn decisions(&self, node: &ProvedNode) -> Vec<Decision> {
        self.plain.decisions(&node.plain)
    }

    fn proof_path(&self, node: &ProvedNode) -> Option<Vec<bool>> {
        Some(node.place.path().to_vec())
    }

    fn contains(&self, node: &ProvedNode, point: &[f64]) -> bool {
        self.plain.contains(&node.plain, point)
    }
}
