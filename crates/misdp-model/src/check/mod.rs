//! The solution checker.
//!
//! Integer variables are rounded first. A row or block of integer variables is then decided exactly, for its numbers as
//! they were written. Anything else gets [`TOLERANCE`], relative to the size of the row's terms or to the block's
//! diagonal, so that rescaling a constraint changes no verdict, and small beside any constant that it could hide.
//! An indicator row is judged as a row, and a small second-order cone as its arrow block.

mod block;
mod exact;
mod face;
mod magnitude;
mod membership;

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::arrows::Arrows;
use crate::tolerance::{FEASIBILITY, INTEGRALITY};
use crate::{Membership, Model, Row, Set, Var, noise};
use magnitude::Scales;
use membership::Allowance;

/// The relative violation up to which a constraint with continuous variables counts as met.
pub const TOLERANCE: f64 = FEASIBILITY;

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
    /// A cone, an indicator row or a rank-one constraint is violated.
    #[error("{set} {index} is violated")]
    #[non_exhaustive]
    Membership {
        /// Its position in [`Model::memberships`].
        index: usize,
        /// Its set.
        set: Set,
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
    /// The most by which one of [`Model::memberships`] is missed, in the units of its members.
    pub membership: Option<(usize, f64)>,
}

/// [`Model::check`] for many points: what the tolerances need to know of the model is found once.
pub struct Checker<'a> {
    given: &'a Model,
    /// With its small second-order cones as blocks.
    model: Cow<'a, Model>,
    scales: Scales<'a>,
    without_noise: OnceLock<Option<Model>>,
}

impl<'a> Checker<'a> {
    /// Takes a few passes over the model if it has continuous variables.
    pub fn new(given: &'a Model) -> Self {
        let model = given.with_arrows(Arrows::Small);
        let scales = Scales::new(&model, given.domains());
        Self { given, model, scales, without_noise: OnceLock::new() }
    }

    /// As [`Model::check`].
    pub fn check(&self, point: &[f64]) -> Result<f64, Violation> {
        let model = &*self.model;
        if point.len() != model.variable_count() {
            return Err(Violation::Length { expected: model.variable_count(), found: point.len() });
        }
        let rounded = model.rounded(point);
        for (index, domain) in model.domains().iter().enumerate() {
            let (var, value) = (Var::from_index(index), point[index]);
            let excess = excess(rounded[index], domain.lower(), domain.upper());
            if !value.is_finite() || excess > 0.0 && excess > self.scales.bound_slack(var, point) {
                return Err(Violation::Bound { var, name: model.name(var), value });
            }
            if (value - rounded[index]).abs() > INTEGRALITY {
                return Err(Violation::Integrality { var, name: model.name(var), value });
            }
        }
        if let Err(violation) = self.check_constraints(model, &rounded) {
            let cleaned = self.without_noise.get_or_init(|| noise::dropped(model).map(|cleaned| cleaned.model));
            self.check_constraints(cleaned.as_ref().ok_or(violation)?, &rounded)?;
        }
        Ok(model.objective().value(&rounded))
    }

    /// Whether a feasible point may owe that to the tolerance for continuous variables.
    pub fn needs_tolerance(&self, point: &[f64]) -> bool {
        let is_integer = self.model.domains().iter().all(|domain| domain.is_integer());
        if is_integer || point.len() != self.model.variable_count() {
            return false;
        }
        let point = self.model.rounded(point);
        let mut values = self.model.domains().iter().zip(&point);
        let misses = |row: &Row| row_excess(row, &point) > self.scales.of(row.terms(), 0.0, &point).rounding();
        values.any(|(domain, &value)| excess(value, domain.lower(), domain.upper()) > 0.0)
            || self.model.rows().iter().any(|row| !self.scales.are_integer(row.terms()) && misses(row))
            || self.model.lmis().iter().any(|lmi| block::needs_tolerance(lmi, &self.scales, &point))
            || self.model.memberships().iter().any(|membership| self.misses(membership, &point, Allowance::Rounding))
    }

