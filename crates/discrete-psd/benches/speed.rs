//! `cargo bench -p discrete-psd`: each line is the best of several runs.

use std::hint::black_box;
use std::time::Instant;

use discrete_psd::ndarray::Array2;
use discrete_psd::{BigRational, Entry, Family, Packing, SignedPacking, count, polytope, recognize_ternary};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const ORDER: usize = 5000;

fn best_seconds<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let mut time = || {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(|_| time()).fold(f64::INFINITY, f64::min)
}

/// The plain pass folds the entries together, which runs at the speed of memory.
fn recognition<T: Entry + From<i8>>(name: &str, matrix: &Array2<i8>, combine: impl Fn(T, T) -> T + Copy) {
    let x = matrix.mapv(T::from);
    let pass = best_seconds(15, || black_box(&x).fold(T::from(0), |all, &entry| combine(all, entry)));
    let seconds = best_seconds(15, || recognize_ternary(black_box(&x)));
    let kind = std::any::type_name::<T>();
    println!("recognise order {ORDER}, {name}, {kind}: {:.2} ms, {:.2} plain passes", seconds * 1e3, seconds / pass);
}

fn membership(order: usize, rank: usize, random: &mut Xoshiro256PlusPlus) {
    let indexer = Family::packings(order).with_rank_at_most(rank).indexer().unwrap();
    let mut sum = Array2::<i8>::zeros((order, order));
    (0..100).for_each(|_| sum += &indexer.sample(random).unwrap().to_matrix());
    let x = sum.mapv(|entry| BigRational::new(entry.into(), 100.into()));
    let seconds = best_seconds(1, || assert!(polytope::in_packing_polytope(&x, rank).unwrap().is_inside()));
    println!("membership in P({order},{rank}) of a mean of 100 vertices: {seconds:.3} s");
}

fn main() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    for blocks in [1, 10, 100, 1000, 100_000] {
        let packing = Packing::from_labels((0..ORDER).map(|_| Some(random.random_range(0..blocks))));
        let signed = SignedPacking::new(packing, |_| random.random());
        let (mut x, mut name) = (signed.to_matrix(), format!("rank {}", signed.rank()));
        for _ in 0..if blocks == 10 { 2 } else { 1 } {
            recognition::<i8>(&name, &x, |a, b| a ^ b);
            recognition::<i64>(&name, &x, |a, b| a ^ b);
            x[[ORDER - 1, ORDER - 1]] = -1;
            name = "not PSD in its last entry".into();
        }
    }

    println!("Bell(1000): {:.1} ms", best_seconds(10, || count::bell(black_box(1000))) * 1e3);

    let mut members = 0u64;
    let seconds = best_seconds(5, || {
        let mut cursor = Family::packings(black_box(11)).cursor();
        members = 0;
        while let Some(packing) = cursor.advance() {
            black_box(packing);
            members += 1;
        }
    });
    println!("borrow all {members} packings of order 11: {:.0} million a second", members as f64 / seconds / 1e6);

    for order in [8, 10, polytope::MAX_ORDER] {
        membership(order, 1, &mut random);
        membership(order, 4, &mut random);
    }
}
