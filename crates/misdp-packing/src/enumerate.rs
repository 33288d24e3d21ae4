//! Listing the packings of a node that has only a handful of undecided groups.

use crate::domain::Domain;
use crate::groups::Groups;
use crate::problem::{Packing, Problem};
use misdp_structure::Interval;

/// About the most packings that a node may have: those of seven groups in three classes.
const MOST_PACKINGS: f64 = 3000.0;

/// Whether listing is cheaper than one relaxation.
pub(crate) fn is_small(problem: &Problem, domain: &Domain, groups: &Groups) -> bool {
    let fresh = domain.most_classes() - groups.clique.len();
    let free = (0..groups.len()).filter(|group| !groups.clique.contains(group));
    let choices = |group: usize| {
        let open = groups.clique.iter().filter(|&&member| !groups.apart(group)[member]).count();
        // With one class, a group excludes those that it is apart from, so they share one choice.
        let rivals =
            if problem.anchors == 1 { groups.apart(group).iter().filter(|apart| **apart).count() / 2 } else { 0 };
        ((open + fresh + usize::from(!groups.present[group]) + rivals) as f64).ln() / (rivals + 1) as f64
    };
    groups.len() - groups.clique.len() <= 40 && free.map(choices).sum::<f64>() <= MOST_PACKINGS.ln()
}

struct Listing<'a> {
    problem: &'a Problem,
    domain: &'a Domain,
    groups: &'a Groups,
    costs: Vec<f64>,
    /// The groups in the order of their decisions; the clique is first.
    order: Vec<usize>,
    /// For each position, the least that the groups from there on can add to the cost.
    savings: Vec<f64>,
    /// For each position and class row, the weight that the groups from there on can add to a class.
    spare: Vec<Vec<Interval>>,
    /// For each group, the class rows in which it has a weight.
    rows: Vec<Vec<usize>>,
    classes: Vec<Option<usize>>,
    members: Vec<Vec<usize>>,
    /// For each class, its weight in each row.
    loads: Vec<Vec<f64>>,
    cutoff: f64,
    least: f64,
    accept: &'a mut dyn FnMut(&Packing) -> Option<f64>,
}

/// Passes each packing that beats the cutoff to `accept`, which returns the new cutoff if it is a solution. The result
/// bounds the cost of every solution of the node.
pub(crate) fn enumerate(
    problem: &Problem,
    domain: &Domain,
    groups: &Groups,
    cutoff: f64,
    accept: &mut dyn FnMut(&Packing) -> Option<f64>,
) -> f64 {
    let (count, costs) = (groups.len(), groups.costs(problem));
    let mut order = groups.clique.clone();
    order.extend((0..count).filter(|group| !groups.clique.contains(group)));
    let (mut savings, mut spare) = (vec![0.0; count + 1], vec![vec![Interval::at(0.0); groups.loads.len()]; count + 1]);
    for (position, &group) in order.iter().enumerate().rev() {
        let partners = order[..position].iter().filter(|&&other| !groups.apart(group)[other]);
        let best =
            costs[group * count + group] + partners.map(|&other| costs[group * count + other].min(0.0)).sum::<f64>();
        savings[position] = savings[position + 1] + if groups.present[group] { best } else { best.min(0.0) };
        spare[position] = groups
            .loads
            .iter()
            .zip(&spare[position + 1])
            .map(|(row, later)| later.with_optional(row.weights[group]))
            .collect();
    }
    let rows = (0..count)
        .map(|group| (0..groups.loads.len()).filter(|&row| groups.loads[row].weights[group] != 0.0).collect())
        .collect();
    let slots = domain.most_classes().min(count);
    let (classes, members, loads) =
        (vec![None; count], vec![Vec::new(); slots], vec![vec![0.0; groups.loads.len()]; slots]);
    let mut listing = Listing {
        problem,
        domain,
        groups,
        costs,
        order,
        savings,
        spare,
        rows,
        classes,
        members,
        loads,
        cutoff,
        least: f64::INFINITY,
        accept,
    };
    listing.descend(0, 0, problem.offset - problem.cost_error);
    listing.least.max(listing.cutoff)
}

impl Listing<'_> {
    fn descend(&mut self, position: usize, used: usize, cost: f64) {
        let bound =
            cost + self.savings[position] + self.problem.class_cost * used.max(self.domain.fewest_classes()) as f64;
        if bound >= self.cutoff {
            self.least = self.least.min(bound);
            return;
        }
        let Some(&group) = self.order.get(position) else { return self.finish(used, bound) };
        let (count, apart) = (self.groups.len(), self.groups.apart(group));
        let first = if position < self.groups.clique.len() { used } else { 0 };
        for class in first..self.members.len().min(used + 1) {
            if self.members[class].iter().any(|&other| apart[other]) {
                continue;
            }
            let line = &self.costs[group * count..][..count];
            let added = line[group] + self.members[class].iter().map(|&other| line[other]).sum::<f64>();
            self.shift_loads(group, class, 1.0);
            if self.may_fit(group, position + 1, used.max(class + 1)) {
                self.members[class].push(group);
                self.classes[group] = Some(class);
                self.descend(position + 1, used.max(class + 1), cost + added);
                self.classes[group] = None;
                self.members[class].pop();
            }
            self.shift_loads(group, class, -1.0);
        }
        if !self.groups.present[group] && self.may_fit(group, position + 1, used) {
            self.descend(position + 1, used, cost);
        }
    }

    fn shift_loads(&mut self, group: usize, class: usize, sign: f64) {
        self.rows[group].iter().for_each(|&row| self.loads[class][row] += sign * self.groups.loads[row].weights[group]);
    }

    fn fits(&self, row: usize, position: usize, used: usize) -> bool {
        (0..used).all(|class| {
            !self.groups.loads[row].limit(class).misses(self.spare[position][row].shifted(self.loads[class][row]))
        })
    }

    fn may_fit(&self, group: usize, position: usize, used: usize) -> bool {
        self.rows[group].iter().all(|&row| self.fits(row, position, used))
    }

    fn finish(&mut self, used: usize, cost: f64) {
        if (0..self.groups.loads.len()).all(|row| self.fits(row, self.order.len(), used)) {
            let packing = self.groups.packing(&self.classes);
            if self.problem.pair_rows_hold(&packing)
                && let Some(cutoff) = (self.accept)(&packing)
            {
                (self.cutoff, self.least) = (cutoff, self.least.min(cost));
            }
        }
    }
}
