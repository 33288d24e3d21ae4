//! A model in units that suit the engines, whose tolerances take 1 for a small size.
//!
//! Every factor is a power of two, so no digit of the data changes, and variables, rows and blocks keep their positions.

use crate::units::{self, power_of_two};
use crate::{Domain, Expr, Model, Term, noise};

/// A continuous variable keeps its unit unless that is this far from 1.
const TOLERATED_UNIT: f64 = 4096.0;
/// The objective keeps its unit unless its typical term is this many times smaller than 1.
const TOLERATED_COST: f64 = 64.0;
/// The objective keeps its constant unless that is this many times larger than all its terms together.
const TOLERATED_CONSTANT: f64 = 64.0;
/// A term of the objective is a penalty if it is this many times larger than the ordinary terms together.
const PENALTY: f64 = 100.0;

/// How large the terms of an objective are when each variable has its natural size. All zero if it has no terms.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ObjectiveSize {
    /// The median term. No variable counts as larger than 1 here, since a big-M may be all that says so.
    pub typical: f64,
    /// The sum of all terms.
    pub total: f64,
    /// If a few terms dwarf all the others, as penalties do, about the sum of those others. Otherwise infinite.
    pub without_penalties: f64,
}

impl ObjectiveSize {
    /// Takes a few passes over the model if the objective has continuous variables.
    pub fn of(model: &Model) -> Self {
        let terms = model.objective().terms();
        if terms.iter().all(|term| model.domains()[term.0.index()].is_integer()) {
            return Self::in_units(terms, |_| 1.0);
        }
        let units = units::estimate(model);
        Self::in_units(terms, |index| units[index])
    }

    fn in_units(terms: &[Term], unit: impl Fn(usize) -> f64) -> Self {
        if terms.is_empty() {
            return Self::default();
        }
        let (typical, is_penalised) = median(terms.iter().map(|term| term.1.abs() * unit(term.0.index()).min(1.0)));
        let sizes = terms.iter().map(|term| term.1.abs() * unit(term.0.index()));
        let without_penalties = match is_penalised.then(|| median(sizes.clone())) {
            Some((median, true)) => median * terms.len() as f64,
            _ => f64::INFINITY,
        };
        Self { typical, total: sizes.sum(), without_penalties }
    }
}

/// The median of some sizes, and whether the largest is a penalty beside the sum of as many medians.
fn median(sizes: impl Iterator<Item = f64>) -> (f64, bool) {
    let mut sizes: Vec<f64> = sizes.collect();
    let count = sizes.len();
    let (_, &mut median, above) = sizes.select_nth_unstable_by((count - 1) / 2, f64::total_cmp);
    (median, above.iter().any(|&size| size > PENALTY * median * count as f64))
}

/// A model without noise and in good units, and the way back to the original.
#[derive(Debug, Clone)]
pub struct Conditioned {
    model: Model,
    /// The original value of one unit of each variable.
    units: Vec<f64>,
    /// The original objective is `objective_shift + objective_unit * objective`.
    objective_unit: f64,
    objective_shift: f64,
    noise: usize,
}

impl Conditioned {
    /// `None` if the model is well as it is, as nearly all are.
    pub fn of(original: &Model) -> Option<Self> {
        let cleaned = noise::dropped(original);
        let model = cleaned.as_ref().map_or(original, |cleaned| &cleaned.model);
        let natural = units::estimate(model);
        let units = units_to_adopt(model, &natural);

        let size = ObjectiveSize::in_units(model.objective().terms(), |index| natural[index]);
        let is_small = size.typical > 0.0 && size.typical * TOLERATED_COST < 1.0;
        let objective_unit = if is_small { power_of_two(size.typical) } else { 1.0 };
        let constant = model.objective().constant();
        let is_swamped = size.total > 0.0 && constant.abs() > TOLERATED_CONSTANT * size.total;
        let objective_shift = if is_swamped { constant } else { 0.0 };

        if cleaned.is_none() && !is_small && !is_swamped && units.iter().all(|&unit| unit == 1.0) {
            return None;
        }
        let (model, noise) = cleaned.map_or_else(|| (original.clone(), 0), |cleaned| (cleaned.model, cleaned.count));
        let mut conditioned = Self { model, units, objective_unit, objective_shift, noise };
        conditioned.rescale()?;
        Some(conditioned)
    }

