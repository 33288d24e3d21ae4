//! Indicator rows that the bounds settle, or turn into plain rows with a modest big-M.

use misdp_model::tolerance::DATA_ERROR;
use misdp_model::{Domain, Expr, Set};
use misdp_structure::Interval;

use crate::columns::{Columns, Direction};
use crate::edit::Edit;
use crate::exact;

/// A big-M is at most this many times its row's largest coefficient. A larger one would cost the engines their digits.
const LARGEST_BIG_M: f64 = 1e4;

pub(crate) fn simplify(columns: &Columns<'_>) -> Edit {
    let (mut edit, domains) = (Edit::default(), columns.model.domains());
    for (index, membership) in columns.model.memberships().iter().enumerate() {
        let (Set::Indicator, [switch, room]) = (membership.set(), membership.members()) else { continue };
        let [least, most] = Direction::BOTH.map(|direction| extreme(switch, domains, direction));
        let shortfall = -extreme(room, domains, Direction::Down);
        if most > 0.0 && shortfall > 0.0 {
            let row = match (least > 0.0, most == 1.0) {
                (true, _) => Some(room.clone()),
                (false, true) => with_big_m(switch, room, shortfall),
                (false, false) => None,
            };
            let Some(row) = row else { continue };
            edit.new_rows.push((row, Interval { lower: 0.0, upper: f64::INFINITY }));
        }
        edit.dropped_memberships.push(index);
    }
    edit
}

/// A value that a sum does not pass in this direction.
fn extreme(sum: &Expr, domains: &[Domain], direction: Direction) -> f64 {
    let factors =
        || sum.terms().iter().map(|&(var, factor)| (factor, direction.times(factor).bound(domains[var.index()])));
    let exactly =
        factors().try_fold(sum.constant(), |total, (factor, bound)| exact::sum(total, exact::product(factor, bound)?));
    exactly.unwrap_or_else(|| {
        let terms = || factors().map(|(factor, bound)| factor * bound).chain([sum.constant()]);
        let error = DATA_ERROR.max(sum.terms().len() as f64 * f64::EPSILON) * terms().map(f64::abs).sum::<f64>();
        // A whole number keeps later sums exact.
        direction.sign() * (direction.sign() * terms().sum::<f64>() + error).ceil()
    })
}

/// `room + big_m * (1 - switch)`, if that is exact and the big-M modest.
fn with_big_m(switch: &Expr, room: &Expr, big_m: f64) -> Option<Expr> {
    let largest = room.terms().iter().map(|term| term.1.abs()).fold(0.0, f64::max);
    if largest > 0.0 && big_m > LARGEST_BIG_M * largest {
        return None;
    }
    let mut terms = room.terms().to_vec();
    for &(variable, factor) in switch.terms() {
        let added = exact::product(-big_m, factor)?;
        match terms.iter_mut().find(|term| term.0 == variable) {
            Some(term) => term.1 = exact::sum(term.1, added)?,
            None => terms.push((variable, added)),
        }
    }
    let constant = exact::sum(room.constant(), exact::product(big_m, 1.0 - switch.constant())?)?;
    Some(Expr::new(terms, constant).simplified())
}
