//! Variables that only one thing keeps from moving the way that the objective likes.
//!
//! If that is a bound, the variable may stay there: an idle variable, or the shift in `lambda_min(X) >= 0`. If it is a
//! row, the row may hold with equality: an epigraph variable, or the slack of a soft constraint.

use std::cmp::Ordering;

use misdp_model::Term;

use crate::columns::{Columns, Direction};
use crate::edit::{Edit, Ground};
use crate::rows::reach;
use crate::{equations, exact};

pub(crate) fn push(columns: &Columns<'_>) -> Edit {
    let mut edit = Edit::default();
    // Looking for the variables that a row may define costs its length, so each row is asked once.
    let mut replaceable = vec![None; columns.model.rows().len()];
    for variable in (0..columns.model.variable_count()).filter(|&variable| columns.may_substitute(variable)) {
        let (column, domain) = (columns.of(variable), columns.domain(variable));
        if domain.lower() > domain.upper() {
            continue;
        }
        let is_welcome = |way: &Direction| way.sign() * column.cost <= 0.0 && !column.is_held_by_block(*way);
        for direction in Direction::BOTH.into_iter().filter(is_welcome) {
            let bound = direction.bound(domain);
            let mut obstacles = column.rows.iter().filter_map(|&(index, coefficient)| {
                let row = &columns.model.rows()[index];
                let side = direction.times(coefficient).end(row.lower(), row.upper());
                side.is_finite().then_some(Obstacle { row: index, coefficient, side })
            });
            let is_done = match (obstacles.next(), obstacles.next()) {
                (None, _) => bound.is_finite() && edit.define(variable, bound.into(), Ground::Dominant),
                (Some(obstacle), None) => {
                    let row = &columns.model.rows()[obstacle.row];
                    let replaceable =
                        replaceable[obstacle.row].get_or_insert_with(|| equations::replaceable(columns, row));
                    row.lower() <= row.upper()
                        && replaceable.contains(&variable)
                        && (bound.is_infinite() || obstacle.comes_first(columns, variable, direction))
                        && edit.define_by_row(columns.model, obstacle.row, obstacle.side, variable, Ground::Dominant)
                }
                _ => false,
            };
            if is_done {
                break;
            }
        }
        let is_unused = column.cost == 0.0 && column.rows.is_empty() && column.entries == 0;
        if is_unused && domain.lower().is_infinite() && domain.upper().is_infinite() {
            edit.define(variable, 0.0.into(), Ground::Dominant);
        }
    }
    edit
}

/// A side of a row that a variable moves towards.
struct Obstacle {
    row: usize,
    coefficient: f64,
    side: f64,
}

impl Obstacle {
    /// Whether the variable meets this side no later than its bound, wherever the other variables are.
    fn comes_first(&self, columns: &Columns<'_>, variable: usize, direction: Direction) -> bool {
        let at_bound = exact::product(self.coefficient, direction.bound(columns.domain(variable)));
        let Some(room) = at_bound.and_then(|at_bound| exact::sum(self.side, -at_bound)) else { return false };
        let terms = columns.model.rows()[self.row].terms();
        let others: Vec<Term> = terms.iter().copied().filter(|term| term.0.index() != variable).collect();
        let away = direction.times(self.coefficient).opposite();
        reach(&others, columns.model.domains(), away, room).is_some_and(Ordering::is_le)
    }
}
