//! Ladders: binary variables of which at most one is chosen, and whose coefficient matrices are multiples of each
//! other, as the cross sections of a truss bar are.
//!
//! The blocks see only a ladder's mean size, so forbidding one rung gains nothing. A ladder is split into the rungs
//! below and above that mean instead, as Beale and Tomlin split special ordered sets.

use misdp_relax::Entry;

use misdp_presolve::{Bounds, Problem};

/// How far from proportional the rungs' coefficients may be. It affects only the choice of the split.
const DEVIATION: f64 = 1e-3;

pub(super) struct Ladder {
    /// The row that allows one rung at most.
    row: usize,
    /// Variables and their sizes, in ascending order.
    rungs: Vec<(usize, f64)>,
}

#[derive(Default)]
pub(super) struct Ladders {
    ladders: Vec<Ladder>,
    /// For each variable, its ladder and its position there.
    places: Vec<Option<(usize, usize)>>,
}

/// A block's index, and a variable's entries in it.
type InBlock<'a> = (usize, &'a [Entry]);
type Coefficients<'a> = Vec<InBlock<'a>>;

impl Ladders {
    pub(super) fn find(problem: &Problem) -> Self {
        let relaxation = &problem.relaxation;
        let mut coefficients: Vec<Coefficients<'_>> = vec![Vec::new(); problem.integer.len()];
        for (index, block) in relaxation.blocks().iter().enumerate() {
            block.terms().for_each(|(variable, entries)| coefficients[variable].push((index, entries)));
        }
        let mut found = Self { ladders: Vec::new(), places: vec![None; problem.integer.len()] };
        for (index, row) in relaxation.rows().iter().enumerate().filter(|(_, row)| problem.is_choice(row)) {
            let first = &coefficients[row.terms()[0].0];
            let rung = |&(variable, _): &(usize, f64)| {
                Some((variable, ratio(&coefficients[variable], first).filter(|_| found.places[variable].is_none())?))
            };
            if let Some(mut rungs) = row.terms().iter().map(rung).collect::<Option<Vec<_>>>() {
                rungs.sort_by(|left, right| left.1.total_cmp(&right.1));
                rungs
                    .iter()
                    .enumerate()
                    .for_each(|(position, rung)| found.places[rung.0] = Some((found.ladders.len(), position)));
                found.ladders.push(Ladder { row: index, rungs });
            }
        }
        found
    }

    pub(super) fn is_empty(&self) -> bool {
        self.ladders.is_empty()
    }

    /// The ladder of a variable, and its position there.
    pub(super) fn place(&self, variable: usize) -> Option<(usize, usize)> {
        self.places[variable]
    }

    pub(super) fn rungs(&self, ladder: usize) -> impl Iterator<Item = usize> + Clone {
        self.ladders[ladder].rungs.iter().map(|rung| rung.0)
    }

    /// Each ladder's row, with the sides that it has when the ladders in `required` must have a rung chosen.
    pub(super) fn rows(&self, problem: &Problem, required: &[usize]) -> impl Iterator<Item = (usize, f64, f64)> {
        self.ladders.iter().enumerate().map(move |(index, ladder)| {
            let row = &problem.relaxation.rows()[ladder.row];
            let unit = row.terms()[0].1;
            if required.contains(&index) { (ladder.row, unit, unit) } else { (ladder.row, row.lower(), row.upper()) }
        })
    }

    /// Moves each ladder's weight in `point` to the two allowed rungs next to its mean size, which stays the same.
    pub(super) fn concentrate(&self, point: &mut [f64], bounds: &Bounds) {
        for Ladder { rungs, .. } in &self.ladders {
            let mean: f64 = rungs.iter().map(|&(variable, size)| size * std::mem::take(&mut point[variable])).sum();
            let allowed = || rungs.iter().filter(|rung| bounds.upper[rung.0] > 0.0);
            match (allowed().rfind(|rung| rung.1 <= mean), allowed().find(|rung| rung.1 > mean)) {
                (Some(below), None) => point[below.0] = 1.0,
                (below, Some(above)) => {
                    let floor = below.map_or(0.0, |below| below.1);
                    point[above.0] = ((mean - floor) / (above.1 - floor)).max(bounds.lower[above.0]);
                    below.inspect(|below| point[below.0] = 1.0 - point[above.0]);
                }
                (None, None) => {}
            }
        }
    }
}

/// The positive factor between two variables' coefficient matrices, if there is one.
fn ratio(own: &Coefficients<'_>, other: &Coefficients<'_>) -> Option<f64> {
    let ratio = own.first()?.1[0].value / other.first()?.1[0].value;
    let entries_agree = |(own, other): (&Entry, &Entry)| {
        (own.row, own.column) == (other.row, other.column)
            && (own.value - ratio * other.value).abs() <= DEVIATION * own.value.abs()
    };
    let blocks_agree = |(own, other): (&InBlock<'_>, &InBlock<'_>)| {
        (own.0, own.1.len()) == (other.0, other.1.len()) && own.1.iter().zip(other.1).all(entries_agree)
    };
    (ratio > 0.0 && own.len() == other.len() && own.iter().zip(other).all(blocks_agree)).then_some(ratio)
}
