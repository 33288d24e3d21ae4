//! The rows of a node's relaxation. Each is stored as the reason why it holds, and rebuilt from that at every node.

use serde::{Deserialize, Serialize};

use crate::groups::{Groups, Loads};
use crate::problem::{Extension, MixedRow, Problem};
use misdp_remainder::SideVariable;
use misdp_structure::Interval;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Side {
    Lower,
    Upper,
}

/// The classes over which a class row is summed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Factor {
    All,
    /// The class of this point.
    Inside(u32),
    /// The classes that do not hold this point.
    Outside(u32),
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Cut {
    /// The Chvatal-Gomory cut of an integer vector `v` on the points: every class has `(v(C) - t)(v(C) - t - 1) >= 0`,
    /// which sums to `v'Yv - (2t + 1) v' diag Y + K t (t + 1) >= 0`. Level `t = 0` gives the triangle inequalities, and
    /// `t = 1` says that two of any `K + 1` present points share a class.
    Rounding { vector: Vec<(u32, i8)>, level: u8 },
    /// One side of a class row times an indicator (the reformulation-linearisation technique).
    Product { row: u32, side: Side, factor: Factor },
    /// The class of `centre` holds at most `most` of `members`: any more would break the class row (an extended cover).
    Knapsack { row: u32, side: Side, centre: u32, members: Vec<u32>, most: u32 },
    /// One of the problem's other rows.
    Row(u32),
    /// Where the clique fills all classes, a present point joins exactly one of its groups.
    Cover(u32),
    /// One of the extension's rows.
    Mixed(u32),
}

/// Receives a linear function of the entries of `Y`, named by groups, of `K` and of the side variables.
pub(crate) trait Terms {
    fn entry(&mut self, first: usize, second: usize, coefficient: f64);
    fn classes(&mut self, coefficient: f64);
    fn side_variable(&mut self, _position: usize, _coefficient: f64) {}
}

/// One side of a class row, written as `sum of weights over the class + constant >= 0`.
pub(crate) struct Slack {
    /// Anchors carry their class's limit.
    pub(crate) weights: Vec<(usize, f64)>,
    /// The constant for a class that is not empty.
    pub(crate) occupied: f64,
    /// The constant for any class.
    pub(crate) any: f64,
    /// Whether the slack is zero for each class that is not empty.
    pub(crate) tight: bool,
    /// Whether it is zero for every class.
    pub(crate) vanishes: bool,
}

impl Slack {
    pub(crate) fn new(loads: &Loads, anchors: usize, side: Side) -> Self {
        let sign = if side == Side::Lower { 1.0 } else { -1.0 };
        let end = |limit: Interval| if side == Side::Lower { -limit.lower } else { limit.upper };
        let labels = (0..anchors).map(|anchor| (anchor, sign * loads.weights[anchor] + end(loads.limits[anchor])));
        let weights = labels.chain(loads.support.iter().map(|&group| (group, sign * loads.weights[group]))).collect();
        let (occupied, any) = if anchors == 0 { (end(loads.limits[0]), end(loads.every)) } else { (0.0, 0.0) };
        let tight = loads.limits.iter().all(|limit| limit.lower == limit.upper);
        Self { weights, occupied, any, tight, vanishes: tight && (anchors > 0 || loads.every == loads.limits[0]) }
    }
}

/// What a cut needs to know about its node.
pub(crate) struct Context<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) groups: &'a Groups,
    /// The lower and upper side of each class row.
    pub(crate) slacks: Vec<[Slack; 2]>,
    /// Whether the clique has a group in each class.
    pub(crate) filled: bool,
    /// The extension's; none without one.
    pub(crate) side_variables: &'a [SideVariable],
    pub(crate) mixed_rows: &'a [&'a MixedRow],
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        groups: &'a Groups,
        most_classes: usize,
        extension: Option<&'a Extension<'a>>,
    ) -> Self {
        let both = |loads| [Side::Lower, Side::Upper].map(|side| Slack::new(loads, problem.anchors, side));
        Self {
            problem,
            groups,
            slacks: groups.loads.iter().map(both).collect(),
            filled: groups.clique.len() == most_classes,
            side_variables: extension.map_or(&[], |extension| &extension.variables),
            mixed_rows: extension.map_or(&[], |extension| &extension.rows),
        }
    }

    /// Whether a cut may be used: under a proof, a product needs its side of the class row.
    pub(crate) fn allows(&self, cut: &Cut) -> bool {
        let (Cut::Product { row, side, factor }, Some(proved)) = (cut, &self.problem.proved_sides) else { return true };
        let slack = &self.slacks[*row as usize][*side as usize];
        proved[*row as usize][*side as usize] && (matches!(factor, Factor::Inside(_)) || slack.any == slack.occupied)
    }

    /// Passes on terms that are named by points. An absent point has none.
    fn pass_on(&self, by_points: &[(usize, usize, f64)], terms: &mut impl Terms) {
        for &(i, j, coefficient) in by_points {
            if let (Some(first), Some(second)) = (self.groups.of_point[i], self.groups.of_point[j]) {
                terms.entry(first, second, coefficient);
            }
        }
    }
}

