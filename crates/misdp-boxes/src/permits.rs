//! Binary variables that only permit something in a model with cones, as `z` does in `x <= z` under a limit on the sum of all `z`.
//!
//! They cost nothing, so a relaxation leaves them anywhere above what they permit. Lowered to that, they tell how much
//! a branching would take away, and which of them a rounding should raise first.

use misdp_presolve::{Bounds, Problem};
use misdp_relax::Block;
use misdp_sets::Sets;

#[derive(Default)]
pub(crate) struct Permits {
    /// Each one, in increasing order, with the rows that hold it up and its coefficient in each.
    columns: Vec<(usize, Vec<(usize, f64)>)>,
}

impl Permits {
    pub(crate) fn find(problem: &Problem, root: &Bounds, sets: &Sets) -> Self {
        let relaxation = &problem.relaxation;
        let is_free_of_charge = |at: usize| {
            problem.integer[at] && root.lower[at] == 0.0 && root.upper[at] == 1.0 && relaxation.objective()[at] == 0.0
        };
        let candidate = |at: usize| (is_free_of_charge(at) && !sets.holds(at)).then(Vec::new);
        let mut columns: Vec<Option<Vec<(usize, f64)>>> = (0..problem.integer.len()).map(candidate).collect();
        relaxation.blocks().iter().flat_map(Block::terms).for_each(|(variable, _)| columns[variable] = None);
        for (index, row) in relaxation.rows().iter().enumerate() {
            let integers = row.terms().iter().filter(|term| problem.integer[term.0]).count();
            for &(variable, value) in row.terms() {
                let holds_up = if value > 0.0 { row.lower() } else { row.upper() }.is_finite();
                match &mut columns[variable] {
                    Some(rows) if holds_up && integers == 1 && !row.is_equation() => rows.push((index, value)),
                    column if holds_up => *column = None,
                    _ => {}
                }
            }
        }
        let held = |(variable, rows): (usize, Option<Vec<_>>)| Some((variable, rows.filter(|rows| !rows.is_empty())?));
        Self { columns: columns.into_iter().enumerate().filter_map(held).collect() }
    }

    pub(crate) fn contains(&self, variable: usize) -> bool {
        self.columns.binary_search_by_key(&variable, |column| column.0).is_ok()
    }

    /// Moves each one down as far as its rows and its bound allow.
    pub(crate) fn lower(&self, problem: &Problem, bounds: &Bounds, point: &mut [f64]) {
        if point.is_empty() {
            return;
        }
        for (variable, rows) in &self.columns {
            let room = |&(index, value): &(usize, f64)| {
                let row = &problem.relaxation.rows()[index];
                (row.activity(point) - if value > 0.0 { row.lower() } else { row.upper() }) / value
            };
            let step = rows.iter().map(room).fold(f64::INFINITY, f64::min).max(0.0);
            point[*variable] = (point[*variable] - step).max(bounds.lower[*variable]);
        }
    }
}
