//! Theorem 4, the other counts, and the bijections behind them.

use std::collections::HashSet;

use discrete_psd::ndarray::Array2;
use discrete_psd::{Alphabet, BigUint, Family, Packing, PowerSetGraph, count};

use super::{Outcome, all_symmetric, psd_rank};

/// Binary matrices of order 1 to 7 by greatest rank.
const BINARY_AT_MOST: [&[usize]; 7] = [
    &[1, 2],
    &[1, 4, 5],
    &[1, 8, 14, 15],
    &[1, 16, 41, 51, 52],
    &[1, 32, 122, 187, 202, 203],
    &[1, 64, 365, 715, 855, 876, 877],
    &[1, 128, 1094, 2795, 3845, 4111, 4139, 4140],
];

/// Ternary matrices of order 1 to 6 by exact rank.
const TERNARY_EXACTLY: [&[usize]; 6] = [
    &[1, 1],
    &[1, 4, 1],
    &[1, 13, 9, 1],
    &[1, 40, 58, 16, 1],
    &[1, 121, 330, 170, 25, 1],
    &[1, 364, 1771, 1520, 395, 36, 1],
];

/// The number of distinct matrices that the exact test finds PSD with a wanted rank.
fn census(matrices: impl Iterator<Item = Array2<i8>>, is_wanted: impl Fn(usize) -> bool) -> usize {
    matrices.filter(|x| matches!(psd_rank(x), Ok(Some(rank)) if is_wanted(rank))).collect::<HashSet<_>>().len()
}

/// Theorem 4.
pub(crate) fn packing_counts() -> Outcome {
    for (n, row) in (1..).zip(BINARY_AT_MOST) {
        require!(count::bell(n + 1) == row[n].into(), "n = {n}");
        for (r, &expected) in row.iter().enumerate() {
            let family = Family::packings(n).with_rank_at_most(r);
            let by_theorem: BigUint = (1..=r + 1).map(|k| count::stirling2(n + 1, k)).sum();
            let counts = [by_theorem, count::with_rank_at_most(Alphabet::Binary, n, r), family.count()];
            require!(counts.iter().all(|count| *count == expected.into()), "n = {n}, r = {r}");
            require!(count::with_rank(Alphabet::Binary, n, r) == count::stirling2(n + 1, r + 1), "n = {n}, r = {r}");
            let members = family.iter().map(|packing| packing.to_matrix());
            require!(family.iter().count() == expected && census(members, |rank| rank <= r) == expected, "n = {n}");
            require!(n > 5 || census(all_symmetric(n, &[0, 1]), |rank| rank <= r) == expected, "n = {n}, r = {r}");
        }
    }
    Ok(BINARY_AT_MOST.concat().len())
}

/// 2^(n-1) sign matrices, and T(n,r) ternary ones.
pub(crate) fn sign_and_ternary_counts() -> Outcome {
    for (n, row) in (1..).zip(TERNARY_EXACTLY) {
        let cuts = 1usize << (n - 1);
        require!(count::with_rank_at_most(Alphabet::Sign, n, n) == cuts.into(), "n = {n}");
        require!(census(Family::cuts(n).iter().map(|cut| cut.to_matrix()), |rank| rank == 1) == cuts, "n = {n}");
        require!(n > 5 || census(all_symmetric(n, &[-1, 1]), |_| true) == cuts, "n = {n}");
        require!(count::with_rank_at_most(Alphabet::Ternary, n, n) == row.iter().sum::<usize>().into(), "n = {n}");
        for (r, &expected) in row.iter().enumerate() {
            let family = Family::signed_packings(n).with_rank(r);
            let members = family.iter().map(|signed| signed.to_matrix());
            require!(count::with_rank(Alphabet::Ternary, n, r) == expected.into(), "n = {n}, r = {r}");
            require!(family.iter().count() == expected && census(members, |rank| rank == r) == expected, "n = {n}");
            require!(n > 4 || census(all_symmetric(n, &[-1, 0, 1]), |rank| rank == r) == expected, "n = {n}, r = {r}");
            let covering = family.iter().filter(|signed| signed.support().is_partition()).count();
            require!(count::stirling2(n, r) << (n - r) == covering.into(), "n = {n}, r = {r}");
        }
    }
    Ok(TERNARY_EXACTLY.concat().len())
}

/// Packings match the partitions of one more point, and the stable sets of the power-set graph.
pub(crate) fn bijections() -> Outcome {
    let mut packings = 0;
    for n in 0..=6 {
        let mut images = HashSet::new();
        for packing in Family::packings(n) {
            let partition = packing.to_partition();
            require!(
                partition.rank() == packing.rank() + 1 && Packing::from_partition(&partition)? == packing,
                "{packing}"
            );
            images.insert(partition);
            packings += 1;
        }
        require!(images == Family::packings(n + 1).with_unit_diagonal().iter().collect(), "n = {n}");
    }
    for n in 0..=4 {
        let graph = PowerSetGraph::new(n)?;
        let mut images = HashSet::new();
        for chosen in 0..1u64 << graph.vertices().count() {
            let vertices: Vec<u64> = graph.vertices().filter(|vertex| chosen >> (vertex - 1) & 1 == 1).collect();
            let is_stable = vertices.iter().all(|&a| vertices.iter().all(|&b| !graph.are_adjacent(a, b)));
            let packing = graph.packing(&vertices).ok();
            require!(packing.is_some() == is_stable, "{vertices:?}");
            if let Some(packing) = packing {
                let mut back = graph.stable_set(&packing)?;
                back.sort_unstable();
                require!(back == vertices && images.insert(packing), "{vertices:?}");
            }
        }
        require!(images == Family::packings(n).iter().collect(), "n = {n}");
    }
    Ok(packings)
}
