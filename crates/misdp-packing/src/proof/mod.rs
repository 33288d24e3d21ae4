//! The search with a witness beside it. The checker's kernel propagates, fixes and confirms each bound.
//!
//! `root` finds the problem in the checker's terms, `propagate` keeps a node's domain in step with the kernel, and
//! `certificate` writes the engine's multipliers as a sum.

mod certificate;
mod propagate;
mod root;

use misdp_admm::internal::Certificate;
use misdp_proof::internal::{Form, Sum};
use misdp_prover::{Evaluated, Place, Placed, Provable, Prover, Witness};
use misdp_tree::{Category, Child, Strategy, Verdict, Visit};

use crate::bound::Ending;
use crate::branch::Split;
use crate::cut::Cut;
use crate::domain::Domain;
use crate::groups::Groups;
use crate::node::PackingNode;
use crate::packer::Packer;
use crate::relaxation::Relaxation;
use crate::strategy::Worker;

/// Fixing is worth a step of the proof, and a new relaxation, once it takes this share of the groups or of the pairs.
const GROUP_SHARE: f64 = 0.2;
const PAIR_SHARE: f64 = 0.6;
/// A node is split once the kernel has refused this many bounds that would have closed it.
const MOST_REFUSALS: usize = 3;

pub struct WitnessedPacker<'a> {
    plain: Packer<'a>,
    /// What the kernel has decided at the root.
    root: Domain,
    /// For each side of each class row, its number in the proof; for each side of each other row, its fact.
    class_rows: Vec<[Option<u32>; 2]>,
    rows: Vec<[Option<u32>; 2]>,
    /// Shows that the model's cost is at least the problem's, where they are not the same function.
    cost: Sum,
}

/// The witness at one node.
pub(crate) struct Scribe<'a> {
    packer: &'a WitnessedPacker<'a>,
    witness: &'a mut Witness,
    /// The cuts that have facts of their own.
    derived: Vec<(Cut, Option<u32>)>,
    refusals: usize,
    pub(crate) split: Option<Split>,
}

impl<'a> Provable for WitnessedPacker<'a> {
    type Plain = Packer<'a>;

    fn plain(&self) -> &Packer<'a> {
        &self.plain
    }

    fn root(&self) -> PackingNode {
        PackingNode { domain: self.root.clone(), symmetries: Some(Vec::new()), ..Strategy::root(&self.plain) }
    }

    fn prove(
        &self,
        worker: &mut Worker,
        node: &PackingNode,
        witness: &mut Witness,
        visit: &mut Visit<'_>,
    ) -> Verdict<Placed<PackingNode>> {
        let mut scribe = Scribe { packer: self, witness, derived: Vec::new(), refusals: 0, split: None };
        let verdict = self.plain.work(worker, node, None, Some(&mut scribe), visit).verdict;
        let split = scribe.split;
        if let Some(verdict) = witness.conclude(visit) {
            return verdict;
        }
        match (verdict, split) {
            (Verdict::Branched(children), Some(split)) => Verdict::Branched(place(children, &split, witness, visit)),
            (Verdict::Stopped, _) => witness.end(Verdict::Stopped, visit),
            _ => {
                witness.evaluate(self.cost.clone());
                witness.close_leaf(visit)
            }
        }
    }
}

/// An entry of Y, or with `None` the number of classes.
fn entry_form(prover: &Prover, pair: Option<(usize, usize)>) -> Form {
    let entry = prover.kernel.packing().and_then(|matrix| {
        let (first, second) = pair.unwrap_or((matrix.order() - 1, matrix.order() - 1));
        Form::exact(matrix.entry(first, second)?)
    });
    entry.unwrap_or_default()
}

