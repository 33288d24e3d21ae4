//! The exact test against matrices whose inertia is known by construction, and against all principal minors.

use discrete_psd::exact::{self, Verdict};
use discrete_psd::ndarray::{Array2, Axis, array};
use discrete_psd::{BigInt, BigRational};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::claims::{all_symmetric, fraction};

fn determinant(x: &Array2<i64>, rows: &[usize], columns: &[usize]) -> i64 {
    let Some((&row, rest)) = rows.split_first() else { return 1 };
    let cofactor = |k: usize| determinant(x, rest, &[&columns[..k], &columns[k + 1..]].concat());
    (0..columns.len()).map(|k| [1, -1][k % 2] * x[[row, columns[k]]] * cofactor(k)).sum()
}

#[test]
fn verdict_and_rank_agree_with_the_principal_minors() {
    for x in all_symmetric(3, &[-2, -1, 0, 1, 4]).map(|x| x.mapv(i64::from)) {
        let sets = (0..8).map(|mask| (0..3).filter(|k| mask >> k & 1 == 1).collect::<Vec<usize>>());
        let minors: Vec<(usize, i64)> = sets.map(|set| (set.len(), determinant(&x, &set, &set))).collect();
        let rank = minors.iter().filter(|minor| minor.1 != 0).map(|minor| minor.0).max().unwrap();
        assert_eq!(exact::rank(&x).unwrap(), rank, "{x}");
        match exact::test_psd(&x).unwrap() {
            Verdict::Psd { rank: found } => assert!(found == rank && minors.iter().all(|minor| minor.1 >= 0), "{x}"),
            Verdict::NotPsd { witness } => {
                assert!(exact::quadratic_form(&x, &witness).unwrap() < fraction(0, 1), "{x}")
            }
        }
    }
}

#[test]
fn a_congruence_keeps_the_inertia() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for trial in 0..200 {
        let order = random.random_range(1..10);
        let pivots: Vec<i64> = (0..order).map(|_| [0, 0, 1, 1, 2, 3, 7, -1][random.random_range(0..8)]).collect();
        let largest_denominator = [1, 9][trial % 2];
        let lower = Array2::from_shape_fn((order, order), |(i, j)| {
            let below = fraction(random.random_range(-9..=9), random.random_range(1..=largest_denominator));
            if j < i { below } else { fraction((i == j).into(), 1) }
        });
        let shuffled: Vec<usize> = (0..order).map(|k| (k + trial) % order).rev().collect();
        let lower = lower.select(Axis(0), &shuffled);
        let x = Array2::from_shape_fn((order, order), |(i, j)| {
            (0..order).map(|k| &lower[[i, k]] * &lower[[j, k]] * BigInt::from(pivots[k])).sum::<BigRational>()
        });
        let rank = pivots.iter().filter(|pivot| **pivot != 0).count();
        assert_eq!(exact::rank(&x).unwrap(), rank);
        match exact::test_psd(&x).unwrap() {
            Verdict::Psd { rank: found } => assert!(found == rank && !pivots.contains(&-1), "{x}"),
            Verdict::NotPsd { witness } => {
                assert!(exact::quadratic_form(&x, &witness).unwrap() < fraction(0, 1), "{x}")
            }
        }
    }
}

#[test]
fn extreme_machine_integers_do_not_overflow() {
    let extremes = [i64::MIN, -1, 0, 1, i64::MAX];
    for code in all_symmetric(2, &[0, 1, 2, 3, 4]) {
        let x = code.mapv(|k| extremes[k as usize]);
        let (a, b, c) = (i128::from(x[[0, 0]]), i128::from(x[[0, 1]]), i128::from(x[[1, 1]]));
        match exact::test_psd(&x).unwrap() {
            Verdict::Psd { .. } => assert!(a >= 0 && c >= 0 && a * c >= b * b, "{x}"),
            Verdict::NotPsd { witness } => {
                assert!(exact::quadratic_form(&x, &witness).unwrap() < fraction(0, 1), "{x}")
            }
        }
        assert_eq!(exact::rank(&x).unwrap() == 2, a * c != b * b, "{x}");
    }
}

#[test]
fn a_float_is_the_number_that_it_stores() {
    // The stored 0.1 squared exceeds the stored 0.01.
    assert!(!exact::test_psd(&array![[1.0, 0.1], [0.1, 0.01]]).unwrap().is_psd());
    assert_eq!(exact::test_psd(&array![[1.0, 0.5], [0.5, 0.25]]).unwrap().psd_rank(), Some(1));
    assert_eq!(exact::rank(&array![[1e300, 1e-300, 0.0], [2e300, 2e-300, 0.0]]).unwrap(), 1);
}