impl Cut {
    /// Its name in the statistics.
    pub(crate) fn family(&self) -> &'static str {
        match self {
            Self::Rounding { vector, level: 0 } if vector.len() <= 3 => "triangle",
            Self::Rounding { level: 0, .. } => "two-partition",
            Self::Rounding { .. } => "clique",
            Self::Product { .. } | Self::Cover(_) => "product of rows",
            Self::Knapsack { .. } => "cover",
            Self::Row(_) | Self::Mixed(_) => "row of the model",
        }
    }

    /// Passes on the row's terms and returns its sides.
    pub(crate) fn expand(&self, context: &Context<'_>, terms: &mut impl Terms) -> Interval {
        const NOT_NEGATIVE: Interval = Interval { lower: 0.0, upper: f64::INFINITY };
        let group = |point: u32| context.groups.of_point[point as usize];
        match self {
            Self::Rounding { vector, level } => {
                let level = f64::from(*level);
                let live = vector.iter().filter_map(|&(point, value)| Some((group(point)?, f64::from(value))));
                for (position, (first, value)) in live.clone().enumerate() {
                    terms.entry(first, first, value * (value - 2.0 * level - 1.0) / 2.0);
                    live.clone().take(position).for_each(|(second, other)| terms.entry(first, second, value * other));
                }
                terms.classes(level * (level + 1.0) / 2.0);
                NOT_NEGATIVE
            }
            Self::Product { row, side, factor } => {
                let slack = &context.slacks[*row as usize][*side as usize];
                let (constant, point, sign) = match *factor {
                    Factor::All => (slack.any, None, 0.0),
                    Factor::Inside(point) => (slack.occupied, group(point), 1.0),
                    Factor::Outside(point) => (slack.any, group(point), -1.0),
                };
                if sign <= 0.0 {
                    slack.weights.iter().for_each(|&(other, weight)| terms.entry(other, other, weight));
                    terms.classes(constant);
                }
                if let Some(own) = point {
                    slack.weights.iter().for_each(|&(other, weight)| terms.entry(own, other, sign * weight));
                    terms.entry(own, own, sign * constant);
                }
                if slack.vanishes || (slack.tight && sign > 0.0) { Interval::at(0.0) } else { NOT_NEGATIVE }
            }
            Self::Knapsack { centre, members, most, .. } => {
                if let Some(own) = group(*centre) {
                    members.iter().filter_map(|&member| group(member)).for_each(|other| terms.entry(own, other, -1.0));
                    terms.entry(own, own, f64::from(*most));
                }
                NOT_NEGATIVE
            }
            Self::Row(index) => {
                let row = &context.problem.rows[*index as usize];
                context.pass_on(&row.terms, terms);
                row.sides
            }
            Self::Mixed(index) => {
                let row = context.mixed_rows[*index as usize];
                context.pass_on(&row.terms, terms);
                for &(position, coefficient) in &row.side_terms {
                    terms.side_variable(position, coefficient * context.side_variables[position].unit);
                }
                row.sides
            }
            Self::Cover(point) => {
                if let Some(own) = group(*point).filter(|_| context.filled) {
                    context.groups.clique.iter().for_each(|&member| terms.entry(own, member, 1.0));
                    terms.entry(own, own, -1.0);
                }
                Interval::at(0.0)
            }
        }
    }
}
