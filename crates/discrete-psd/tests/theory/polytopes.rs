//! Membership certificates, checked here by enumerating the vertices.

use discrete_psd::ndarray::{Array2, array};
use discrete_psd::polytope::{self, Membership};
use discrete_psd::{BigInt, BigRational, Family};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::claims::{divided, fraction};

#[test]
fn mixtures_are_inside_and_inequalities_hold_on_every_vertex() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(6);
    let mut separated = 0;
    for _ in 0..40 {
        let (order, rank) = (random.random_range(3..=6), random.random_range(1..=4));
        let family = Family::packings(order).with_rank_at_most(rank);
        let indexer = family.indexer().unwrap();
        let terms = random.random_range(1..12);
        let mut sum = Array2::zeros((order, order));
        (0..terms).for_each(|_| sum += &indexer.sample(&mut random).unwrap().to_matrix());
        let mut x = divided(&sum, terms);
        let weights = polytope::in_packing_polytope(&x, rank).unwrap().into_result().unwrap();
        let parts =
            weights.terms().iter().map(|(weight, packing)| packing.to_matrix().mapv(|e| weight * BigInt::from(e)));
        assert_eq!(parts.reduce(|sum, part| sum + part).unwrap(), x);
        assert!(weights.total() == fraction(1, 1) && weights.terms().iter().all(|term| family.contains(&term.1)));
        assert!(polytope::in_relaxation(&x, rank).unwrap().is_inside());

        x[[0, 1]] += fraction(1, 3);
        x[[1, 0]] += fraction(1, 3);
        if let Membership::Outside(inequality) = polytope::in_packing_polytope(&x, rank).unwrap() {
            assert!(!inequality.holds_at(&x).unwrap());
            assert!(family.iter().all(|packing| inequality.holds_at(&packing.to_matrix()).unwrap()));
            separated += 1;
        }
    }
    assert!(separated >= 10, "{separated}");
}

#[test]
fn the_cut_polytope_ends_exactly_at_the_pentagonal_inequality() {
    let uniform =
        |off: BigRational| Array2::from_shape_fn((5, 5), |(i, j)| if i == j { fraction(1, 1) } else { off.clone() });
    assert!(polytope::in_cut_polytope(&uniform(fraction(-1, 5))).unwrap().is_inside());
    let beyond = uniform(fraction(-1, 5) - BigRational::new(1.into(), BigInt::from(10).pow(400)));
    let inequality = polytope::in_cut_polytope(&beyond).unwrap().into_result().unwrap_err();
    assert!(!inequality.holds_at(&beyond).unwrap());
    assert!(Family::cuts(5).iter().all(|cut| inequality.holds_at(&cut.to_matrix()).unwrap()));
}

#[test]
fn simple_violations_give_simple_inequalities() {
    let text = |answer: Membership<_>| answer.into_result().map(|_| ()).unwrap_err().to_string();
    assert_eq!(text(polytope::in_relaxation(&array![[2]], 3).unwrap()), "X[0, 0] <= 1");
    assert_eq!(text(polytope::in_packing_polytope(&array![[1, -1], [-1, 1]], 2).unwrap()), "-X[0, 1] <= 0");
    let answer = polytope::in_cut_polytope(&array![[0]]).unwrap();
    assert_eq!(answer.into_result().unwrap_err().to_string(), "-X[0, 0] <= -1");
}

#[test]
fn the_smallest_orders_and_ranks_work() {
    let nothing = Array2::<i8>::zeros((0, 0));
    assert!(polytope::in_packing_polytope(&nothing, 0).unwrap().is_inside());
    assert!(polytope::in_relaxation(&nothing, usize::MAX).unwrap().is_inside());
    assert!(polytope::in_cut_polytope(&nothing).unwrap().is_inside());
    assert!(polytope::in_cut_polytope(&array![[1]]).unwrap().is_inside());
    assert!(!polytope::in_relaxation(&array![[1]], 0).unwrap().is_inside());
}
