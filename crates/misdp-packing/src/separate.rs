//! The search for rows that a point of the relaxation violates.

use crate::cut::{Context, Cut, Factor, Side, Terms};

/// A cut must pass this far from the point.
const LEAST_DEPTH: f64 = 0.01;
/// The problem's rows and their products count as this many times deeper than they are.
const PREFERENCE_FOR_ROWS: f64 = 4.0;
/// The longest vector that the local search builds.
const LONGEST_VECTOR: usize = 24;
/// Keeps the depth of a cut without terms finite.
const EMPTY_LENGTH: f64 = 1e-30;
/// A row that is violated by less is not worth adding.
const LEAST_ROW_DEPTH: f64 = 1e-3;

/// A point of the relaxation: the full matrix `Y` on the groups, and `K`.
#[derive(Debug, Clone)]
pub(crate) struct Fractional {
    pub(crate) order: usize,
    pub(crate) entries: Vec<f32>,
    pub(crate) classes: f64,
}

impl Fractional {
    #[inline]
    pub(crate) fn row(&self, group: usize) -> &[f32] {
        &self.entries[group * self.order..][..self.order]
    }

    #[inline]
    pub(crate) fn at(&self, first: usize, second: usize) -> f64 {
        f64::from(self.entries[first * self.order + second])
    }
}

/// A row's value and squared length.
struct Measure<'a> {
    point: &'a Fractional,
    value: f64,
    length: f64,
}

impl Terms for Measure<'_> {
    fn entry(&mut self, first: usize, second: usize, coefficient: f64) {
        self.value += coefficient * self.point.at(first, second);
        self.length += coefficient * coefficient;
    }

    fn classes(&mut self, coefficient: f64) {
        self.value += coefficient * self.point.classes;
    }
}

/// Violated cuts, roughly the deepest first.
pub(crate) fn separate(context: &Context<'_>, point: &Fractional) -> Vec<Cut> {
    let mut found = rows(context, point);
    triangles(context, point, &mut found);
    (0..3).for_each(|level| vectors(context, point, level, &mut found));
    covers(context, point, &mut found);
    found.sort_unstable_by(|left, right| right.0.total_cmp(&left.0));
    found.into_iter().map(|candidate| candidate.1).collect()
}

/// The problem's own rows and the products of its class rows, each with its distance from the point.
fn rows(context: &Context<'_>, point: &Fractional) -> Vec<(f64, Cut)> {
    let mut found = Vec::new();
    let mut consider = |cut: Cut| {
        let mut measure = Measure { point, value: 0.0, length: EMPTY_LENGTH };
        let depth = cut.expand(context, &mut measure).excess(measure.value) / measure.length.sqrt();
        if depth > LEAST_ROW_DEPTH {
            found.push((PREFERENCE_FOR_ROWS * depth, cut));
        }
    };
    (0..context.problem.rows.len()).for_each(|index| consider(Cut::Row(index as u32)));
    for (row, slacks) in context.slacks.iter().enumerate() {
        // The products of an equation follow from its null vector.
        let is_open = |side: &Side| !slacks[*side as usize].vanishes;
        for side in [Side::Lower, Side::Upper].into_iter().filter(is_open) {
            let leaders = context.groups.leaders.iter().map(|&leader| leader as u32);
            let factors = leaders.flat_map(|leader| [Factor::Inside(leader), Factor::Outside(leader)]);
            factors.chain([Factor::All]).for_each(|factor| consider(Cut::Product { row: row as u32, side, factor }));
        }
    }
    found
}

/// For each class row and centre, a greedy set of groups that are nearly in the centre's class and too heavy for it.
fn covers(context: &Context<'_>, point: &Fractional, found: &mut Vec<(f64, Cut)>) {
    let (groups, anchors) = (context.groups, context.problem.anchors);
    let sides = context
        .slacks
        .iter()
        .enumerate()
        .flat_map(|(row, slacks)| [Side::Lower, Side::Upper].map(|side| (row, side, &slacks[side as usize])));
    for (row, side, slack) in sides {
        let (labels, items) = slack.weights.split_at(anchors);
        // With equal weights a cover says no more than the row.
        if items.iter().all(|item| item.1 > 0.0 || item.1 == items[0].1) {
            continue;
        }
        for centre in
            (0..if anchors == 1 { 1 } else { groups.len() }).filter(|&centre| point.at(centre, centre) > LEAST_DEPTH)
        {
            let joins = |term: &&(usize, f64)| !groups.apart(centre)[term.0];
            let label = labels.iter().filter(joins).map(|label| label.1).reduce(f64::max).unwrap_or(slack.occupied);
            let mut room = label
                + items
                    .iter()
                    .filter(joins)
                    .filter(|item| item.1 > 0.0 || item.0 == centre)
                    .map(|item| item.1)
                    .sum::<f64>();
            let missing = |item: &(usize, f64)| point.at(centre, centre) - point.at(centre, item.0);
            let mut heavy: Vec<(usize, f64)> = items
                .iter()
                .filter(joins)
                .filter(|item| item.1 < 0.0 && item.0 != centre)
                .map(|item| (item.0, -item.1))
                .collect();
            heavy.sort_unstable_by(|left, right| (missing(left) / left.1).total_cmp(&(missing(right) / right.1)));
            let mut cover = Vec::new();
            for &item in &heavy {
                if room >= 0.0 {
                    room -= item.1;
                    cover.push(item);
                }
            }
            cover.sort_unstable_by(|left, right| missing(right).total_cmp(&missing(left)));
            cover.retain(|item| {
                let is_needed = room + item.1 >= 0.0;
                room += if is_needed { 0.0 } else { item.1 };
                is_needed
            });
            let Some(heaviest) = cover.iter().map(|item| item.1).reduce(f64::max).filter(|_| room < 0.0) else {
                continue;
            };
            heavy.retain(|item| item.1 >= heaviest || cover.contains(item));
            let most = cover.len() as u32 - 1;
            let violation = heavy.iter().map(|item| point.at(centre, item.0)).sum::<f64>()
                - f64::from(most) * point.at(centre, centre);
            if violation > LEAST_DEPTH * (heavy.len() as f64).sqrt() {
                let (centre, members) =
                    (groups.leaders[centre] as u32, heavy.iter().map(|item| groups.leaders[item.0] as u32).collect());
                found.push((
                    violation / (heavy.len() as f64).sqrt(),
                    Cut::Knapsack { row: row as u32, side, centre, members, most },
                ));
            }
        }
    }
}

