//! Decisions that follow from others, through the number of classes and through the rows.

use misdp_model::tolerance::NEARLY_WHOLE;

use crate::domain::Domain;
use crate::groups::{Groups, Loads};
use crate::problem::{PairRow, Problem};
use misdp_structure::Interval;

/// Each round may decide a single entry, so their number is capped.
const MOST_ROUNDS: usize = 30;

/// An entry of `Y` on two groups, and the value that it must have.
type Deduction = (usize, usize, bool);

/// Tightens the domain. Returns its groups, or nothing if it is empty.
pub(crate) fn propagate(problem: &Problem, domain: &mut Domain) -> Option<Groups> {
    let mut deductions = Vec::new();
    for round in 0.. {
        if domain.is_empty() {
            break;
        }
        let groups = Groups::new(problem, domain);
        if groups
            .loads
            .iter()
            .any(|loads| problem.anchors > 0 && loads.limits.iter().any(|limit| limit.lower > limit.upper))
        {
            domain.clear();
            break;
        }
        domain.limit_classes(groups.clique.len(), usize::MAX);
        if groups.clique.len() == domain.most_classes() {
            follow_clique(&groups, &mut deductions);
        }
        for loads in &groups.loads {
            if problem.anchors == 0 && loads.limits[0].upper > 0.0 && loads.total.lower > 0.0 {
                domain.limit_classes(
                    (loads.total.lower / loads.limits[0].upper - NEARLY_WHOLE).ceil() as usize,
                    usize::MAX,
                );
            }
            (0..groups.len()).for_each(|group| follow_loads(&groups, loads, problem.anchors, group, &mut deductions));
        }
        if round == MOST_ROUNDS {
            return (!domain.is_empty()).then_some(groups);
        }
        let mut changed = false;
        for (first, second, value) in deductions.drain(..) {
            changed |= domain.decide(groups.leaders[first], groups.leaders[second], value);
        }
        for row in &problem.rows {
            changed |= follow_row(row, domain);
        }
        if !changed && !domain.is_empty() {
            return Some(groups);
        }
    }
    None
}

/// When the clique has a group in every class, each other group joins one of them or is absent.
fn follow_clique(groups: &Groups, deductions: &mut Vec<Deduction>) {
    let mut choices: Vec<(usize, u64)> = Vec::new();
    for group in (0..groups.len()).filter(|group| !groups.clique.contains(group)) {
        let apart = groups.apart(group);
        let mut open = groups.clique.iter().enumerate().filter(|&(_, &member)| !apart[member]);
        // Classes beyond the 64th share a bit, which only hides some deductions.
        let classes = open.clone().fold(0, |classes, (class, _)| classes | 1 << class.min(63));
        match (open.next(), open.next()) {
            (None, _) => deductions.push((group, group, false)),
            (Some((_, &member)), None) if groups.present[group] => deductions.push((group, member, true)),
            _ if groups.clique.len() > 1 => {
                let disjoint = choices.iter().filter(|&&(other, theirs)| theirs & classes == 0 && !apart[other]);
                deductions.extend(disjoint.map(|&(other, _)| (group, other, false)));
                choices.push((group, classes));
            }
            _ => {}
        }
    }
}

/// Compares the limits of a group's class with the weight that the groups which may join it can add.
fn follow_loads(groups: &Groups, loads: &Loads, anchors: usize, group: usize, deductions: &mut Vec<Deduction>) {
    let (weights, apart) = (&loads.weights, groups.apart(group));
    let companions = || loads.support.iter().copied().filter(|&other| other != group && !apart[other]);
    let reach = companions().fold(Interval::at(weights[group]), |reach, other| reach.with_optional(weights[other]));
    let mut limit = Interval::EMPTY;
    if anchors == 0 || group < anchors {
        limit = loads.limit(group);
    } else {
        for anchor in (0..anchors).filter(|&anchor| !apart[anchor]) {
            let room = loads.limits[anchor].shifted(-weights[anchor]);
            if room.misses(reach) {
                deductions.push((group, anchor, false));
            } else {
                limit = limit.hull(room);
            }
        }
    }
    if limit.lower > limit.upper || limit.misses(reach) {
        return deductions.push((group, group, false));
    }
    if limit.covers(reach) {
        return;
    }
    for other in companions() {
        let weight = weights[other];
        let without = Interval { lower: reach.lower - weight.min(0.0), upper: reach.upper - weight.max(0.0) };
        if limit.misses(without.shifted(weight)) {
            deductions.push((group, other, false));
        }
        if groups.present[group] && limit.misses(without) {
            deductions.push((group, other, true));
        }
    }
}

fn follow_row(row: &PairRow, domain: &mut Domain) -> bool {
    let (mut reach, mut open) = (Interval::at(0.0), Vec::new());
    for &(i, j, weight) in &row.terms {
        match domain.entry(i, j) {
            Some(value) => reach = reach.shifted(if value { weight } else { 0.0 }),
            None => {
                reach = reach.with_optional(weight);
                open.push((i, j, weight));
            }
        }
    }
    if row.sides.lower > row.sides.upper || row.sides.misses(reach) {
        domain.clear();
    }
    let mut changed = false;
    for (i, j, weight) in open {
        let without = Interval { lower: reach.lower - weight.min(0.0), upper: reach.upper - weight.max(0.0) };
        for (value, sum) in [(true, without), (false, without.shifted(weight))] {
            changed |= row.sides.misses(sum) && domain.decide(i, j, value);
        }
    }
    changed
}
