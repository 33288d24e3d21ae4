//! The seeded generator of every heuristic, and the data of random instances.

use ndarray::Array2;
use rand::{Rng, SeedableRng};

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

pub fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub fn random_integers(length: usize, least: i32, most: i32, random: &mut Random) -> Vec<f64> {
    (0..length).map(|_| random.random_range(least..=most).into()).collect()
}

pub fn random_matrix(shape: (usize, usize), least: i32, most: i32, random: &mut Random) -> Array2<f64> {
    Array2::from_shape_simple_fn(shape, || random.random_range(least..=most).into())
}

/// A symmetric matrix with a zero diagonal.
pub fn random_pairs(order: usize, least: i32, most: i32, random: &mut Random) -> Array2<f64> {
    let drawn = random_matrix((order, order), least, most, random);
    Array2::from_shape_fn((order, order), |(i, j)| if i == j { 0.0 } else { drawn[[i.max(j), i.min(j)]] })
}
