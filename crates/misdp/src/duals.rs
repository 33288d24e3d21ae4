//! Dual values of a continuous model.
//!
//! The search's own multipliers belong to the presolved model, whose rows are not the user's. So the interior-point
//! engine solves the model once more, as it is written, and its multipliers count only if the validator accepts them.

use misdp_ipm::InteriorPoint;

use crate::engine::{self, Answer, Block, Engine, Multipliers, Relaxation, Request, Validator};
use crate::model::arrows::Arrows;
use crate::model::tolerance::DEFAULT_GAP;
use crate::model::{ModelError, Set};
use crate::ndarray::Array2;
use crate::{Model, Sense};

/// The accuracy that is tried first: on a curved face, the error of a point is the square root of the gap.
const TIGHT: f64 = 1e-11;
/// The accuracy of the search's own relaxations.
const USUAL: f64 = 1e-7;

/// Why a model has no dual values.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DualsError {
    /// The model is malformed.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// Only a continuous model has dual values; [`Model::relaxed`] gives one.
    #[error("a model with integer variables has no dual values")]
    Integer,
    /// Multipliers are found for rows, blocks and second-order cones only.
    #[error("there are no dual values for the model's {0}")]
    Membership(Set),
    /// The model is unbounded, too large for the interior-point engine or numerically hard, or the engine was stopped.
    #[error("no multipliers were found that prove the optimum")]
    NotFound,
}

/// Multipliers that prove a continuous model's optimum, or that it is infeasible.
///
/// With s the [sign](Sense::sign) of the sense, each variable j has
/// `c_j = sum_i rows[i] a_ij + s sum_k <blocks[k], A_kj> + reduced_costs[j]`.
/// For an infeasible model they are a ray: read c as 0 and s as 1.
///
/// ```
/// use misdp::{Domain, Duals, Model, block};
///
/// // The largest x with x^2 <= y <= 9 is 3, and grows by 1/6 for each unit added to the 9.
/// let mut model = Model::new();
/// let (x, y) = (model.scalar("x", Domain::REAL), model.scalar("y", Domain::REAL));
/// model.maximize(x)?;
/// model.constrain(y.at_most(9.0))?;
/// model.psd(&block![[1.0, x], [x, y]])?;
///
/// let duals = Duals::of(&model)?;
/// assert!((duals.rows()[0] - 1.0 / 6.0).abs() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Duals {
    rows: Vec<f64>,
    blocks: Vec<Array2<f64>>,
    reduced_costs: Vec<f64>,
    point: Option<Vec<f64>>,
    is_ray: bool,
}

impl Duals {
    /// Computes them, which takes about as long as solving the model.
    pub fn of(model: &Model) -> Result<Self, DualsError> {
        Self::until(model, &|| false)
    }

    /// The same, but gives up soon after `stop` returns true.
    pub fn until(model: &Model, stop: &dyn Fn() -> bool) -> Result<Self, DualsError> {
        model.validate()?;
        if model.domains().iter().any(|domain| domain.is_integer()) {
            return Err(DualsError::Integer);
        }
        let model = &*model.with_arrows(Arrows::All);
        if let Some(membership) = model.memberships().first() {
            return Err(DualsError::Membership(membership.set().clone()));
        }
        let unit = objective_unit(model);
        let problem = relaxation(model, model.sense().sign() / unit);
        let solve = |problem: &Relaxation, tolerance: f64| {
            InteriorPoint::new().solve(problem, &Request::new().with_tolerance(tolerance).with_stop(stop))
        };
        for tolerance in [TIGHT, USUAL] {
            let answer = solve(&problem, tolerance);
            if let Some(multipliers) = &answer.multipliers
                && proves_optimum(&problem, &answer, multipliers)
            {
                let point = model.check(&answer.point).is_ok().then(|| answer.point.clone());
                return Ok(Self { point, ..Self::in_model_terms(model, multipliers, Some(unit)) });
            }
            if answer.verdict == engine::Verdict::Infeasible {
                break;
            }
        }
        // An objective that can fall without end would hide the ray.
        let feasibility = relaxation(model, 0.0);
        match solve(&feasibility, USUAL).multipliers {
            Some(ray) if ray.fit(&feasibility) && Validator::new().infeasibility(&feasibility, &ray).is_some() => {
                Ok(Self::in_model_terms(model, &ray, None))
            }
            _ => Err(DualsError::NotFound),
        }
    }

