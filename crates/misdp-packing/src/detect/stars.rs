//! Limits on the weight of each class, among rows on the entries of `Y`.
//!
//! A *star* is a row whose entries all involve one point, its centre. It limits the weight of the centre's class. Stars
//! with the same weights at every anchor, or at every point, are one [`ClassRow`].

use std::collections::BTreeMap;

use super::rescaling::Rescaling;
use crate::domain::{Domain, Presence};
use crate::problem::{ClassRow, PairRow};
use misdp_structure::Interval;
use misdp_structure::packing::NOISE;

/// The point that all pairs hold.
pub(super) fn centre(pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Option<usize> {
    let (first, second) = pairs.clone().next()?;
    [second, first].into_iter().find(|&point| pairs.clone().all(|(i, j)| i == point || j == point))
}

/// If the centre is present, `terms` summed over the others in its class lie within `sides`.
struct Star {
    row: usize,
    centre: usize,
    terms: Vec<(usize, f64)>,
    sides: Interval,
}

struct Stars<'a> {
    root: &'a Domain,
    anchors: usize,
}

impl Stars<'_> {
    fn star(&self, index: usize, row: &PairRow) -> Option<Star> {
        if self.anchors == 1 && row.terms.iter().all(|term| term.0 == term.1) {
            return Some(Star {
                row: index,
                centre: 0,
                terms: row.terms.iter().map(|term| (term.0, term.2)).collect(),
                sides: row.sides,
            });
        }
        let centre = centre(row.terms.iter().map(|term| (term.0, term.1)))?;
        let own: f64 = row.terms.iter().filter(|term| term.0 == term.1).map(|term| term.2).sum();
        let terms: Vec<_> =
            row.terms.iter().filter(|term| term.0 != term.1).map(|term| (term.0 + term.1 - centre, term.2)).collect();
        let holds_if_absent = self.root.is_present(centre) || row.sides.contains(0.0);
        let on_items = terms.iter().all(|term| term.0 >= self.anchors);
        (holds_if_absent && on_items && !terms.is_empty()).then(|| Star {
            row: index,
            centre,
            terms,
            sides: row.sides.shifted(-own),
        })
    }

    /// Whether `point` is in the class of `centre`, given that the centre is present.
    fn joins(&self, centre: usize, point: usize) -> Option<bool> {
        match centre {
            _ if centre == point => Some(true),
            0 if self.anchors == 1 => self.root.entry(point, point),
            _ => self.root.entry(centre, point),
        }
    }

    /// If the star has the known weights up to a factor, returns that and records the weights that it adds.
    fn absorb(&self, star: &Star, weights: &mut [Option<f64>], seed: bool) -> Option<f64> {
        let factor =
            if seed { 1.0 } else { star.terms.iter().find_map(|&(point, own)| Some(weights[point]? / own))? };
        let agrees = |&(point, own): &(usize, f64)| {
            weights[point].is_none_or(|weight| (weight - factor * own).abs() <= NOISE * weight.abs())
        };
        (factor != 0.0 && star.terms.iter().all(agrees)).then_some(())?;
        // A row may name an entry that was decided only later.
        let mut named = vec![false; weights.len()];
        star.terms.iter().for_each(|term| named[term.0] = true);
        let omitted: Vec<usize> =
            (0..weights.len()).filter(|&point| !named[point] && self.joins(star.centre, point).is_none()).collect();
        omitted.iter().all(|&point| weights[point].is_none_or(|weight| weight == 0.0)).then_some(())?;
        omitted.into_iter().for_each(|point| weights[point] = Some(0.0));
        star.terms.iter().for_each(|&(point, own)| _ = weights[point].get_or_insert(factor * own));
        Some(factor)
    }

    /// The class row with the weights of `stars[seed]`, and each matching star with whether that row implies it.
    fn family(&self, stars: &[Star], seed: usize) -> (Option<ClassRow>, Vec<(usize, bool)>) {
        let mut known = vec![None; self.root.points()];
        known[..self.anchors].fill(Some(0.0));
        self.absorb(&stars[seed], &mut known, true);
        let mut members = BTreeMap::from([(seed, 1.0)]);
        // A star that shares no known weight at first may do so once others have added theirs.
        for _ in 0..if known.contains(&None) { 2 } else { 1 } {
            for (index, star) in stars.iter().enumerate() {
                if !members.contains_key(&index)
                    && let Some(factor) = self.absorb(star, &mut known, false)
                {
                    members.insert(index, factor);
                }
            }
        }
        let support: Vec<(usize, f64)> = known
            .iter()
            .enumerate()
            .filter_map(|(point, weight)| Some((point, weight.filter(|w| *w != 0.0)?)))
            .collect();
        let mut weights: Vec<f64> = support.iter().map(|term| term.1).collect();
        let rescaling = Rescaling::apply(&mut weights);
        let limit = |index: usize, factor: f64| {
            let Star { centre, terms, sides, .. } = &stars[index];
            let unnamed = |point: usize| terms.iter().all(|term| term.0 != point);
            let certain = support.iter().filter(|term| self.joins(*centre, term.0) == Some(true) && unnamed(term.0));
            rescaling.sides(sides.scaled(factor).shifted(certain.map(|term| term.1).sum()))
        };
        let mut stated = vec![Interval::ALL; self.root.points()];
        members.iter().for_each(|(&index, &factor)| {
            stated[stars[index].centre] = stated[stars[index].centre].meet(limit(index, factor))
        });
        let possible = (0..stated.len()).filter(|&point| self.root.presence(point) != Presence::Absent);
        let limits = match self.anchors {
            0 => vec![possible.fold(Interval::EMPTY, |hull, point| hull.hull(stated[point]))],
            anchors => stated[..anchors].to_vec(),
        };
        let hull = limits.iter().fold(Interval::EMPTY, |hull, limit| hull.hull(*limit));
        let implied =
            |index: usize, factor: f64| stars[index].centre < self.anchors || limit(index, factor).covers(hull);
        let members = members.iter().map(|(&index, &factor)| (index, implied(index, factor))).collect();
        let weights = support.iter().zip(weights).map(|(term, weight)| (term.0, weight)).collect();
        (limits.iter().any(|limit| *limit != Interval::ALL).then_some(ClassRow { weights, limits }), members)
    }
}

/// Takes out of `rows` those that amount to class rows.
pub(super) fn class_rows(rows: &mut Vec<PairRow>, anchors: usize, root: &Domain) -> Vec<ClassRow> {
    let reader = Stars { root, anchors };
    let mut stars: Vec<Star> = rows.iter().enumerate().filter_map(|(index, row)| reader.star(index, row)).collect();
    stars.sort_by_key(|star| std::cmp::Reverse(star.terms.len()));
    let (mut tried, mut implied, mut found) = (vec![false; stars.len()], vec![false; rows.len()], Vec::new());
    let mut attempts = if anchors == 0 { 16 } else { 4 * root.points() };
    for seed in 0..stars.len() {
        if attempts > 0 && !tried[seed] && (anchors == 0 || stars[seed].centre < anchors) {
            attempts -= 1;
            let (row, members) = reader.family(&stars, seed);
            for (index, is_implied) in members {
                tried[index] = true;
                implied[stars[index].row] |= is_implied && row.is_some();
            }
            found.extend(row);
        }
    }
    let mut implied = implied.into_iter();
    rows.retain(|_| implied.next() == Some(false));
    found
}