/// For each pair, the worst of `Y_pi + Y_pj - Y_ij <= Y_pp` over all `p`; and `Y_ij <= Y_ii`.
fn triangles(context: &Context<'_>, point: &Fractional, found: &mut Vec<(f64, Cut)>) {
    let leader = |group: usize| context.groups.leaders[group] as u32;
    let mut worst = vec![0.0_f32; point.order];
    let threshold = 3.0_f64.sqrt() * LEAST_DEPTH;
    for first in 0..point.order {
        let (own, worst) = (point.row(first), &mut worst[..first]);
        worst.fill(0.0);
        for apex in (0..point.order).filter(|&apex| f64::from(own[apex]) > threshold && apex != first) {
            let base = own[apex] - point.row(apex)[apex];
            for (worst, entry) in worst.iter_mut().zip(point.row(apex)) {
                *worst = if base + entry > *worst { base + entry } else { *worst };
            }
        }
        for second in 0..first {
            let violation = f64::from(worst[second] - own[second]);
            let attains = |&apex: &usize| {
                apex != first && own[apex] - point.row(apex)[apex] + point.row(apex)[second] >= worst[second]
            };
            if violation > threshold
                && let Some(apex) = (0..point.order).find(attains).filter(|&apex| apex != second)
            {
                let vector = vec![(leader(first), 1), (leader(second), 1), (leader(apex), -1)];
                found.push((violation / 3.0_f64.sqrt(), Cut::Rounding { vector, level: 0 }));
            }
            for (outer, inner) in [(first, second), (second, first)] {
                let violation = point.at(outer, inner) - point.at(inner, inner);
                if violation > threshold {
                    let vector = vec![(leader(outer), 1), (leader(inner), -1)];
                    found.push((violation / 2.0_f64.sqrt(), Cut::Rounding { vector, level: 0 }));
                }
            }
        }
    }
}

/// From each group, descends on the cut's value over vectors with entries 0, 1 and -1, one entry at a time.
fn vectors(context: &Context<'_>, point: &Fractional, level: u8, found: &mut Vec<(f64, Cut)>) {
    let (order, shift) = (point.order, f32::from(level) + 0.5);
    let diagonal: Vec<f32> = (0..order).map(|group| point.row(group)[group]).collect();
    let (mut vector, mut slopes) = (vec![0_i8; order], vec![0.0_f32; order]);
    for start in (0..order).filter(|&start| diagonal[start] > 0.1) {
        vector.fill(0);
        slopes.iter_mut().zip(&diagonal).for_each(|(slope, own)| *slope = -shift * own);
        let mut value = point.classes * f64::from(level) * (f64::from(level) + 1.0) / 2.0;
        let mut next = Some((start, if level == 0 { -1 } else { 1 }));
        for _ in 0..LONGEST_VECTOR {
            let Some((group, step)) = next else { break };
            value += f64::from(f32::from(step) * slopes[group] + 0.5 * diagonal[group]);
            vector[group] += step;
            slopes.iter_mut().zip(point.row(group)).for_each(|(slope, entry)| *slope += f32::from(step) * entry);
            let mut best = -0.05;
            next = None;
            for other in 0..order {
                let (change, step) =
                    (0.5 * diagonal[other] - slopes[other].abs(), if slopes[other] > 0.0 { -1 } else { 1 });
                if change < best && vector[other] != step {
                    (best, next) = (change, Some((other, step)));
                }
            }
        }
        let size = vector.iter().filter(|&&value| value != 0).count();
        let depth = -value / ((size * size.saturating_sub(1) / 2).max(1) as f64).sqrt();
        if depth > LEAST_DEPTH {
            let vector = context.groups.leaders.iter().zip(&vector).filter(|entry| *entry.1 != 0);
            found.push((
                depth,
                Cut::Rounding { vector: vector.map(|(&leader, &value)| (leader as u32, value)).collect(), level },
            ));
        }
    }
}
