//! Dual values of a continuous model.
//!
//! The search's own multipliers belong to the presolved model, whose rows are not the user's. So the interior-point
//! engine solves the model once more, as it is written, and its multipliers count only if the validator accepts them.
//! A cone's members become variables under tangents, and the equations that define them carry its multipliers.

use misdp_ipm::InteriorPoint;
use misdp_sets::Outer;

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
/// Tangents are added in at most this many rounds, until none is deeper than this share of the accuracy.
const MOST_ROUNDS: usize = 60;
const DEPTH_SHARE: f64 = 0.01;
const LEAST_DEPTH: f64 = 1e-11;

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
    /// Indicator rows and rank-one constraints are not convex; [`Model::relaxed`] drops them.
    #[error("there are no dual values for the model's {0}")]
    Membership(Set),
    /// The model is unbounded, too large for the interior-point engine or numerically hard, or the engine was stopped.
    #[error("no multipliers were found that prove the optimum")]
    NotFound,
}

/// Multipliers that prove a continuous model's optimum, or that it is infeasible.
///
/// With s the [sign](Sense::sign) of the sense, each variable j has
/// `c_j = sum_i rows[i] a_ij + s sum_k <blocks[k], A_kj> + reduced_costs[j]`, and the [`cones`](Self::cones) add to
/// that as the blocks do.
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
    cones: Vec<Vec<f64>>,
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
        if let Some(membership) = model.memberships().iter().find(|each| !matches!(each.set(), Set::Cone(_))) {
            return Err(DualsError::Membership(membership.set().clone()));
        }
        let unit = objective_unit(model);
        for tolerance in [TIGHT, USUAL] {
            let (problem, answer) = solve(model, model.sense().sign() / unit, tolerance, stop);
            if let Some(multipliers) = &answer.multipliers
                && proves_optimum(&problem, &answer, multipliers)
            {
                let point =
                    Some(answer.point[..model.variable_count()].to_vec()).filter(|point| model.check(point).is_ok());
                return Ok(Self { point, ..Self::in_model_terms(model, multipliers, Some(unit)) });
            }
            if answer.verdict == engine::Verdict::Infeasible {
                break;
            }
        }
        // An objective that can fall without end would hide the ray.
        let (feasibility, answer) = solve(model, 0.0, USUAL, stop);
        match answer.multipliers {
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
        let (own, further) = multipliers.rows.split_at(model.rows().len());
        let rows: Vec<f64> = own.iter().map(|multiplier| sign * scale * multiplier).collect();
        let mut further = further.iter().map(|multiplier| scale * multiplier);
        let sizes = model.memberships().iter().map(|cone| cone.members().len());
        let cones: Vec<Vec<f64>> = sizes.map(|size| further.by_ref().take(size).collect()).collect();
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
        let members = model.memberships().iter().flat_map(|cone| cone.members());
        for (member, multiplier) in members.zip(cones.iter().flatten()) {
            add(member.terms(), -sign * multiplier);
        }
        Self { rows, blocks, cones, reduced_costs, point: None, is_ray }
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

    /// For each exponential or power cone among [`Model::memberships`], a point z of its dual cone. Adding a small d to
    /// the members improves the optimum by `z'd`.
    pub fn cones(&self) -> &[Vec<f64>] {
        &self.cones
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

/// Solves the model with its objective times `factor`, and again while tangents cut the point off. If they still do at
/// the end, the answer has no point.
fn solve(model: &Model, factor: f64, tolerance: f64, stop: &dyn Fn() -> bool) -> (Relaxation, Answer) {
    let mut problem = relaxation(model, factor);
    let outer = add_cones(model, &mut problem);
    let request = Request::new().with_tolerance(tolerance).with_stop(stop);
    let mut rounds = 0;
    loop {
        let mut answer = InteriorPoint::new().solve(&problem, &request);
        if answer.point.len() < problem.variable_count() || answer.verdict == engine::Verdict::Infeasible {
            return (problem, answer);
        }
        // An unbounded relaxation's point is a direction, which a tangent cuts off just as well.
        let tangents = outer.separate(&answer.point, LEAST_DEPTH.max(DEPTH_SHARE * tolerance));
        if tangents.is_empty() {
            return (problem, answer);
        }
        if rounds == MOST_ROUNDS || stop() {
            answer.point.clear();
            return (problem, answer);
        }
        tangents.into_iter().for_each(|row| problem.add_row(row));
        rounds += 1;
    }
}

/// Adds a variable and its equation for each member of each cone, and then the first tangents.
fn add_cones(model: &Model, problem: &mut Relaxation) -> Outer {
    let mut cones = Vec::new();
    for membership in model.memberships() {
        let Set::Cone(cone) = membership.set() else { continue };
        let first = problem.variable_count();
        for member in membership.members() {
            let copy = problem.add_variable(0.0, f64::NEG_INFINITY, f64::INFINITY);
            let terms = member.terms().iter().map(|&(var, coefficient)| (var.index(), coefficient));
            problem.add_row(engine::Row::new(-member.constant(), terms.chain([(copy, -1.0)]), -member.constant()));
        }
        cones.push((cone, first..problem.variable_count()));
    }
    let outer = Outer::new(problem.variable_count(), &cones);
    outer.first_rows().into_iter().for_each(|row| problem.add_row(row));
    outer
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
