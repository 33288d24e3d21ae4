//! A sharper use of the reduced costs where there is one class and it takes one point from each of some sets.
//!
//! A certificate leaves a quadratic function of the points, and charges every negative coefficient in full. Here a
//! point meets only one point of each other set, so the bound of Gilmore and Lawler applies to that function.

use misdp_admm::internal::Certificate;
use misdp_model::tolerance::{DATA_ERROR, SUMMATION_ERROR};

use crate::cut::Context;
use crate::relaxation::Relaxation;

/// Disjoint sets of groups, of each of which exactly one is present. Each other group is a set that may stay empty.
pub(crate) struct Choices {
    pub(crate) sets: Vec<Vec<usize>>,
    /// How many of the sets, from the first on, must be met.
    pub(crate) required: usize,
}

impl Choices {
    /// Up to two such partitions, as the rows and the columns of an assignment give.
    pub(crate) fn find(context: &Context<'_>) -> Vec<Self> {
        let count = context.groups.len();
        let applies = context.problem.anchors == 1 && !context.groups.present[1..].contains(&true);
        let mut partitions = [(); 2].map(|()| (Vec::new(), vec![false; count]));
        for slack in context.slacks.iter().map(|sides| &sides[0]).filter(|slack| applies && slack.tight) {
            let [(_, constant), members @ ..] = &slack.weights[..] else { continue };
            if members.len() > 1
                && members.iter().all(|member| member.1 == -constant)
                && let Some((sets, taken)) =
                    partitions.iter_mut().find(|(_, taken)| members.iter().all(|member| !taken[member.0]))
            {
                members.iter().for_each(|member| taken[member.0] = true);
                sets.push(members.iter().map(|member| member.0).collect());
            }
        }
        let complete = |(mut sets, taken): (Vec<Vec<usize>>, Vec<bool>)| {
            let required = sets.len();
            sets.extend((1..count).filter(|&group| !taken[group]).map(|group| vec![group]));
            (required > 0 && sets.len() <= 2 * required).then_some(Self { sets, required })
        };
        partitions.into_iter().filter_map(complete).collect()
    }

    /// The least of `value` over what a set may choose.
    fn least(&self, set: usize, value: impl Fn(usize) -> f64) -> f64 {
        let empty = if set < self.required { f64::INFINITY } else { 0.0 };
        self.sets[set]
            .iter()
            .map(|&group| value(group))
            .fold(empty, |least, value| if value < least { value } else { least })
    }
}

/// Raises `if_present[group]` to a bound on the solutions that hold that group, and returns a bound on all solutions.
pub(crate) fn sharpen(
    partitions: &[Choices],
    relaxation: &Relaxation<'_>,
    certificate: &Certificate,
    if_present: &mut [f64],
) -> f64 {
    if partitions.is_empty() || !certificate.bound.is_finite() {
        return certificate.bound;
    }
    let count = if_present.len();
    let (mut costs, mut constant, mut size) =
        (vec![f64::INFINITY; count * count], certificate.bound, certificate.bound.abs());
    for (variable, (&(first, second), &cost)) in
        relaxation.layout.pairs.iter().zip(&certificate.reduced_costs).enumerate()
    {
        let (lower, upper) = relaxation.admm.bounds(variable);
        constant -= cost * if cost > 0.0 { lower } else { upper };
        size += if cost < 0.0 || lower > 0.0 { cost.abs() } else { 0.0 };
        if upper > 0.0 {
            (costs[first * count + second], costs[second * count + first]) = (cost, cost);
        }
    }
    constant -= (4.0 * f64::EPSILON * (count * count) as f64 + 2.0 * DATA_ERROR) * size;
    let mut bound = certificate.bound;
    for choices in partitions {
        let sets = choices.sets.len();
        // Each pair's cost is split between its two groups.
        let (mut shares, mut totals) = (vec![0.0; count * sets], vec![f64::INFINITY; count]);
        let members = || {
            choices.sets.iter().enumerate().flat_map(|(set, members)| members.iter().map(move |&group| (set, group)))
        };
        for (own, group) in members() {
            let (line, shares) = (&costs[group * count..][..count], &mut shares[group * sets..][..sets]);
            (0..sets)
                .filter(|&set| set != own)
                .for_each(|set| shares[set] = 0.5 * choices.least(set, |other| line[other]));
            totals[group] = line[group] + shares.iter().sum::<f64>();
        }
        for (own, group) in members() {
            let line = &costs[group * count..][..count];
            // A group that cannot be present gives infinity or not a number here, and neither is ever the least.
            let beside = |other: usize| line[other] + totals[other] - shares[other * sets + own];
            let rest: f64 = (0..sets).filter(|&set| set != own).map(|set| choices.least(set, beside)).sum();
            if_present[group] = if_present[group].max(constant + (line[group] + rest) * (1.0 - SUMMATION_ERROR));
        }
        bound = (0..choices.required).map(|set| choices.least(set, |group| if_present[group])).fold(bound, f64::max);
    }
    bound
}
