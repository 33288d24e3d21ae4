//! What the search asks about the picks of a box.

use std::cmp::Ordering;

use misdp_linalg::{Eigen, Matrix};
use misdp_presolve::{Bounds, Infeasible};
use misdp_relax::Entry;
use rand::Rng;

use super::detection::{Inertia, Pick};
use super::listing::Listing;
use crate::listed::{Halt, LEAST_BUDGET, Listed, OVERRUN};

/// A diagonal is raised by this share of its matrix's size, which covers the error of the data and all roundings.
const MARGIN: f64 = 1e-9;
/// A pick fits a budget that it passes by less than this share of its weight.
const BUDGET_SLACK: f64 = 1e-5;
/// Each level of a listing takes memory that grows with the square of its picks.
const MOST_LISTED: usize = 500;

/// A block with as many negative eigenvalues as there are picks left.
struct Deficit {
    matrix: Matrix,
    count: usize,
}

/// A pick's vector in the basis of the block's eigenvectors.
struct Rotated {
    components: Vec<f64>,
    /// `-1 - a' inv(A) a`, raised by the margin. The pick removes a negative eigenvalue only if this is positive.
    surplus: f64,
}

impl Inertia {
    /// How much of the budget the lower bounds take.
    pub fn spent(&self, bounds: &Bounds) -> f64 {
        self.budget.activity(&bounds.lower)
    }

    /// The picks that must stay at their lower bounds.
    pub fn useless_picks(&self, bounds: &Bounds, eigen: &mut Eigen) -> Result<Vec<usize>, Infeasible> {
        if self.deficit(bounds, eigen)?.is_none() {
            return Ok(Vec::new());
        }
        let useless = self.open_picks(bounds).filter(|pick| Rotated::new(pick, eigen).surplus <= 0.0);
        Ok(useless.map(|pick| pick.variable).collect())
    }

    /// Lists the ways in which the picks that are left can make the block semidefinite, if they are few.
    pub fn list(
        &self,
        bounds: &Bounds,
        eigen: &mut Eigen,
        random: &mut impl Rng,
        should_stop: &dyn Fn() -> bool,
    ) -> Listed {
        let Deficit { matrix, count } = match self.deficit(bounds, eigen) {
            Ok(Some(deficit)) => deficit,
            Ok(None) => return Listed::Unknown,
            Err(Infeasible) => return Listed::Empty,
        };
        let open = self.open_picks(bounds).map(|pick| (pick, Rotated::new(pick, eigen)));
        let (picks, rotated): (Vec<&Pick>, Vec<Rotated>) = open.filter(|(_, pick)| pick.surplus > 0.0).unzip();
        if picks.len() > MOST_LISTED || rotated.iter().any(|pick| pick.surplus.is_infinite()) {
            return Listed::Unknown;
        }
        let entry = |row: usize, column: usize| {
            if row == column { rotated[row].surplus } else { -rotated[row].inverse_form(&rotated[column], eigen) }
        };
        let mut listing = Listing::new(matrix, &picks, count, entry, should_stop);
        let listed = match listing.estimate(random) {
            Ok(work) if work > LEAST_BUDGET => return Listed::Unknown,
            Ok(_) => listing.run(OVERRUN * LEAST_BUDGET),
            Err(halt) => Err(halt),
        };
        match listed {
            Ok(()) => Listed::Empty,
            Err(Halt::Suspect(taken)) => {
                let is_taken = |variable: usize| taken.iter().any(|&pick| picks[pick].variable == variable);
                let value = |variable: usize| (variable, bounds.lower[variable] + f64::from(is_taken(variable)));
                Listed::Suspect(self.open_picks(bounds).map(|pick| value(pick.variable)).collect())
            }
            Err(Halt::OutOfWork) => Listed::Unknown,
        }
    }

    fn open_picks(&self, bounds: &Bounds) -> impl Iterator<Item = &Pick> {
        self.picks.iter().filter(|pick| !bounds.is_fixed(pick.variable))
    }

    /// The block without a further pick, decomposed in `eigen`, if no pick may be wasted. Then none is taken twice.
    fn deficit(&self, bounds: &Bounds, eigen: &mut Eigen) -> Result<Option<Deficit>, Infeasible> {
        let open = self.budget.terms().iter().filter(|term| !bounds.is_fixed(term.0));
        let lightest = open.map(|term| term.1).fold(f64::INFINITY, f64::min);
        let picks_left = ((self.budget.upper() - self.spent(bounds)) / lightest + BUDGET_SLACK).floor();
        if !(1.0..=self.block.order() as f64).contains(&picks_left) {
            return Ok(None);
        }
        let Some(matrix) = self.most_without_picks(bounds) else { return Ok(None) };
        if eigen.decompose(&matrix).is_err() {
            return Ok(None);
        }
        let count = eigen.values().iter().filter(|&&value| value < 0.0).count();
        match count.cmp(&(picks_left as usize)) {
            Ordering::Less => Ok(None),
            Ordering::Equal => Ok(Some(Deficit { matrix, count })),
            Ordering::Greater => Err(Infeasible),
        }
    }

    /// A matrix above every value that the block takes without a further pick, if there is one.
    fn most_without_picks(&self, bounds: &Bounds) -> Option<Matrix> {
        let mut point = bounds.lower.clone();
        for &(variable, _) in self.others.iter().filter(|(_, grows)| *grows) {
            point[variable] = bounds.upper[variable];
        }
        let largest = |entries: &[Entry]| entries.iter().map(|entry| entry.value.abs()).fold(0.0, f64::max);
        let term_size = |(variable, entries): (usize, _)| largest(entries) * point[variable].abs().max(1.0);
        let size = largest(self.block.constant()) + self.block.terms().map(term_size).sum::<f64>();
        if !size.is_finite() {
            return None;
        }
        let mut matrix = Matrix::default();
        self.block.evaluate(&point, &mut matrix);
        matrix.add_to_diagonal(MARGIN * size);
        Some(matrix)
    }
}

impl Rotated {
    fn new(pick: &Pick, eigen: &Eigen) -> Self {
        let along = |column: usize| {
            let eigenvector = eigen.vectors().column(column);
            pick.vector.iter().map(|&(row, entry)| entry * eigenvector[row]).sum()
        };
        let components: Vec<f64> = (0..eigen.values().len()).map(along).collect();
        let (mut sum, mut size) = (1.0, 1.0);
        for (component, value) in components.iter().zip(eigen.values()) {
            sum += component * component / value;
            size += component * component / value.abs();
        }
        let surplus = if size.is_finite() { MARGIN * size - sum } else { f64::INFINITY };
        Self { components, surplus }
    }

    /// `a' inv(A) b`.
    fn inverse_form(&self, other: &Self, eigen: &Eigen) -> f64 {
        let products = self.components.iter().zip(&other.components).map(|(left, right)| left * right);
        products.zip(eigen.values()).map(|(product, value)| product / value).sum()
    }
}
