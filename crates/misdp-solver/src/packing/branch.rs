//! Splitting a node: two groups are merged or kept apart, a group is present or absent, or `K` is bounded.
//!
//! The child that refuses a merge also refuses its images under the node's symmetries (orbital branching; Ostrowski,
//! Linderoth, Rossi and Smriglio): a solution with one of those has a copy of equal cost in the other child.

use std::sync::Arc;

use super::domain::Domain;
use super::groups::Groups;
use super::problem::Packing;
use super::relaxation::Warm;
use super::separate::Fractional;
use super::{Packer, PackingNode, symmetry, tune};
use crate::tree::Child;

/// What a node leaves to its children.
pub(super) struct Legacy<'a> {
    pub(super) parent: &'a PackingNode,
    pub(super) domain: Domain,
    pub(super) warm: Option<Arc<Warm>>,
    /// In debug mode, the known optimum as it lies in this node.
    pub(super) optimum: Option<Packing>,
}

impl Packer<'_> {
    /// Splits on the most promising undecided entry, if there is one. The point may be from before the last fixings.
    pub(super) fn branch(
        &self,
        legacy: &Legacy<'_>,
        groups: &Groups,
        point: &Fractional,
    ) -> Option<Vec<Child<PackingNode>>> {
        let domain = &legacy.domain;
        let child = |domain: Domain, symmetries: Option<Vec<u16>>, stand_in: Option<Packing>| Child {
            node: PackingNode { domain, warm: legacy.warm.clone(), symmetries, stand_in },
            bound: f64::NEG_INFINITY,
        };
        let (fewest, most) = (domain.fewest_classes(), domain.most_classes());
        if fewest < most {
            let split = ((point.classes + 1e-2) as usize).clamp(fewest, most - 1);
            let part = |(fewest, most)| {
                let mut domain = domain.clone();
                domain.limit_classes(fewest, most);
                child(domain, legacy.parent.symmetries.clone(), legacy.optimum.clone())
            };
            return Some([(fewest, split), (split + 1, most)].map(part).into());
        }
        let (first, second, value) = self.choose(domain, groups, point)?;
        let all = self.symmetries.get_or_init(|| symmetry::find(&self.problem));
        let alive = legacy.parent.symmetries.clone().unwrap_or_else(|| (0..all.len() as u16).collect());
        let image = |index: u16, (i, j): (usize, usize)| {
            let (i, j) = (all[usize::from(index)][i], all[usize::from(index)][j]);
            (i.max(j), i.min(j))
        };
        let pair = (first, second);
        let mut orbit: Vec<(usize, usize)> = alive.iter().map(|&index| image(index, pair)).chain([pair]).collect();
        orbit.sort_unstable();
        orbit.dedup();

        let (mut merged, mut apart) = (domain.clone(), domain.clone());
        merged.decide(first, second, true);
        orbit.iter().for_each(|&(i, j)| _ = apart.decide(i, j, false));
        let keeping = |set: &[(usize, usize)]| {
            Some(
                alive
                    .iter()
                    .copied()
                    .filter(|&index| set.iter().all(|&pair| set.binary_search(&image(index, pair)).is_ok()))
                    .collect(),
            )
        };
        let stand_in = legacy.optimum.as_ref().map(|optimum| {
            let copy = |&index: &u16| Packing(all[usize::from(index)].iter().map(|&point| optimum.0[point]).collect());
            alive.iter().map(copy).find(|copy| copy.joins(first, second)).unwrap_or_else(|| optimum.clone())
        });
        let mut children =
            vec![child(merged, keeping(&[pair]), stand_in), child(apart, keeping(&orbit), legacy.optimum.clone())];
        if value < 0.3 {
            children.reverse();
        }
        Some(children)
    }

    /// Two leaders, the greater first, and their entry.
    fn choose(&self, domain: &Domain, groups: &Groups, point: &Fractional) -> Option<(usize, usize, f64)> {
        let (count, anchors, costs) = (groups.len(), self.problem.anchors, groups.costs(&self.problem));
        let rule = tune!("RULE", 0.0) as usize;
        let doubt = |first: usize, second: usize| point.at(first, second) * (1.0 - point.at(first, second));
        let weight = |group: usize| -> f64 {
            match rule {
                0 => {
                    (0..count).map(|other| costs[group * count + other].abs()).sum::<f64>() + 1e-3 * self.problem.unit()
                }
                1 => {
                    (0..count).map(|other| costs[group * count + other].abs() * doubt(group, other)).sum::<f64>()
                        + 1e-3 * self.problem.unit()
                }
                2 => (0..count).map(|other| (point.at(group, other) - 1.0 / point.classes).powi(2)).sum::<f64>(),
                3 => (0..count).map(|other| doubt(group, other)).sum::<f64>(),
                4 => (0..count).map(|other| point.at(group, other).powi(2)).sum::<f64>(),
                5 => groups.loads.iter().map(|row| row.weights[group].abs()).sum::<f64>() + 1.0,
                6 => groups.apart(group).iter().filter(|apart| **apart).count() as f64 + 1.0,
                _ => 1.0,
            }
        };
        let weights: Vec<f64> = (0..count).map(|group| weight(group).powf(tune!("WPOW", 1.0))).collect();
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        let pairs = (0..count)
            .flat_map(|first| (if anchors == 1 { first } else { 0 }..=first).map(move |second| (first, second)));
        let open =
            pairs.filter(|&(first, second)| domain.entry(groups.leaders[first], groups.leaders[second]).is_none());
        let score = |(first, second): (usize, usize)| {
            let other = if second < anchors {
                heaviest * tune!("AW", 0.5)
            } else if first == second {
                heaviest * tune!("DW", 1.0)
            } else {
                weights[second]
            };
            let value = point.at(first, second);
            ((value.powf(tune!("UP", 1.0)) * (1.0 - value) + 1e-6) * weights[first] * other, first, second)
        };
        let (_, first, second) = open.map(score).max_by(|left, right| left.0.total_cmp(&right.0))?;
        let (high, low) = (groups.leaders[first], groups.leaders[second]);
        Some((high, low, point.at(first, second)))
    }
}
