//! The listing against the eigenvalues of all supports.

use misdp_linalg::{Eigen, Matrix};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::listing::Listing;
use crate::listed::Halt;

const ORDER: usize = 14;

fn least_eigenvalue(matrix: &Matrix, rows: &[usize]) -> f64 {
    let mut eigen = Eigen::new();
    eigen.decompose(&Matrix::from_fn(rows.len(), rows.len(), |i, j| matrix[(rows[i], rows[j])])).unwrap();
    eigen.values()[0]
}

#[test]
fn the_listing_fails_exactly_above_the_least_sparse_eigenvalue() {
    for seed in 0..40 {
        let mut random = Random::seed_from_u64(seed);
        // Rows of unequal size give the pruning something to do.
        let sizes: Vec<f64> = (0..ORDER).map(|_| random.random::<f64>().powi(seed as i32 % 3)).collect();
        let mut matrix = Matrix::from_fn(ORDER, ORDER, |i, j| sizes[i] * sizes[j] * random.random_range(-1.0..1.0));
        matrix.mirror_lower();
        let all: Vec<usize> = (0..ORDER).collect();
        let (on, free) = all.split_at(random.random_range(0..2));
        let picks = random.random_range(1..8);

        let codes = (0..1_usize << free.len()).filter(|code| code.count_ones() as usize == picks);
        let chosen = |code: usize| (0..free.len()).filter(move |at| code >> at & 1 == 1).map(|at| free[at]);
        let supports = codes.map(|code| on.iter().copied().chain(chosen(code)).collect::<Vec<_>>());
        let least = supports.map(|rows| least_eigenvalue(&matrix, &rows)).fold(f64::INFINITY, f64::min);

        let list = |shift: f64| Listing::new(&matrix, shift, (on, free), picks, &|| false)?.run(f64::INFINITY);
        assert!(list(least - 1e-8).is_ok(), "seed {seed}");
        let Err(Halt::Suspect(rows)) = list(least + 1e-8) else { panic!("seed {seed}: the best support was missed") };
        assert!(rows.len() <= on.len() + picks && least_eigenvalue(&matrix, &rows) < least + 2e-8, "seed {seed}");
    }
}