    /// `None` if a number leaves the range in which scaling is exact.
    fn rescale(&mut self) -> Option<()> {
        let Self { model, units, .. } = self;
        let mut is_exact = true;
        let mut times = |number: f64, factor: f64| {
            is_exact &= (number * factor).is_normal() || !number.is_normal();
            number * factor
        };
        for (domain, unit) in model.domains.iter_mut().zip(&*units).filter(|(_, unit)| **unit != 1.0) {
            *domain = Domain::real(times(domain.lower(), unit.recip()), times(domain.upper(), unit.recip()));
        }
        let constant = times(model.objective.constant() - self.objective_shift, self.objective_unit.recip());
        let mut scaled = |terms: &[Term], factor: f64| -> Vec<Term> {
            terms.iter().map(|&(var, coefficient)| (var, times(coefficient, units[var.index()] * factor))).collect()
        };
        model.objective = Expr::new(scaled(model.objective.terms(), self.objective_unit.recip()), constant);
        for row in &mut model.rows {
            row.terms = scaled(&row.terms, 1.0);
        }
        for lmi in &mut model.lmis {
            *lmi = lmi.map(|entry| Expr::new(scaled(entry.terms, 1.0), entry.constant));
        }
        for member in model.memberships.iter_mut().flat_map(|membership| &mut membership.members) {
            *member = Expr::new(scaled(member.terms(), 1.0), member.constant());
        }
        if is_exact { Some(()) } else { None }
    }

    /// The model to solve.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// How many coefficients were dropped as the rounding noise of a modelling tool.
    pub fn dropped_noise(&self) -> usize {
        self.noise
    }

    /// What one unit of the objective is worth in the original model.
    pub fn objective_unit(&self) -> f64 {
        self.objective_unit
    }

    /// The constant that was taken out of the objective.
    pub fn objective_shift(&self) -> f64 {
        self.objective_shift
    }

    /// The original model's point for one of [`model`](Self::model).
    pub fn to_original(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(self.units()).map(|(value, unit)| value * unit).collect()
    }

    /// The point of [`model`](Self::model) for one of the original.
    pub fn to_conditioned(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(self.units()).map(|(value, unit)| value / unit).collect()
    }

    /// Endless, so that a point of the wrong length keeps it, for the checker to report.
    fn units(&self) -> impl Iterator<Item = f64> {
        self.units.iter().copied().chain(std::iter::repeat(1.0))
    }
}

/// The natural units that are far from 1, and 1 for the others.
fn units_to_adopt(model: &Model, natural: &[f64]) -> Vec<f64> {
    let is_far = |unit: f64| !(TOLERATED_UNIT.recip()..=TOLERATED_UNIT).contains(&unit);
    let mut units: Vec<f64> = natural.iter().map(|&unit| if is_far(unit) { unit } else { 1.0 }).collect();
    if units.iter().any(|&unit| unit > 1.0) {
        // A big-M suggests a large unit too, but its variable has coefficients of an ordinary size.
        let rows = model.rows().iter().map(|row| row.terms()).filter(|terms| terms.len() > 1);
        let entries = model.lmis().iter().flat_map(|lmi| lmi.entries().map(|entry| entry.terms));
        let members = model.memberships().iter().flat_map(|membership| membership.members()).map(Expr::terms);
        for &(var, coefficient) in rows.chain(entries).chain(members).flatten() {
            if coefficient.abs() * TOLERATED_UNIT > 1.0 {
                units[var.index()] = units[var.index()].min(1.0);
            }
        }
    }
    units
}