    /// `unit` is that of the objective; a ray has none.
    fn in_model_terms(model: &Model, multipliers: &Multipliers, unit: Option<f64>) -> Self {
        let is_ray = unit.is_none();
        let sign = if is_ray { Sense::Minimize } else { model.sense() }.sign();
        let scale = unit.unwrap_or(1.0);
        let rows: Vec<f64> = multipliers.rows.iter().map(|multiplier| sign * scale * multiplier).collect();
        let symmetric = |lower: &engine::Matrix| {
            Array2::from_shape_fn((lower.rows(), lower.rows()), |(i, j)| scale * lower[(i.max(j), i.min(j))])
        };
        let blocks: Vec<_> = multipliers.blocks.iter().map(symmetric).collect();

        let mut reduced_costs = vec![0.0; model.variable_count()];
        let mut add = |terms: &[crate::model::Term], factor: f64| {
            terms.iter().for_each(|&(var, coefficient)| reduced_costs[var.index()] += factor * coefficient);
        };
        if !is_ray {
            add(model.objective().terms(), 1.0);
        }
        for (row, multiplier) in model.rows().iter().zip(&rows) {
            add(row.terms(), -multiplier);
        }
        for (lmi, matrix) in model.lmis().iter().zip(&blocks) {
            for entry in lmi.entries() {
                let copies = if entry.row == entry.column { 1.0 } else { 2.0 };
                add(entry.terms, -sign * copies * matrix[(entry.row, entry.column)]);
            }
        }
        Self { rows, blocks, reduced_costs, point: None, is_ray }
    }

    /// For each of [`Model::rows`], the rate at which the optimum changes as the row's binding side grows.
    pub fn rows(&self) -> &[f64] {
        &self.rows
    }

    /// For each of [`Model::lmis`], a PSD matrix Z. Adding a small D to the block improves the optimum by `<Z, D>`.
    /// The second-order cones follow, each as its arrow block `[t x'; x tI]`.
    pub fn blocks(&self) -> &[Array2<f64>] {
        &self.blocks
    }

    /// For each variable, the rate at which the optimum changes as its binding bound grows.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.reduced_costs
    }

    /// The optimal point that came with the multipliers, if it passes the model's checker.
    pub fn point(&self) -> Option<&[f64]> {
        self.point.as_deref()
    }

    /// Whether these prove that the model is infeasible.
    pub fn is_ray(&self) -> bool {
        self.is_ray
    }
}

fn proves_optimum(problem: &Relaxation, answer: &Answer, multipliers: &Multipliers) -> bool {
    let has_point = answer.point.len() == problem.variable_count();
    if !has_point || !matches!(answer.verdict, engine::Verdict::Optimal | engine::Verdict::Failed) {
        return false;
    }
    let value = problem.objective_at(&answer.point);
    let Some(bound) = Validator::new().bound(problem, multipliers, &answer.point) else { return false };
    (value - bound.value()).abs() <= DEFAULT_GAP * value.abs().max(1.0)
}

/// Tolerances are absolute for values below 1, so an objective with small coefficients is solved in a smaller unit.
fn objective_unit(model: &Model) -> f64 {
    let largest = model.objective().terms().iter().map(|term| term.1.abs()).fold(0.0, f64::max);
    if largest.is_normal() { largest.min(1.0) } else { 1.0 }
}

/// The model row for row, with its objective times `factor` and without its constant.
fn relaxation(model: &Model, factor: f64) -> Relaxation {
    let mut problem = Relaxation::new();
    for domain in model.domains() {
        problem.add_variable(0.0, domain.lower(), domain.upper());
    }
    for &(var, cost) in model.objective().terms() {
        problem.set_cost(var.index(), factor * cost);
    }
    for row in model.rows() {
        let terms = row.terms().iter().map(|&(var, coefficient)| (var.index(), coefficient));
        problem.add_row(engine::Row::new(row.lower(), terms, row.upper()));
    }
    for lmi in model.lmis() {
        let entries = lmi.entries().flat_map(|entry| {
            let terms = entry.terms.iter().map(|&(var, coefficient)| (Some(var.index()), coefficient));
            let parts = terms.chain([(None, entry.constant)]);
            parts.map(move |(variable, value)| (variable, engine::Entry::new(entry.row, entry.column, value)))
        });
        problem.add_block(Block::new(lmi.order(), entries));
    }
    problem
}