    fn check_constraints(&self, model: &Model, point: &[f64]) -> Result<(), Violation> {
        if let Some(index) = model.rows().iter().position(|row| !self.row_holds(row, point)) {
            return Err(Violation::Row { index, amount: row_excess(&model.rows()[index], point) });
        }
        let (blocks, arrows) = model.lmis().split_at(self.given.lmis().len());
        if let Some(index) = blocks.iter().position(|lmi| !block::holds(lmi, &self.scales, point)) {
            return Err(Violation::Lmi { index });
        }
        let mut arrows = arrows.iter();
        for (index, membership) in self.given.memberships().iter().enumerate() {
            let holds = if Arrows::Small.include(membership) {
                arrows.next().is_some_and(|lmi| block::holds(lmi, &self.scales, point))
            } else {
                self.membership_holds(membership, point)
            };
            if !holds {
                return Err(Violation::Membership { index, set: membership.set().clone() });
            }
        }
        Ok(())
    }

    fn membership_holds(&self, membership: &Membership, point: &[f64]) -> bool {
        match (membership.set(), membership.members()) {
            (Set::Indicator, [switch, room]) => {
                let row = || Row { terms: room.terms().to_vec(), lower: -room.constant(), upper: f64::INFINITY };
                switch.value(point) <= 0.0 || self.row_holds(&row(), point)
            }
            _ => !self.misses(membership, point, Allowance::Tolerance),
        }
    }

    fn misses(&self, membership: &Membership, point: &[f64], allowance: Allowance) -> bool {
        membership::excess(membership, &self.scales, point, allowance) > 0.0
    }

    fn row_holds(&self, row: &Row, point: &[f64]) -> bool {
        let is_integer = self.scales.are_integer(row.terms());
        if is_integer && let Some(verdict) = exact::binary_row_holds(row, point) {
            return verdict;
        }
        let sum = self.scales.of(row.terms(), 0.0, point);
        let room = (sum.value - row.lower()).min(row.upper() - sum.value);
        let nearest_side = if sum.value - row.lower() <= room { row.lower() } else { row.upper() };
        let slack = sum.row_slack(nearest_side);
        if is_integer
            && room.abs() <= slack
            && let Some(verdict) = exact::decimal_row_holds(row, point)
        {
            return verdict;
        }
        sum.value.is_finite() && room >= -slack
    }
}

impl Model {
    /// Checks that `point` is feasible, and returns its objective value or the first violated constraint.
    ///
    /// Integer variables may be off by [`TOLERANCE`] and are rounded before anything else is judged. Rows and blocks
    /// of integer variables are decided exactly if their data are short [decimals](crate::Decimal) or binary fractions.
    /// For the others the tolerance is relative: to the size of a row's continuous terms, and to a block's diagonal. It
    /// never hides more than a hundredth of a constant, such as the margin in `P >= 1e-9 I`. Coefficients that are only
    /// the rounding noise of a modelling tool count as zero.
    pub fn check(&self, point: &[f64]) -> Result<f64, Violation> {
        Checker::new(self).check(point)
    }

    /// Checks `point` and measures its worst violations. This costs some dozens of factorisations of each block.
    pub fn report(&self, point: &[f64]) -> Report {
        let checker = Checker::new(self);
        let verdict = checker.check(point);
        if point.len() != self.variable_count() {
            return Report { verdict, bound: None, integrality: None, row: None, eigenvalue: None, membership: None };
        }
        let rounded = self.rounded(point);
        let of_var = |(index, amount)| (Var::from_index(index), amount);
        let bounds = self.domains().iter().zip(point).map(|(domain, &x)| excess(x, domain.lower(), domain.upper()));
        let missed = |membership| membership::excess(membership, &checker.scales, &rounded, Allowance::Nothing);
        Report {
            verdict,
            bound: worst(bounds).map(of_var),
            integrality: worst(point.iter().zip(&rounded).map(|(value, near)| (value - near).abs())).map(of_var),
            row: worst(self.rows().iter().map(|row| row_excess(row, &rounded))),
            eigenvalue: worst(self.lmis().iter().map(|lmi| block::shortfall(lmi, &checker.scales, &rounded))),
            membership: worst(self.memberships().iter().map(missed)),
        }
    }

    /// The point with each integer variable rounded to the nearest integer.
    pub fn rounded(&self, point: &[f64]) -> Vec<f64> {
        let values = point.iter().zip(self.domains());
        values.map(|(&value, domain)| if domain.is_integer() { value.round() + 0.0 } else { value }).collect()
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
