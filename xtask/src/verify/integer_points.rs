//! Lists the integer points of a small model without the solver.

use misdp_linalg::{Eigen, Matrix};
use misdp_model::{Lmi, Model, Row, Term};

use super::ensure;
use crate::Result;

/// Every assignment of the integer variables that the rows and the blocks' all-integer principal submatrices allow.
/// Continuous variables are left at 0. In a model without them, the feasible points are those that pass its checker.
pub(super) fn candidates(model: &Model) -> Result<Vec<Vec<f64>>> {
    let domains = model.domains();
    let integers: Vec<usize> = (0..domains.len()).filter(|&index| domains[index].is_integer()).collect();
    ensure!(
        integers.iter().all(|&index| domains[index].upper() - domains[index].lower() < 100.0),
        "too many integer values"
    );
    let mut search = Search {
        model,
        rows: vec![Vec::new(); domains.len()],
        minors: vec![Vec::new(); domains.len()],
        ranges: domains.iter().map(|domain| (domain.lower(), domain.upper())).collect(),
        point: vec![0.0; domains.len()],
        eigen: Eigen::new(),
        found: Vec::new(),
    };
    for row in model.rows() {
        row.terms().iter().for_each(|term| search.rows[term.0.index()].push(row));
    }
    model.lmis().iter().for_each(|lmi| search.add_minors(lmi));
    search.descend(&integers);
    Ok(search.found)
}

/// The feasible points of a model whose variables are all integer.
pub(super) fn feasible(model: &Model) -> Result<Vec<Vec<f64>>> {
    ensure!(model.domains().iter().all(|domain| domain.is_integer()), "the model has continuous variables");
    Ok(candidates(model)?.into_iter().filter(|point| model.check(point).is_ok()).collect())
}

struct Search<'a> {
    model: &'a Model,
    /// For each variable, its rows, and principal submatrices that are known once it is.
    rows: Vec<Vec<&'a Row>>,
    minors: Vec<Vec<(&'a Lmi, Vec<usize>)>>,
    ranges: Vec<(f64, f64)>,
    point: Vec<f64>,
    eigen: Eigen,
    found: Vec<Vec<f64>>,
}

impl<'a> Search<'a> {
    fn add_minors(&mut self, lmi: &'a Lmi) {
        let domains = self.model.domains();
        for entry in lmi.entries() {
            let Some(last) = entry.terms.last().map(|term| term.0.index()) else { continue };
            let is_known = |i: usize, j: usize| {
                lmi.entry(i, j).terms.iter().all(|term| term.0.index() <= last && domains[term.0.index()].is_integer())
            };
            let mut members = Vec::new();
            for index in [entry.row, entry.column].into_iter().chain(0..lmi.order()) {
                if !members.contains(&index) && members.iter().chain([&index]).all(|&member| is_known(member, index)) {
                    members.push(index);
                }
            }
            self.minors[last].push((lmi, members));
        }
    }

    fn descend(&mut self, free: &[usize]) {
        let Some((&variable, rest)) = free.split_first() else { return self.found.push(self.point.clone()) };
        let (lower, upper) = self.ranges[variable];
        for value in (lower.ceil() as i64..=upper.floor() as i64).map(|value| value as f64) {
            (self.point[variable], self.ranges[variable]) = (value, (value, value));
            if self.rows[variable].iter().all(|row| self.may_hold(row)) && self.minors_hold(variable) {
                self.descend(rest);
            }
        }
        self.ranges[variable] = (lower, upper);
    }

    fn may_hold(&self, row: &Row) -> bool {
        let ends = |&(var, coefficient): &Term| {
            (coefficient * self.ranges[var.index()].0, coefficient * self.ranges[var.index()].1)
        };
        let (least, most) =
            row.terms().iter().map(ends).fold((0.0, 0.0), |sum, (a, b)| (sum.0 + a.min(b), sum.1 + a.max(b)));
        least <= row.upper() + 1e-6 && most >= row.lower() - 1e-6
    }

    fn minors_hold(&mut self, variable: usize) -> bool {
        self.minors[variable].iter().all(|(lmi, members)| {
            let minor = Matrix::from_fn(members.len(), members.len(), |i, j| {
                lmi.entry(members[i], members[j]).value(&self.point)
            });
            self.eigen.values_of(&minor).map_or(true, |values| values.iter().all(|&value| value > -1e-6))
        })
    }
}
