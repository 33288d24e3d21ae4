//! Bounds that hold for any multipliers, with rounding errors accounted for.
//!
//! Weak duality, as used by Neumaier and Shcherbina for linear and by Jansson, Chaykin and Keil for semidefinite
//! programs: for any `y` and any positive semidefinite `Z_k`, each feasible `x` has
//!
//! ```text
//! c'x >= sum_i y_i side_i - sum_k <C_k, Z_k> + sum_j r_j x_j,     r_j = c_j - sum_i y_i a_ij - sum_k <A_kj, Z_k>,
//! ```
//!
//! and `r_j x_j` is bounded below on the variable's interval. The matrix used is `L L'` for a computed Cholesky factor
//! `L` of the engine's matrix `Z`. It is positive semidefinite by construction, and its entry `(i, j)` is within
//! `gamma(n + 3) sqrt(Z_ii Z_jj)` of `Z_ij`. Every sum carries the standard bound `gamma(terms) * sum |term|`.

use misdp_linalg::{Eigen, Matrix, cholesky, gram};
use misdp_tolerance::{DATA_NOISE, LARGEST_BOUND_LEFTOVER, LARGEST_RAY_LEFTOVER};

use crate::{Entry, Multipliers, Relaxation};

/// Twice the unit roundoff. The spare half covers second-order terms and the rounding of the error bounds themselves.
const ROUNDING: f64 = f64::EPSILON;
/// A long inner product is summed in runs of this length, so that no term goes through many roundings.
const RUN_LENGTH: usize = 256;
/// A row of a multiplier matrix with a smaller diagonal entry is dropped, which keeps underflow out of the factor.
const SMALLEST_DIAGONAL: f64 = 1e-140;
/// The leftover of an unbounded variable with a cost, relative to the terms of its own dual equation. Beyond this the
/// multipliers ignore that cost, and however small it is beside the objective, it may fall without end.
const LARGEST_IGNORED_COST: f64 = 1e-2;
/// The relative shift that mends a matrix which is singular but for rounding.
const FIRST_SHIFT: f64 = 1e-14;
/// Those that are tried once its negative eigenvalues are removed.
const LATER_SHIFTS: [f64; 3] = [1e-15, 1e-13, 1e-10];

/// How much a bound can be trusted. The weaker kind compares greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rigor {
    /// It holds in exact arithmetic.
    Rigorous,
    /// A small dual residual falls on a variable without a bound. It was charged as if that variable stayed within
    /// twice its size at the engine's point.
    Numerical,
}

/// A lower bound on the objective of every feasible point.
#[derive(Clone, Debug, PartialEq)]
pub struct SafeBound {
    value: f64,
    rigor: Rigor,
    slopes: Vec<f64>,
}

impl SafeBound {
    /// The bound, with the objective's constant.
    #[inline]
    pub fn value(&self) -> f64 {
        self.value
    }

    /// How much it can be trusted.
    #[inline]
    pub fn rigor(&self) -> Rigor {
        self.rigor
    }

    /// Reduced costs, rounded towards zero. The objective is at least [`value`](Self::value) plus
    /// `slope * (x - lower)` for each positive slope, plus `slope * (x - upper)` for each negative one.
    #[inline]
    pub fn slopes(&self) -> &[f64] {
        &self.slopes
    }
}

/// A floating-point sum with a bound on its distance from the exact one.
#[derive(Clone, Copy, Debug, Default)]
struct Sum {
    value: f64,
    magnitude: f64,
    /// Roundings that any one term has been through, at most.
    roundings: usize,
}

impl Sum {
    #[inline]
    fn add(&mut self, term: f64) {
        self.value += term;
        self.magnitude += term.abs();
        self.roundings += 1;
    }

    /// Subtracts the inner product of `entries` with the exact `L L'`, given its approximation and the roots of its diagonal.
    #[inline]
    fn subtract_inner_product(&mut self, entries: &[Entry], matrix: &Matrix, roots: &[f64]) {
        let (values, stride) = (matrix.padded(), matrix.stride());
        let (mut product, mut magnitude) = (0.0, 0.0);
        for run in entries.chunks(RUN_LENGTH) {
            let mut part = 0.0;
            for entry in run {
                let weight = entry.weight();
                part += weight * values[entry.column * stride + entry.row];
                magnitude += weight.abs() * (roots[entry.row] * roots[entry.column]);
            }
            product += part;
        }
        self.value -= product;
        self.magnitude += magnitude;
        self.roundings += entries.len().min(RUN_LENGTH) + entries.len() / RUN_LENGTH + roots.len() + 4;
    }

