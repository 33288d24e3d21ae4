//! Propagation by the checker's kernel. A node's domain holds only what the kernel has decided.

use misdp_proof::internal::{Number, Part, Source, Step, Sum, Vector};
use misdp_prover::Prover;

use super::WitnessedPacker;
use super::certificate::{best_label, cover};
use crate::cut::Context;
use crate::domain::{Domain, Presence};
use crate::groups::Groups;

/// Bounds of continuous variables can creep for ever.
const MOST_ROUNDS: usize = 30;

impl WitnessedPacker<'_> {
    /// Returns the domain's groups, or nothing if it is empty.
    pub(super) fn propagate(&self, prover: &mut Prover, domain: &mut Domain) -> Option<Groups> {
        for round in 0.. {
            self.read_kernel(prover, domain);
            if prover.is_empty() || domain.is_empty() {
                break;
            }
            let (groups, edits) = (Groups::new(&self.plain.problem, domain), prover.kernel.edits());
            prover.tighten_rows();
            self.tighten_classes(prover, &Context::new(&self.plain.problem, &groups, domain.most_classes(), None));
            if !prover.is_empty() && (prover.kernel.edits() == edits || round == MOST_ROUNDS) {
                return Some(groups);
            }
        }
        None
    }

    /// Decides each entry that the kernel has fixed, and has the kernel merge and drop the rows that this allows.
    fn read_kernel(&self, prover: &mut Prover, domain: &mut Domain) {
        drop_rows(prover, domain);
        let mut edits = None;
        while !prover.is_empty() && edits.replace(prover.kernel.edits()) != Some(prover.kernel.edits()) {
            domain.groups().into_iter().for_each(|leader| read_entry(prover, domain, leader, leader));
            let leaders = domain.groups();
            for (position, &first) in leaders.iter().enumerate() {
                leaders[..position].iter().for_each(|&second| read_entry(prover, domain, first, second));
            }
        }
        let classes = prover.kernel.packing().and_then(|matrix| matrix.entry(domain.points(), domain.points()));
        if let Some(classes) = classes.filter(|_| self.plain.problem.class_cost > 0.0) {
            let (fewest, most) = prover.range_of(classes);
            domain.limit_classes(fewest as usize, most as usize);
        }
    }

    /// The steps of the ordinary propagation: through the number of classes, and through the class rows.
    fn tighten_classes(&self, prover: &mut Prover, context: &Context<'_>) {
        let (groups, anchors) = (context.groups, context.problem.anchors);
        let mut tighten = |terms: &[(Source, f64)]| {
            let terms = terms.iter().map(|(source, multiplier)| (source.clone(), Number::from_f64(*multiplier)));
            prover.attempt(Step::Tighten(Sum { terms: terms.collect(), factors: Vec::new() }));
        };
        if anchors == 0 && groups.clique.len() > 1 {
            let vector = groups.clique.iter().map(|&member| (groups.leaders[member] as u32, 1)).collect();
            tighten(&[(Source::Consecutive { vector, level: 1 }, 1.0)]);
        }
        let centres = 0..if anchors == 1 { 1 } else { groups.len() };
        for group in centres.clone().filter(|group| context.filled && !groups.clique.contains(group)) {
            [1.0, -1.0].into_iter().for_each(|sign| tighten(&[cover(groups, group, sign)]));
        }
        for (row, slack) in self.class_rows.iter().flatten().zip(context.slacks.iter().flatten()) {
            let Some(row) = *row else { continue };
            if anchors == 0 && slack.occupied > 0.0 {
                tighten(&[(Source::Product { row, part: Part::All }, 1.0)]);
            }
            for group in centres.clone() {
                let inside = (Source::Product { row, part: Part::Inside(groups.leaders[group] as u32) }, 1.0);
                match best_label(context, slack, group) {
                    Some(label) => tighten(&[inside, cover(groups, group, -label)]),
                    None => tighten(&[inside]),
                }
            }
        }
    }
}

fn read_entry(prover: &mut Prover, domain: &mut Domain, first: usize, second: usize) {
    if domain.entry(first, second).is_some() || prover.is_empty() {
        return;
    }
    let entry = prover.kernel.packing().and_then(|matrix| matrix.entry(first, second));
    let Some(joins) = entry.map_or(Some(false), |entry| prover.value_of(entry).map(|value| !value.is_zero())) else {
        return;
    };
    domain.decide(first, second, joins);
    if joins != (first == second) {
        drop_rows(prover, domain);
    }
}

/// The row of an absent point is zero, and that of a merged point is its leader's.
fn drop_rows(prover: &mut Prover, domain: &Domain) {
    let block = prover.kernel.blocks().len() as u32;
    for point in 0..domain.points() {
        let leader = domain.leader(point);
        if !prover.structure.merged[point] && (leader != point || domain.presence(point) == Presence::Absent) {
            let entries = [(point as u32, 1)].into_iter().chain((leader != point).then_some((leader as u32, -1)));
            let vector = Vector { block, entries: entries.collect() };
            prover.structure.merged[point] = prover.annihilate(vector, Sum::default());
        }
    }
}
