//! Splitting a node: two groups are merged or kept apart, a group is present or absent, or `K` is bounded.
//!
//! A child that refuses a merge also refuses its images under the node's symmetries (orbital branching; Ostrowski,
//! Linderoth, Rossi and Smriglio): a solution with one of those has a copy of equal cost in the child that accepts it.

use std::sync::Arc;

use crate::choices::Choices;
use crate::cut::Context;
use crate::domain::Domain;
use crate::node::PackingNode;
use crate::packer::Packer;
use crate::problem::Packing;
use crate::relaxation::Warm;
use crate::separate::Fractional;
use crate::symmetry;
use misdp_tree::Child;

/// A set's points get a child each until they hold this much of its mass; the others share the last child.
const LIKELY_MASS: f64 = 0.7;
/// A relaxation's number of classes this near below an integer counts as it.
const CLASS_SLACK: f64 = 1e-2;
/// Keeps the ratios finite when all weights are zero.
const SMALLEST_WEIGHT: f64 = 1e-100;
/// Lets the weights decide among pairs whose values are all whole.
const LEAST_SCORE: f64 = 1e-6;

/// What the children of a node differ in.
pub(crate) enum Split {
    /// The first has at most this many classes, and the second more.
    Classes(usize),
    /// Each accepts one of these pairs of leaders and refuses those before it; one more refuses all.
    Pairs(Vec<(usize, usize)>),
}

/// What a node leaves to its children.
pub(crate) struct Legacy<'a> {
    pub(crate) parent: &'a PackingNode,
    pub(crate) domain: Domain,
    pub(crate) warm: Option<Arc<Warm>>,
    /// In debug mode, the known optimum as it lies in this node.
    pub(crate) optimum: Option<Packing>,
}

impl Legacy<'_> {
    fn child(
        &self,
        domain: Domain,
        symmetries: Option<Vec<u16>>,
        stand_in: Option<Packing>,
        bound: f64,
    ) -> Child<PackingNode> {
        Child { node: PackingNode { domain, warm: self.warm.clone(), symmetries, stand_in }, bound }
    }
}

impl Packer<'_> {
    /// Splits the node unless everything is decided. The point may be from before the last fixings.
    pub(crate) fn branch(
        &self,
        legacy: &Legacy<'_>,
        context: &Context<'_>,
        point: &Fractional,
        if_present: &[f64],
    ) -> Option<(Split, Vec<Child<PackingNode>>)> {
        let (domain, leaders) = (&legacy.domain, &context.groups.leaders);
        let (fewest, most) = (domain.fewest_classes(), domain.most_classes());
        if fewest < most {
            let split = ((point.classes + CLASS_SLACK) as usize).clamp(fewest, most - 1);
            let part = |(fewest, most)| {
                let mut domain = domain.clone();
                domain.limit_classes(fewest, most);
                legacy.child(domain, legacy.parent.symmetries.clone(), legacy.optimum.clone(), f64::NEG_INFINITY)
            };
            return Some((Split::Classes(split), [(fewest, split), (split + 1, most)].map(part).into()));
        }
        let pairs = choose_set(context, domain, point).or_else(|| Some(vec![choose_pair(context, domain, point)?]))?;

        let is_rigid = legacy.parent.symmetries.as_ref().is_some_and(Vec::is_empty);
        let all = if is_rigid { &[] } else { &self.symmetries.get_or_init(|| symmetry::find(&self.problem))[..] };
        let image = |index: u16, (i, j): (usize, usize)| {
            let (i, j) = (all[usize::from(index)][i], all[usize::from(index)][j]);
            (i.max(j), i.min(j))
        };
        let mut alive = legacy.parent.symmetries.clone().unwrap_or_else(|| (0..all.len() as u16).collect());
        let (mut rest, mut children) = (domain.clone(), Vec::new());
        for &(first, second) in &pairs {
            let pair = (leaders[first], leaders[second]);
            let mut orbit: Vec<(usize, usize)> = alive.iter().map(|&index| image(index, pair)).chain([pair]).collect();
            orbit.sort_unstable();
            orbit.dedup();
            let stand_in = legacy.optimum.as_ref().map(|optimum| {
                let copy =
                    |&index: &u16| Packing(all[usize::from(index)].iter().map(|&point| optimum.0[point]).collect());
                alive.iter().map(copy).find(|copy| copy.joins(pair.0, pair.1)).unwrap_or_else(|| optimum.clone())
            });
            let mut merged = rest.clone();
            merged.decide(pair.0, pair.1, true);
            if !merged.is_empty() {
                let fixing = alive.iter().copied().filter(|&index| image(index, pair) == pair).collect();
                children.push(legacy.child(merged, Some(fixing), stand_in, if_present[first].max(if_present[second])));
            }
            orbit.iter().for_each(|&(i, j)| _ = rest.decide(i, j, false));
            alive.retain(|&index| orbit.iter().all(|&pair| orbit.binary_search(&image(index, pair)).is_ok()));
        }
        let refusal = legacy.child(rest, Some(alive), legacy.optimum.clone(), f64::NEG_INFINITY);
        let taken: f64 = pairs.iter().map(|&(first, second)| point.at(first, second)).sum();
        children.insert(if taken < 0.3 { 0 } else { children.len() }, refusal);
        Some((Split::Pairs(pairs.iter().map(|&(first, second)| (leaders[first], leaders[second])).collect()), children))
    }
}