    fn error(&self) -> f64 {
        let roundings = self.roundings as f64;
        // The second term covers products that underflow.
        (roundings + 1.0) * ROUNDING * self.magnitude + roundings * f64::MIN_POSITIVE
    }
}

/// Checks what engines claim. It holds scratch space, so keep one for each thread.
#[derive(Debug, Default)]
pub struct Validator {
    leftovers: Vec<Sum>,
    definite: Matrix,
    factor: Matrix,
    roots: Vec<f64>,
    eigen: Eigen,
}

impl Validator {
    /// A validator with empty scratch space.
    pub fn new() -> Self {
        Self::default()
    }

    /// The bound that `multipliers` prove, if any. They may be inaccurate, indefinite or of the wrong sign.
    ///
    /// `point` is the engine's point, or empty. It only sizes the variables that have no bound; see [`Rigor::Numerical`].
    pub fn bound(&mut self, problem: &Relaxation, multipliers: &Multipliers, point: &[f64]) -> Option<SafeBound> {
        let (bound, charge) = self.evaluate(problem, multipliers, point, true)?;
        let size = (bound.value - problem.offset()).abs().max(1.0);
        (charge <= LARGEST_BOUND_LEFTOVER * size).then_some(bound)
    }

    /// Whether `multipliers`, taken as a ray, prove that `problem` has no feasible point (Farkas's lemma).
    pub fn infeasibility(&mut self, problem: &Relaxation, multipliers: &Multipliers) -> Option<Rigor> {
        let crossed = |(lower, upper): (&f64, &f64)| lower > upper;
        if problem.lower().iter().zip(problem.upper()).any(crossed)
            || problem.rows().iter().any(|row| row.lower() > row.upper())
        {
            return Some(Rigor::Rigorous);
        }
        let (bound, charge) = self.evaluate(problem, multipliers, &[], false)?;
        (bound.value > 0.0 && charge <= LARGEST_RAY_LEFTOVER * bound.value).then_some(bound.rigor)
    }

    /// The bound, and the part of it that is a charge for unbounded variables.
    fn evaluate(
        &mut self,
        problem: &Relaxation,
        multipliers: &Multipliers,
        point: &[f64],
        with_objective: bool,
    ) -> Option<(SafeBound, f64)> {
        if !multipliers.fit(problem) {
            return None;
        }
        let mut total = self.combine_constraints(problem, multipliers, with_objective)?;
        let mut slopes = vec![0.0; problem.variable_count()];
        let (mut rigor, mut charge) = (Rigor::Rigorous, 0.0);
        let mut units = None;
        for (variable, leftover) in self.leftovers.iter().enumerate() {
            let (lower, upper) = (problem.lower()[variable], problem.upper()[variable]);
            let (least, most) = (leftover.value - leftover.error(), leftover.value + leftover.error());
            if !(least.is_finite() && most.is_finite()) {
                return None;
            }
            if (most > 0.0 && lower == f64::NEG_INFINITY) || (least < 0.0 && upper == f64::INFINITY) {
                let has_cost = with_objective && problem.objective()[variable] != 0.0;
                if has_cost && leftover.value.abs() > LARGEST_IGNORED_COST * leftover.magnitude {
                    return None;
                }
                let unit = units.get_or_insert_with(|| natural_units(problem))[variable];
                let known = [lower, upper, point.get(variable).copied().unwrap_or(0.0)];
                let size = known.into_iter().filter(|value| value.is_finite()).map(f64::abs).fold(unit, f64::max);
                let cost = most.max(-least) * 2.0 * size;
                total.add(-cost);
                charge += cost;
                rigor = Rigor::Numerical;
            } else if least >= 0.0 && most > 0.0 {
                total.add((least * lower).min(most * lower));
                slopes[variable] = least;
            } else if most <= 0.0 && least < 0.0 {
                total.add((least * upper).min(most * upper));
                slopes[variable] = most;
            } else if least < 0.0 {
                total.add((least * upper).min(most * lower));
            }
        }
        let noise = if with_objective { 0.0 } else { DATA_NOISE * total.magnitude };
        let value = total.value - total.error() - noise;
        value.is_finite().then_some((SafeBound { value, rigor, slopes }, charge))
    }

