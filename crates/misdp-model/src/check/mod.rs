//! The solution checker.
//!
//! Integer variables are rounded first. A row or block of integer variables whose data are integers after multiplying
//! by 2^30 is then decided exactly. Anything else gets [`TOLERANCE`], relative to the size of the row's terms or to
//! the block's diagonal, so that rescaling a constraint changes no verdict.

mod block;
mod exact;
mod face;
mod magnitude;

use crate::{Model, Row, Var};
use magnitude::Magnitude;

/// The relative violation up to which a constraint with continuous variables counts as met.
pub const TOLERANCE: f64 = 1e-6;

/// A constraint that a point does not meet.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// The point does not have one value for each variable.
    #[error("the point has {found} values, but the model has {expected} variables")]
    Length {
        /// The number of variables.
        expected: usize,
        /// The number of values.
        found: usize,
    },
    /// A value is outside its bounds, or is not finite.
    #[error("{name} = {value} is outside its bounds")]
    #[non_exhaustive]
    Bound {
        /// The variable.
        var: Var,
        /// Its name.
        name: String,
        /// Its value.
        value: f64,
    },
    /// An integer variable has a fractional value.
    #[error("{name} = {value} is not an integer")]
    #[non_exhaustive]
    Integrality {
        /// The variable.
        var: Var,
        /// Its name.
        name: String,
        /// Its value.
        value: f64,
    },
    /// A row is violated.
    #[error("row {index} is violated by {amount:e}")]
    #[non_exhaustive]
    Row {
        /// The row's position in [`Model::rows`].
        index: usize,
        /// The distance from its activity to the nearer side.
        amount: f64,
    },
    /// A block is not PSD.
    #[error("block {index} is not positive semidefinite")]
    #[non_exhaustive]
    Lmi {
        /// The block's position in [`Model::lmis`].
        index: usize,
    },
}

/// The worst violation of each kind at a point, each with where it occurs, or `None` where there is none at all.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The result of [`Model::check`].
    pub verdict: Result<f64, Violation>,
    /// The largest distance from a value to its bounds.
    pub bound: Option<(Var, f64)>,
    /// The largest distance from an integer variable's value to an integer.
    pub integrality: Option<(Var, f64)>,
    /// The largest distance from a row's activity to its sides.
    pub row: Option<(usize, f64)>,
    /// Minus the least eigenvalue of a block after scaling it by its diagonal, to three digits, if above 1e-13.
    pub eigenvalue: Option<(usize, f64)>,
}

impl Model {
    /// Checks that `point` is feasible, and returns its objective value or the first violated constraint.
    ///
    /// Integer variables may be off by [`TOLERANCE`] and are rounded before anything else is judged. Rows and blocks
    /// of integer variables are decided exactly if their data are integers after multiplying by 2^30. For the others
    /// the tolerance is relative: to the size of a row's continuous terms, and to a block's diagonal.
    pub fn check(&self, point: &[f64]) -> Result<f64, Violation> {
        if point.len() != self.variable_count() {
            return Err(Violation::Length { expected: self.variable_count(), found: point.len() });
        }
        let rounded = self.rounded(point);
        for (index, domain) in self.domains().iter().enumerate() {
            let (var, value) = (Var::from_index(index), point[index]);
            let slack = if domain.is_integer() { 0.0 } else { TOLERANCE * value.abs().max(magnitude::FLOOR) };
            if !value.is_finite() || excess(rounded[index], domain.lower(), domain.upper()) > slack {
                return Err(Violation::Bound { var, name: self.name(var), value });
            }
            if (value - rounded[index]).abs() > TOLERANCE {
                return Err(Violation::Integrality { var, name: self.name(var), value });
            }
        }
        if let Some(index) = self.rows().iter().position(|row| !self.row_holds(row, &rounded)) {
            return Err(Violation::Row { index, amount: row_excess(&self.rows()[index], &rounded) });
        }
        match self.lmis().iter().position(|lmi| !block::holds(lmi, self.domains(), &rounded)) {
            Some(index) => Err(Violation::Lmi { index }),
            None => Ok(self.objective().value(&rounded)),
        }
    }

    /// Checks `point` and measures its worst violations. This costs some dozens of factorisations of each block.
    pub fn report(&self, point: &[f64]) -> Report {
        let verdict = self.check(point);
        if point.len() != self.variable_count() {
            return Report { verdict, bound: None, integrality: None, row: None, eigenvalue: None };
        }
        let rounded = self.rounded(point);
        let of_var = |(index, amount)| (Var::from_index(index), amount);
        let bounds = self.domains().iter().zip(point).map(|(domain, &x)| excess(x, domain.lower(), domain.upper()));
        Report {
            verdict,
            bound: worst(bounds).map(of_var),
            integrality: worst(point.iter().zip(&rounded).map(|(value, near)| (value - near).abs())).map(of_var),
            row: worst(self.rows().iter().map(|row| row_excess(row, &rounded))),
            eigenvalue: worst(self.lmis().iter().map(|lmi| block::shortfall(lmi, self.domains(), &rounded))),
        }
    }

    /// The point with each integer variable rounded to the nearest integer.
    pub fn rounded(&self, point: &[f64]) -> Vec<f64> {
        let values = point.iter().zip(self.domains());
        values.map(|(&value, domain)| if domain.is_integer() { value.round() + 0.0 } else { value }).collect()
    }

    fn row_holds(&self, row: &Row, point: &[f64]) -> bool {
        let magnitude = Magnitude::of(row.terms(), 0.0, self.domains(), point);
        if magnitude.is_integer()
            && let Some(verdict) = exact::row_holds(row, point)
        {
            return verdict;
        }
        let excess = row_excess(row, point);
        excess.is_finite() && excess <= magnitude.row_slack()
    }
}

fn row_excess(row: &Row, point: &[f64]) -> f64 {
    excess(row.activity(point), row.lower(), row.upper())
}

fn excess(value: f64, lower: f64, upper: f64) -> f64 {
    if value.is_finite() { (lower - value).max(value - upper).max(0.0) } else { f64::INFINITY }
}

fn worst(amounts: impl Iterator<Item = f64>) -> Option<(usize, f64)> {
    amounts.enumerate().filter(|(_, amount)| *amount > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
}