/// Where one point is chosen from each of some sets: the likeliest points of the set that is torn between a few.
fn choose_set(context: &Context<'_>, domain: &Domain, point: &Fractional) -> Option<Vec<(usize, usize)>> {
    let (leaders, partitions) = (&context.groups.leaders, Choices::find(context));
    let is_open = |&group: &usize| domain.entry(leaders[group], leaders[group]).is_none();
    let value = |group: usize| point.at(group, group);
    let score = |set: &[usize]| set.iter().map(|&group| value(group).powi(2) * (1.0 - value(group))).sum::<f64>();
    let sets = partitions.iter().flat_map(|choices| &choices.sets[..choices.required]);
    let open = sets.map(|set| set.iter().copied().filter(is_open).collect::<Vec<usize>>()).filter(|set| set.len() > 1);
    let mut set = open.max_by(|left, right| score(left).total_cmp(&score(right)))?;
    set.sort_by(|&left, &right| value(right).total_cmp(&value(left)));
    let (mut mass, mut likely) = (0.0, Vec::new());
    for group in set {
        if mass < LIKELY_MASS {
            mass += value(group);
            likely.push((group, group));
        }
    }
    Some(likely)
}

/// An undecided entry that is far from 0 and 1, between groups that are tied to many others and weigh much. Joining an
/// anchor comes last, since it hardly moves the bound while classes are alike.
fn choose_pair(context: &Context<'_>, domain: &Domain, point: &Fractional) -> Option<(usize, usize)> {
    let (groups, anchors, count) = (context.groups, context.problem.anchors, context.groups.len());
    let relative = |values: Vec<f64>| {
        let largest = values[anchors..].iter().copied().fold(SMALLEST_WEIGHT, f64::max);
        values.into_iter().map(move |value| value / largest + 0.02)
    };
    let covariance = |g: usize, h: usize| point.at(g, h) - point.at(g, g) * point.at(h, h) / point.classes.max(1.0);
    let ties = (0..count).map(|group| (0..count).map(|other| covariance(group, other).powi(2)).sum()).collect();
    let loads = (0..count).map(|group| groups.loads.iter().map(|row| row.weights[group].abs()).sum()).collect();
    let weights: Vec<f64> = relative(ties).zip(relative(loads)).map(|(ties, loads)| ties * loads).collect();
    let heaviest = weights[anchors..].iter().copied().fold(0.0, f64::max);
    let pairs =
        (0..count).flat_map(|first| (if anchors == 1 { first } else { 0 }..=first).map(move |second| (first, second)));
    let open = pairs.filter(|&(first, second)| domain.entry(groups.leaders[first], groups.leaders[second]).is_none());
    let score = |(first, second): (usize, usize)| {
        let partner = match second {
            _ if second < anchors => 0.1 * heaviest,
            _ if second == first => heaviest,
            _ => weights[second],
        };
        let value = point.at(first, second);
        ((value * value.sqrt() * (1.0 - value) + LEAST_SCORE) * weights[first] * partner, (first, second))
    };
    open.map(score).max_by(|left, right| left.0.total_cmp(&right.0)).map(|best| best.1)
}
