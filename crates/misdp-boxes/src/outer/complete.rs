//! Solutions from integer points of the linear program.
//!
//! Linear programs approach the best continuous values only slowly and from outside. So the interior-point engine
//! optimises them with the integers fixed. Its dual matrices `Z = sum v v'` give cuts under which the linear program
//! has the same value at those integers, or excludes them (Coey, Lubin and Vielma).

use std::hash::{DefaultHasher, Hash, Hasher};

use misdp_linalg::{Eigen, Matrix};
use misdp_relax::{Engine, Request};

use super::worker::Stay;

/// An eigenvector of a dual matrix gives a cut if its eigenvalue is at least this share of the largest.
const LEAST_SHARE: f64 = 1e-7;

impl Stay<'_, '_> {
    /// The program's point with its integer variables rounded, and the simplex's noise removed from the others.
    fn rounded_point(&self) -> Vec<f64> {
        let clean = |value: f64| if (value - value.round()).abs() < 1e-11 { value.round() } else { value };
        let within = |(at, value): (usize, &f64)| clean(*value).max(self.bounds.lower[at]).min(self.bounds.upper[at]);
        let mut point: Vec<f64> = self.point().iter().enumerate().map(within).collect();
        self.outer.integers.iter().for_each(|&at| point[at] = point[at].round());
        point
    }

    /// A hash of the integer variables' values at the program's point.
    pub(super) fn integer_hash(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.outer.integers.iter().for_each(|&at| (self.point()[at].round() as i64).hash(&mut hasher));
        hasher.finish()
    }

    /// Offers the program's integer point, and tells whether it is a solution.
    pub(super) fn offer_point(&mut self) -> bool {
        self.visit.offer(&self.outer.general.presolved.postsolve(&self.rounded_point())).is_ok()
    }

    /// Optimises the continuous variables of the program's integer point. False if that was done before.
    pub(super) fn complete(&mut self) -> bool {
        if !self.worker.completed.insert(self.integer_hash()) {
            return false;
        }
        let point = self.rounded_point();
        let mut problem = self.outer.relaxation().clone();
        problem.set_all_bounds(&self.outer.bounds.lower, &self.outer.bounds.upper);
        self.outer.integers.iter().for_each(|&at| problem.set_bounds(at, point[at], point[at]));
        let should_stop = || self.visit.should_stop();
        let request = Request::new().with_stop(&should_stop).with_cutoff(self.visit.incumbent_cost());
        let answer = self.worker.engine.solve(&problem, &request);
        if answer.point.len() == point.len() {
            // The engine's point need not be feasible; the checker decides.
            let _ = self.visit.offer(&self.outer.general.presolved.postsolve(&answer.point));
        }
        if let Some(multipliers) = answer.multipliers {
            self.add_dual_cuts(&multipliers.blocks);
        }
        true
    }

    fn add_dual_cuts(&mut self, duals: &[Matrix]) {
        let (outer, mut eigen) = (self.outer, Eigen::new());
        let largest = duals.iter().map(Matrix::trace).fold(0.0, f64::max);
        for (block, dual) in outer.spectral.iter().zip(duals) {
            if eigen.decompose(dual).is_ok() {
                for at in (0..dual.rows()).filter(|&at| eigen.values()[at] > LEAST_SHARE * largest) {
                    if let Some(cut) = block.cut(eigen.vectors().column(at), outer.domains()) {
                        self.add_cut(cut);
                    }
                }
            }
        }
    }
}
