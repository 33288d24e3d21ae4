//! The search on a sign block with side constraints, with a witness that confirms each merge and each bound.

use misdp_lowrank::internal::{Signed, Triangle};
use misdp_proof::internal::{Source, Sum};
use misdp_prover::{Placed, Provable, Prover, Root, SideConstraints, SignWitness, Witness};
use misdp_remainder::Effort;
use misdp_tree::{Category, Verdict, Visit};

use crate::bounding::{Ending, ROOT_REFINEMENTS, Worker};
use crate::merging::Merging;
use crate::node::{SignNode, Subproblem};
use crate::patterns::Clause;
use crate::propagate::propagate;
use crate::strategy::SignStrategy;

/// The share of a bound's distance from the estimate that is spent on writing shorter numbers.
const SPARE_SHARE: f64 = 0.1;

pub struct WitnessedSigns<'a> {
    plain: SignStrategy,
    signs: SignWitness<'a>,
    sides: SideConstraints,
}

impl<'a> WitnessedSigns<'a> {
    /// `None` if the block, or one of its constraints, is not found in the checker's own terms.
    pub fn new(plain: SignStrategy, root: &'a Root) -> Option<Self> {
        let signs = plain.in_proof(root)?;
        let sides = SideConstraints::new(root, &signs, &plain.problem, &plain.clauses)?;
        Some(Self { plain, signs, sides })
    }

    /// The node's problem after those of its forced merges that the kernel confirms.
    fn reduce(&self, mut merging: Merging, prover: &mut Prover) -> Subproblem<'_> {
        let (plain, mut wanted) = (&self.plain, merging.clone());
        // The kernel has to find a conflict for itself.
        _ = propagate(&mut wanted, &plain.clauses, &plain.problem);
        let entries = || (0..plain.problem.order).map(|index| Signed::new(index, false));
        let split = Source::Fact(prover.next_fact().saturating_sub(1));
        prover.structure.merged.resize(plain.problem.order, false);
        for entry in entries() {
            if merging.leader(entry) != entry && !prover.structure.merged[entry.index()] {
                prover.structure.merged[entry.index()] =
                    self.signs.merge(prover, [entry, merging.leader(entry)], Some(split.clone()));
            }
        }
        loop {
            let edits = prover.kernel.edits();
            prover.tighten_rows();
            for entry in entries() {
                let pair = [entry, wanted.leader(entry)].map(|entry| merging.leader(entry));
                if pair[0].index() != pair[1].index() && self.signs.merge(prover, pair, None) {
                    merging.join(pair[0], pair[1]);
                    prover.structure.merged[pair[0].index().max(pair[1].index())] = true;
                }
            }
            if prover.is_empty() || prover.kernel.edits() == edits {
                break;
            }
        }
        let classes = merging.classes();
        let mut problem = plain.problem.through(&classes.of, classes.leaders.len());
        let face = |clause: &Clause| Triangle::new(clause.map(|corner| corner.through(&classes.of)));
        problem.faces = plain.clauses.iter().filter_map(face).collect();
        Subproblem { embedding: &plain.embedding, merging, classes, problem, extension: None }
    }

    /// The engine's multipliers, rounded so that they give about `target` or more.
    fn sum(&self, worker: &mut Worker, node: &Subproblem<'_>, target: f64, spare_share: f64) -> Option<Sum> {
        let certificate = &mut worker.certificate;
        let spare = spare_share * (certificate.estimate() - target);
        let bound = certificate.confirm(target + spare).or_else(|| certificate.confirm(target))?;
        let (mut sum, _) = self.signs.sum(certificate, &node.classes.leaders, bound - target);
        self.sides.add_to(&mut sum, &self.signs, certificate, [&node.classes.of, &node.classes.leaders]);
        Some(sum)
    }
}

impl Provable for WitnessedSigns<'_> {
    type Plain = SignStrategy;

    fn plain(&self) -> &SignStrategy {
        &self.plain
    }

    fn prove(
        &self,
        worker: &mut Worker,
        open: &SignNode,
        witness: &mut Witness,
        visit: &mut Visit<'_>,
    ) -> Verdict<Placed<SignNode>> {
        let node = &self.reduce(open.merging.clone(), &mut witness.prover);
        if node.problem.order == 1 {
            node.offer(&[1.0], Effort::Thorough, visit);
        }
        if node.problem.order == 1 || witness.prover.is_empty() {
            return witness.close_leaf(visit);
        }
        worker.resume(open, node, visit);
        let ending = worker.bound(node, visit);
        let timer = visit.time(Category::Stage, "proof");
        let is_stopped = matches!(ending, Ending::Stopped);
        let closing = match ending {
            Ending::Closed(_) => self.sum(worker, node, visit.cutoff().min(worker.ceiling(node)), SPARE_SHARE),
            _ => None,
        };
        let sum = closing.or_else(|| {
            let refinements = if visit.depth() == 0 && !is_stopped { ROOT_REFINEMENTS } else { 0 };
            let target = worker.confirm_any(node, refinements, visit)?;
            self.sum(worker, node, target, SPARE_SHARE)
        });
        sum.and_then(|sum| witness.evaluate(sum));
        drop(timer);
        if let Some(verdict) = witness.conclude(visit) {
            return verdict;
        }
        if is_stopped {
            return witness.end(Verdict::Stopped, visit);
        }
        let (pair, children) = worker.split(node);
        worker.splits += 1;
        if worker.splits.is_power_of_two() {
            visit.run_heuristic(|| node.relaxed_point(&worker.gram));
        }
        let Some(form) = self.signs.split(pair) else { return witness.close_leaf(visit) };
        let places = witness.split(form, visit);
        Verdict::Branched(children.into_iter().zip(places).map(|(node, place)| Placed::child(node, place)).collect())
    }
}