/// Writes a split as splits in two, and gives each child its case.
fn place(
    children: Vec<Child<PackingNode>>,
    split: &Split,
    witness: &mut Witness,
    visit: &mut Visit<'_>,
) -> Vec<Child<Placed<PackingNode>>> {
    let pairs = match split {
        Split::Pairs(pairs) => pairs,
        Split::Classes(most) => {
            let form = Form { constant: (-(*most as i64)).into(), ..entry_form(&witness.prover, None) };
            let places = children.into_iter().zip(witness.split(form, visit));
            return places.map(|(child, place)| Placed::child(child.node, place)).collect();
        }
    };
    let (mut accepting, mut refusing): (Vec<Place>, Option<Place>) = (Vec::new(), None);
    for &pair in pairs {
        let form = entry_form(&witness.prover, Some(pair));
        let [without, with] = match &refusing {
            None => witness.split(form, visit),
            Some(place) => witness.split_at_once(place, form),
        };
        accepting.push(with);
        refusing = Some(without);
    }
    let placed = |Child { node, .. }: Child<PackingNode>| {
        let accepted = pairs.iter().position(|&(first, second)| node.domain.entry(first, second) == Some(true));
        Some(Placed::child(node, accepted.map_or(refusing.as_ref(), |at| accepting.get(at))?.clone()))
    };
    children.into_iter().filter_map(placed).collect()
}

impl Scribe<'_> {
    /// Tightens the domain as far as the kernel can. Returns its groups, or nothing if it is empty.
    pub(crate) fn propagate(&mut self, domain: &mut Domain) -> Option<Groups> {
        self.packer.propagate(&mut self.witness.prover, domain)
    }

    /// The same for a node that is about to be split. Tells whether it still has to be.
    pub(crate) fn stays_open(&mut self, domain: &mut Domain, visit: &Visit<'_>) -> bool {
        self.witness.bound() < visit.cutoff() && self.propagate(domain).is_some()
    }

    /// Looks at a round's certificate, and ends the rounds if it closes the node or fixes much.
    pub(crate) fn take(
        &mut self,
        relaxation: &Relaxation<'_>,
        certificate: &Certificate,
        target: f64,
        visit: &mut Visit<'_>,
    ) -> Option<Ending> {
        let closes = certificate.bound >= target;
        if !closes && !fixes_much(relaxation, certificate, visit.cutoff()) {
            return None;
        }
        let evaluated = self.evaluate(relaxation, certificate, visit);
        if self.witness.bound() >= visit.cutoff() {
            return Some(Ending::Closed(self.witness.bound()));
        }
        if evaluated.is_some_and(|evaluated| self.witness.fix(evaluated, visit)) {
            return Some(Ending::Shrunk);
        }
        self.refusals += 1;
        let groups = relaxation.context.groups.len();
        (self.refusals >= MOST_REFUSALS).then(|| Ending::Stalled(vec![f64::NEG_INFINITY; groups]))
    }

    /// Takes the bound and the fixings of the last certificate of a node that is to be split.
    pub(crate) fn settle(&mut self, relaxation: &Relaxation<'_>, certificate: &Certificate, visit: &mut Visit<'_>) {
        if let Some(evaluated) = self.evaluate(relaxation, certificate, visit) {
            self.witness.fix(evaluated, visit);
        }
    }

    fn evaluate(
        &mut self,
        relaxation: &Relaxation<'_>,
        certificate: &Certificate,
        visit: &Visit<'_>,
    ) -> Option<Evaluated> {
        let _timer = visit.time(Category::Stage, "proof");
        let sum = certificate.bound.is_finite().then(|| self.sum(relaxation, certificate))?;
        self.witness.evaluate(sum)
    }
}

fn fixes_much(relaxation: &Relaxation<'_>, certificate: &Certificate, cutoff: f64) -> bool {
    let (pairs, room) = (&relaxation.layout.pairs, cutoff - certificate.bound);
    let fixed = pairs.iter().zip(&certificate.reduced_costs).filter(|(_, cost)| cost.abs() > room);
    let dropped = fixed.clone().filter(|&(pair, &cost)| pair.0 == pair.1 || cost < 0.0).count();
    dropped as f64 >= GROUP_SHARE * relaxation.context.groups.len() as f64
        || fixed.count() as f64 >= PAIR_SHARE * pairs.len() as f64
}
