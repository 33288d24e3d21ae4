//! A node's problem in terms of its groups, which are numbered in the order of their leaders. Anchors come first.

use misdp_model::tolerance::DATA_NOISE;

use crate::domain::{Domain, Presence};
use crate::problem::{ClassRow, Packing, Problem};
use misdp_structure::Interval;

/// A class row at a node.
#[derive(Debug, Clone)]
pub(crate) struct Loads {
    /// The weight of each group.
    pub(crate) weights: Vec<f64>,
    /// The groups, other than anchors, whose weight is not zero.
    pub(crate) support: Vec<usize>,
    /// As in [`ClassRow::limits`], tightened by the weight that the other classes can take.
    pub(crate) limits: Vec<Interval>,
    /// Without anchors, a limit that holds for each of the `K` classes, empty or not.
    pub(crate) every: Interval,
    /// The weight of all classes together.
    pub(crate) total: Interval,
}

impl Loads {
    /// The limit of a class; with anchors, classes are numbered as they are.
    #[inline]
    pub(crate) fn limit(&self, class: usize) -> Interval {
        self.limits[class.min(self.limits.len() - 1)]
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Groups {
    pub(crate) leaders: Vec<usize>,
    /// The group of each point that is not absent.
    pub(crate) of_point: Vec<Option<usize>>,
    pub(crate) present: Vec<bool>,
    /// Present groups that are pairwise apart, so each in a class of its own: the anchors, if there are any.
    pub(crate) clique: Vec<usize>,
    pub(crate) loads: Vec<Loads>,
    /// Row by row, whether two groups are kept apart.
    apart: Vec<bool>,
}

impl Groups {
    pub(crate) fn new(problem: &Problem, domain: &Domain) -> Self {
        let leaders = domain.groups();
        let mut of_point = vec![None; problem.points];
        leaders.iter().enumerate().for_each(|(group, &leader)| of_point[leader] = Some(group));
        (0..problem.points).for_each(|point| of_point[point] = of_point[domain.leader(point)]);
        let present = leaders.iter().map(|&leader| domain.is_present(leader)).collect();
        let mut apart = Vec::with_capacity(leaders.len() * leaders.len());
        leaders.iter().for_each(|&first| apart.extend(leaders.iter().map(|&second| domain.are_apart(first, second))));
        let mut groups =
            Self { leaders, of_point, present, clique: (0..problem.anchors).collect(), loads: Vec::new(), apart };
        if problem.anchors == 0 {
            groups.clique = groups.greedy_clique();
        }
        groups.loads = problem.class_rows.iter().map(|row| groups.loads(row, problem, domain)).collect();
        groups
    }

    pub(crate) fn len(&self) -> usize {
        self.leaders.len()
    }

    /// For each group, whether it is kept apart from this one.
    #[inline]
    pub(crate) fn apart(&self, group: usize) -> &[bool] {
        &self.apart[group * self.len()..][..self.len()]
    }

    /// The full symmetric matrix of what it costs to join two groups; on the diagonal, to have a group at all.
    pub(crate) fn costs(&self, problem: &Problem) -> Vec<f64> {
        let (count, mut entries) = (self.len(), problem.costs.as_slice());
        let mut costs = vec![0.0; count * count];
        for (point, group) in self.of_point.iter().enumerate() {
            let line;
            (line, entries) = entries.split_at(point + 1);
            let Some(first) = *group else { continue };
            for (cost, second) in line.iter().zip(&self.of_point).filter_map(|(cost, second)| Some((cost, (*second)?)))
            {
                // With one class, joining the anchor and being present are the same.
                let (low, high) = (first.min(second), first.max(second));
                costs[high * count + if problem.anchors == 1 && low == 0 { high } else { low }] += cost;
            }
        }
        (0..count).for_each(|high| (0..high).for_each(|low| costs[low * count + high] = costs[high * count + low]));
        costs
    }

    pub(crate) fn packing(&self, classes: &[Option<usize>]) -> Packing {
        Packing(self.of_point.iter().map(|group| classes[(*group)?].map(|class| class as u32)).collect())
    }

    /// The largest clique found by growing one from each of the groups with most conflicts.
    fn greedy_clique(&self) -> Vec<usize> {
        const STARTS: usize = 24;
        let degree = |group: usize| {
            self.apart(group).iter().zip(&self.present).filter(|(apart, present)| **apart && **present).count()
        };
        let mut order: Vec<(usize, usize)> =
            (0..self.len()).filter(|&group| self.present[group]).map(|group| (degree(group), group)).collect();
        order.sort_by_key(|&(degree, _)| std::cmp::Reverse(degree));
        let mut best = Vec::new();
        for &(degree, start) in order.iter().take(STARTS) {
            if degree < best.len() {
                break;
            }
            let mut clique = vec![start];
            let links =
                |group: usize, others: &[usize]| others.iter().filter(|&&other| self.apart(group)[other]).count();
            let neighbours: Vec<usize> =
                order.iter().map(|entry| entry.1).filter(|&group| self.apart(start)[group]).collect();
            // Each candidate with its links to the others.
            let mut candidates: Vec<_> = neighbours.iter().map(|&group| (group, links(group, &neighbours))).collect();
            while clique.len() + candidates.len() > best.len()
                && let Some(&(next, _)) = candidates.iter().rev().max_by_key(|candidate| candidate.1)
            {
                clique.push(next);
                let gone = candidates.extract_if(.., |candidate| !self.apart(next)[candidate.0]);
                let gone: Vec<usize> = gone.map(|candidate| candidate.0).collect();
                candidates.iter_mut().for_each(|candidate| candidate.1 -= links(candidate.0, &gone));
            }
            if clique.len() > best.len() {
                best = clique;
            }
        }
        best
    }

    fn loads(&self, row: &ClassRow, problem: &Problem, domain: &Domain) -> Loads {
        let (anchors, mut weights) = (problem.anchors, vec![0.0; self.len()]);
        let (mut total, mut reach, mut size, mut whole) = (Interval::at(0.0), Interval::at(0.0), 0.0, true);
        for &(point, weight) in row.weights.iter().filter(|term| domain.presence(term.0) != Presence::Absent) {
            self.of_point[point].into_iter().for_each(|group| weights[group] += weight);
            total = if domain.is_present(point) { total.shifted(weight) } else { total.with_optional(weight) };
            (reach, size, whole) = (reach.with_optional(weight), size + weight.abs(), whole && weight.fract() == 0.0);
        }
        let slack = if whole { 0.0 } else { DATA_NOISE * size };
        let [total, reach] = [total, reach].map(|sum| Interval { lower: sum.lower - slack, upper: sum.upper + slack });
        let remainder =
            |others: Interval| Interval { lower: total.lower - others.upper, upper: total.upper - others.lower };
        let mut limits: Vec<Interval> = row.limits.iter().map(|limit| limit.meet(reach)).collect();
        let mut every = Interval::ALL;
        if problem.proved_sides.is_some() {
            // The checker knows only the limits as they are stated.
            limits.clone_from(&row.limits);
            let is_full = total.lower == total.upper && limits[0].scaled(domain.most_classes() as f64) == total;
            every = if is_full { limits[0] } else { limits[0].hull(Interval::at(0.0)) };
        } else if anchors > 0 {
            let (lower, upper) =
                limits.iter().fold((0.0, 0.0), |sum, limit| (sum.0 + limit.lower, sum.1 + limit.upper));
            for limit in &mut limits {
                *limit = limit.meet(remainder(Interval { lower: lower - limit.lower, upper: upper - limit.upper }));
            }
        } else {
            let (classes, or_empty) = (domain.most_classes(), |limit: Interval| limit.hull(Interval::at(0.0)));
            let others = classes.saturating_sub(1) as f64;
            let widest = or_empty(limits[0]);
            let left = remainder(Interval { lower: others * widest.lower, upper: others * widest.upper });
            limits[0] = limits[0].meet(left);
            every = if left.contains(0.0) && self.clique.len() < classes { or_empty(limits[0]) } else { limits[0] };
        }
        let support = (anchors..self.len()).filter(|&group| weights[group] != 0.0).collect();
        Loads { weights, support, limits, every, total }
    }
}
