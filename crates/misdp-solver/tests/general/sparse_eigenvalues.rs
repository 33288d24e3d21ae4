//! Sparse eigenvalues in several spellings, against the eigenvalues of all supports.

use misdp_linalg::{Eigen, Matrix};
use misdp_model::{Domain, Model, Var};
use misdp_solver::{EngineChoice, Solver};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::{affine, assert_optimal, options};

const ORDER: usize = 8;

/// Minimise `<costs, X>` with `<weights, diag X>` at most 1, on at most `most` rows.
struct Instance {
    costs: Matrix,
    weights: Vec<f64>,
    most: usize,
    is_trace_fixed: bool,
    /// Whether the switches bound variables for the entries' absolute values, as CVXPY writes them.
    has_absolute_values: bool,
    /// Whether rows 0 and 1 exclude each other, which the listing does not know.
    has_conflict: bool,
    /// What each switch costs.
    price: f64,
}

impl Instance {
    fn new(seed: u64) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let shift = if random.random_bool(0.5) { 3.0 } else { 0.0 };
        let mut costs = Matrix::from_fn(ORDER, ORDER, |_, _| random.random_range(-1.0..1.0));
        costs.mirror_lower();
        costs.add_to_diagonal(shift);
        Self {
            costs,
            weights: (0..ORDER).map(|_| random.random_range(1.0..2.0)).collect(),
            most: random.random_range(1..5),
            is_trace_fixed: random.random_bool(0.7),
            has_absolute_values: random.random_bool(0.5),
            has_conflict: random.random_bool(0.25),
            price: if random.random_bool(0.25) { 0.1 } else { 0.0 },
        }
    }

    fn model(&self) -> Model {
        let mut model = Model::new();
        let switches: Vec<Var> = (0..ORDER).map(|_| model.scalar("z", Domain::BINARY)).collect();
        let (mut entries, mut trace, mut count, mut cost) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for row in 0..ORDER {
            count.push((switches[row], 1.0));
            cost.push((switches[row], self.price));
            for column in 0..=row {
                let entry = model.scalar("x", Domain::REAL);
                entries.push((row, column, entry.into()));
                cost.push((entry, self.costs[(row, column)] * if row == column { 1.0 } else { 2.0 }));
                trace.extend((row == column).then_some((entry, self.weights[row])));
                let mut limit = switches[row];
                if self.has_absolute_values {
                    limit = model.scalar("t", Domain::REAL);
                    model.constrain(affine(0.0, &[(limit, 1.0), (switches[row], -1.0)]).at_most(0.0)).unwrap();
                }
                for sign in [1.0, -1.0] {
                    model.constrain(affine(0.0, &[(entry, sign), (limit, -1.0)]).at_most(0.0)).unwrap();
                }
            }
        }
        model.psd_entries(ORDER, entries).unwrap();
        model.constrain(affine(0.0, &trace).between(f64::from(self.is_trace_fixed), 1.0)).unwrap();
        model.constrain(affine(0.0, &count).at_most(self.most as f64)).unwrap();
        if self.has_conflict {
            model.constrain(affine(0.0, &count[..2]).at_most(1.0)).unwrap();
        }
        model.minimize(affine(0.0, &cost)).unwrap();
        model
    }

    fn enumerate(&self) -> f64 {
        let mut best = if self.is_trace_fixed { f64::INFINITY } else { 0.0 };
        for code in 1..1_usize << ORDER {
            let rows: Vec<usize> = (0..ORDER).filter(|row| code >> row & 1 == 1).collect();
            if rows.len() <= self.most && !(self.has_conflict && code & 3 == 3) {
                let entry = |i: usize, j: usize| self.costs[(i, j)] / (self.weights[i] * self.weights[j]).sqrt();
                let mut eigen = Eigen::new();
                eigen.decompose(&Matrix::from_fn(rows.len(), rows.len(), |i, j| entry(rows[i], rows[j]))).unwrap();
                best = best.min(eigen.values()[0] + self.price * rows.len() as f64);
            }
        }
        best
    }
}

#[test]
fn sparse_eigenvalues_agree_with_enumeration() {
    for seed in 0..120 {
        let instance = Instance::new(seed);
        let options = options().engine(EngineChoice::Auto).heuristics(seed % 2 == 0);
        let outcome = Solver::new(&instance.model()).options(options).solve().unwrap();
        assert_optimal(&outcome, instance.enumerate());
        if instance.is_trace_fixed && !instance.has_conflict && instance.price == 0.0 {
            assert_eq!(outcome.nodes(), 1, "seed {seed}");
        }
    }
}