    /// Fills in the leftovers `r_j`, and returns the constant part of the bound.
    fn combine_constraints(
        &mut self,
        problem: &Relaxation,
        multipliers: &Multipliers,
        with_objective: bool,
    ) -> Option<Sum> {
        let exactly = |value: f64| match with_objective {
            true => Sum { value, magnitude: value.abs(), roundings: 0 },
            false => Sum::default(),
        };
        let mut total = exactly(problem.offset());
        self.leftovers.clear();
        self.leftovers.extend(problem.objective().iter().map(|&cost| exactly(cost)));
        for (row, &multiplier) in problem.rows().iter().zip(&multipliers.rows) {
            let side = if multiplier > 0.0 { row.lower() } else { row.upper() };
            if multiplier != 0.0 && multiplier.is_finite() && side.is_finite() {
                total.add(multiplier * side);
                for &(variable, coefficient) in row.terms() {
                    self.leftovers[variable].add(-multiplier * coefficient);
                }
            }
        }
        for (block, matrix) in problem.blocks().iter().zip(&multipliers.blocks) {
            self.make_definite(matrix)?;
            total.subtract_inner_product(block.constant(), &self.definite, &self.roots);
            for (variable, entries) in block.terms() {
                self.leftovers[variable].subtract_inner_product(entries, &self.definite, &self.roots);
            }
        }
        Some(total)
    }

    /// Sets `definite` to a matrix near `matrix` whose Cholesky factorisation succeeds.
    fn make_definite(&mut self, matrix: &Matrix) -> Option<()> {
        self.definite.copy_from(matrix);
        if self.factor_after_shift(0.0) || self.factor_after_shift(FIRST_SHIFT) {
            return Some(());
        }
        self.eigen.decompose(matrix).ok()?;
        let (values, vectors) = (self.eigen.values(), self.eigen.vectors());
        self.factor.copy_from(vectors);
        for (column, value) in values.iter().enumerate() {
            let root = value.max(0.0).sqrt();
            self.factor.column_mut(column).iter_mut().for_each(|entry| *entry *= root);
        }
        gram(&mut self.definite, &self.factor);
        LATER_SHIFTS.into_iter().any(|shift| self.factor_after_shift(shift)).then_some(())
    }

    /// Enlarges the diagonal of `definite` by a share of itself, clears its negligible rows, and tries to factor the rest.
    fn factor_after_shift(&mut self, share: f64) -> bool {
        let order = self.definite.rows();
        self.roots.clear();
        for index in 0..order {
            let diagonal = self.definite[(index, index)] * (1.0 + share * order as f64);
            self.definite[(index, index)] = diagonal;
            if diagonal.abs() < SMALLEST_DIAGONAL {
                self.definite.column_mut(index).fill(0.0);
                (0..index).for_each(|column| self.definite[(index, column)] = 0.0);
            }
            self.roots.push(self.definite[(index, index)].sqrt());
        }
        self.factor.copy_from(&self.definite);
        for index in (0..order).filter(|&index| self.roots[index] == 0.0) {
            self.factor[(index, index)] = 1.0;
        }
        cholesky(&mut self.factor).is_ok()
    }
}

/// For each variable, a size at which it matters: 1, or more if all its coefficients are small beside the constants.
fn natural_units(problem: &Relaxation) -> Vec<f64> {
    let mut influence = vec![0.0f64; problem.variable_count()];
    let largest = |entries: &[Entry]| entries.iter().map(|entry| entry.value.abs()).fold(0.0, f64::max);
    for row in problem.rows() {
        let size =
            [row.lower(), row.upper()].into_iter().filter(|side| side.is_finite()).map(f64::abs).fold(1.0, f64::max);
        for &(variable, coefficient) in row.terms() {
            influence[variable] = influence[variable].max(coefficient.abs() / size);
        }
    }
    for block in problem.blocks() {
        let size = largest(block.constant()).max(1.0);
        for (variable, entries) in block.terms() {
            influence[variable] = influence[variable].max(largest(entries) / size);
        }
    }
    // A variable in no constraint can run off, whatever its cost.
    influence.into_iter().map(|influence| (1.0 / influence).max(1.0)).collect()
}
