//! Maximises a linear function over the packings with at most r blocks, by dynamic programming over subsets: O(r 3^n)
//! steps, and O(n 2^n) for r = 1.

use std::ops::Add;

use ndarray::Array2;
use num_bigint::BigInt;
use num_traits::Zero;

use crate::Packing;

/// The vertices of P(n,r).
pub(super) struct Packings {
    order: usize,
    rank: usize,
}

impl Packings {
    pub(super) fn new(order: usize, rank: usize) -> Self {
        Self { order, rank: rank.min(order) }
    }

    /// The greatest value of the upper triangular `coefficients` on a vertex.
    pub(super) fn maximum(&self, coefficients: &Array2<BigInt>) -> BigInt {
        self.best(coefficients).0
    }

    /// That value, and a vertex that attains it.
    pub(super) fn best<T>(&self, coefficients: &Array2<T>) -> (T, Packing)
    where
        T: Clone + Zero + PartialOrd,
        for<'a> &'a T: Add<Output = T>,
    {
        let subsets = 1usize << self.order;
        let mut worth = vec![T::zero(); subsets];
        for set in 1..subsets {
            let first = set.trailing_zeros() as usize;
            let members = (first..self.order).filter(|point| set >> point & 1 == 1);
            worth[set] =
                members.fold(worth[set & (set - 1)].clone(), |sum, point| &sum + &coefficients[[first, point]]);
        }

        // After k rounds, best[set] is the most that k blocks inside `set` are worth. Its least point is uncovered, or
        // lies in the block that `choices` records.
        let mut best = vec![T::zero(); subsets];
        let mut choices = Vec::new();
        for round in 1..=self.rank {
            let (mut next, mut choice) = (vec![T::zero(); subsets], vec![0; subsets]);
            // Of the last round, only the sets reached by leaving the first points uncovered are read.
            let is_needed = |set: &usize| round < self.rank || (subsets - set).is_power_of_two();
            for set in (1..subsets).filter(is_needed) {
                let rest = set & (set - 1);
                next[set] = next[rest].clone();
                let mut left_over = rest;
                loop {
                    let value = &worth[set ^ left_over] + &best[left_over];
                    if value > next[set] {
                        (next[set], choice[set]) = (value, set ^ left_over);
                    }
                    let Some(smaller) = left_over.checked_sub(1) else { break };
                    left_over = smaller & rest;
                }
            }
            best = next;
            choices.push(choice);
        }

        let (mut set, mut blocks) = (subsets - 1, Vec::new());
        for choice in choices.iter().rev() {
            while set != 0 && choice[set] == 0 {
                set &= set - 1;
            }
            blocks.push(choice[set]);
            set ^= choice[set];
        }
        let labels = (0..self.order).map(|point| blocks.iter().position(|block| block >> point & 1 == 1));
        (best.swap_remove(subsets - 1), Packing::from_labels(labels))
    }
}
