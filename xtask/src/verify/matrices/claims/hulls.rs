//! The polytopes and cones: Theorems 5 to 7, and the remarks around them.

use discrete_psd::ndarray::{Array2, array, s};
use discrete_psd::polytope::{self, Cone, Factorization};
use discrete_psd::{BigRational, Family, Packing, exact};

use super::{Outcome, all_symmetric, divided, fraction, gram};

/// Twice the matrix that puts weight 1/2 on each of the subsets of four points.
fn doubled(subsets: &[&[usize]]) -> Array2<i8> {
    gram(&Array2::from_shape_fn((4, subsets.len()), |(point, k)| subsets[k].contains(&point).into()))
}

/// The greatest value of the upper triangular coefficients on the packings of four points.
fn maximum(coefficients: &Array2<i8>, rank: usize) -> Option<i8> {
    Family::packings(4).with_rank_at_most(rank).iter().map(|packing| (coefficients * packing.to_matrix()).sum()).max()
}

/// The dimension of the affine hull.
fn dimension(points: impl Iterator<Item = Vec<i8>>) -> Outcome<usize> {
    let rows: Vec<Vec<i8>> = points.map(|point| [vec![1], point].concat()).collect();
    Ok(exact::rank(&Array2::from_shape_vec((rows.len(), rows[0].len()), rows.concat())?)? - 1)
}

fn hull_dimension(family: Family<Packing>) -> Outcome<usize> {
    dimension(family.iter().map(|packing| packing.to_matrix().into_iter().collect()))
}

/// Whether the factorisation and its image in the other cone are sound, and give `[corner x'; x X]`.
fn factorizes(factorization: &Factorization, corner: usize, x: &Array2<BigRational>) -> Outcome<bool> {
    let (y, image, cone) = (factorization.to_matrix(), factorization.to_other_cone(), factorization.cone());
    let is_sound = |factorization: &Factorization| {
        let mut terms = factorization.terms().iter();
        terms.all(|(weight, vector)| *weight > fraction(0, 1) && factorization.cone().is_generator(vector))
    };
    Ok(is_sound(factorization)
        && is_sound(&image)
        && y[[0, 0]] == fraction(corner as i64, 1)
        && y.slice(s![1.., 1..]) == x
        && (cone == Cone::Sign || y.diag() == y.column(0))
        && cone.map_to_other(&y)? == image.to_matrix()
        && image.cone().map_to_other(&image.to_matrix())? == y)
}

/// The matrix printed before Theorem 6 is no counterexample.
pub(crate) fn printed_counterexample_is_inside() -> Outcome {
    let twice = doubled(&[&[0, 2, 3], &[1], &[1, 3]]);
    let ends = [Packing::from_blocks(4, [vec![0, 2, 3], vec![1]])?, Packing::from_blocks(4, [[1, 3]])?];
    require!(ends[0].to_matrix() + ends[1].to_matrix() == twice);
    require!(polytope::in_packing_polytope(&divided(&twice, 2), 2)?.is_inside());
    Ok(1)
}

/// With E32 added it is one; E12 is the only other single entry that repairs it.
pub(crate) fn corrected_counterexample() -> Outcome {
    let twice = doubled(&[&[0, 2, 3], &[1, 2], &[1, 3]]);
    require!(twice == array![[1, 0, 1, 1], [0, 2, 1, 1], [1, 1, 2, 1], [1, 1, 1, 2]]);
    let coefficients = array![[-2, -2, 2, 2], [0, 0, 1, 1], [0, 0, 0, -1], [0, 0, 0, 0]];
    require!(maximum(&coefficients, 4) == Some(1) && (&coefficients * &twice).sum() == 3);
    for rank in 2..=4 {
        require!(polytope::in_relaxation(&divided(&twice, 2), rank)?.is_inside(), "r = {rank}");
        require!(!polytope::in_packing_polytope(&divided(&twice, 2), rank)?.is_inside(), "r = {rank}");
    }
    let printed = array![[1, 0, 0], [0, 1, 1], [1, 0, 0], [1, 0, 1]];
    let mut repairs = 0;
    for (entry, _) in printed.indexed_iter().filter(|(_, value)| **value == 0) {
        let mut factor = printed.clone();
        factor[entry] = 1;
        repairs += 1;
        let x = divided(&gram(&factor), 2);
        let separates =
            polytope::in_relaxation(&x, 2)?.is_inside() && !polytope::in_packing_polytope(&x, 2)?.is_inside();
        require!(separates == [(2, 1), (0, 1)].contains(&entry), "the added entry {entry:?}");
    }
    Ok(1 + repairs)
}

/// A second counterexample, which only the bound on the rank excludes.
pub(crate) fn counterexample_by_rank() -> Outcome {
    let twice = doubled(&[&[0, 1], &[0, 2], &[1, 2], &[3]]);
    let coefficients = array![[2, -1, -1, -2], [0, 2, -1, -2], [0, 0, 2, -2], [0, 0, 0, 2]];
    require!(maximum(&coefficients, 2) == Some(5) && (&coefficients * &twice).sum() == 11);
    let x = divided(&twice, 2);
    require!(polytope::in_relaxation(&x, 2)?.is_inside() && !polytope::in_packing_polytope(&x, 2)?.is_inside());
    require!(polytope::in_packing_polytope(&x, 3)?.is_inside());
    Ok(1)
}

/// Theorems 5 and 6: P lies in R, weights in R give a factorisation in C, and below order 4 nothing separates them.
pub(crate) fn inclusion_and_factorization() -> Outcome {
    let (mut inside, mut outside) = (0, 0);
    for halves in (1..=3).flat_map(|order| all_symmetric(order, &[0, 1, 2])) {
        let x = divided(&halves, 2);
        for rank in 0..=x.nrows() {
            let weights = polytope::in_relaxation(&x, rank)?.into_result().ok();
            require!(polytope::in_packing_polytope(&x, rank)?.is_inside() == weights.is_some(), "{x}, r = {rank}");
            let Some(weights) = weights else {
                outside += 1;
                continue;
            };
            require!(factorizes(&weights.factorization(), rank, &x)?, "{x}, r = {rank}");
            inside += 1;
        }
    }
    for packing in Family::packings(5) {
        let x = divided(&packing.to_matrix(), 1);
        let weights = polytope::in_relaxation(&x, packing.rank())?.into_result().map_err(|cut| cut.to_string())?;
        require!(factorizes(&weights.factorization(), packing.rank(), &x)?, "{packing}");
        inside += 1;
    }
    Ok(inside + outside)
}

/// Theorem 7, on order 4, where the triangle inequalities describe the cut polytope.
pub(crate) fn cut_polytope_and_cones() -> Outcome {
    let (mut inside, mut outside) = (0, 0);
    for upper in all_symmetric(3, &[-2, 0, 1]) {
        let entry = |(i, j): (usize, usize)| if i == j { 3 } else { upper[[i.min(j), i.max(j) - 1]] };
        let thirds = Array2::from_shape_fn((4, 4), entry);
        let triangles_hold = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]].iter().all(|&[i, j, k]| {
            let (a, b, c) = (thirds[[i, j]], thirds[[i, k]], thirds[[j, k]]);
            [a + b + c, a - b - c, b - a - c, c - a - b].iter().all(|&sum| sum >= -3)
        });
        let x = divided(&thirds, 3);
        let weights = polytope::in_cut_polytope(&x)?.into_result().ok();
        require!(weights.is_some() == triangles_hold, "{x}");
        let Some(weights) = weights else {
            outside += 1;
            continue;
        };
        require!(factorizes(&weights.factorization(), 1, &x)?, "{x}");
        inside += 1;
    }
    Ok(inside + outside)
}

/// P(n,r) is full dimensional, though I/n is on its boundary and so does not show it.
pub(crate) fn full_dimension() -> Outcome {
    let mut cases = 0;
    for n in 1..=5 {
        let mut scaled_identity = divided(&Array2::eye(n), n as i64);
        require!(hull_dimension(Family::packings(n).with_rank_at_most(0))? == 0, "n = {n}");
        for rank in 1..=n {
            cases += 1;
            require!(hull_dimension(Family::packings(n).with_rank_at_most(rank))? == n * (n + 1) / 2, "n = {n}");
            require!(polytope::in_packing_polytope(&scaled_identity, rank)?.is_inside(), "n = {n}, r = {rank}");
        }
        if n > 1 {
            scaled_identity[[0, 1]] = fraction(-1, 1_000_000);
            scaled_identity[[1, 0]] = fraction(-1, 1_000_000);
            require!(!polytope::in_packing_polytope(&scaled_identity, n)?.is_inside(), "n = {n}");
        }
    }
    Ok(cases)
}

/// Chopra and Rao's partition polytope is only a face of P(n,r), and the stable set polytope is larger than it.
pub(crate) fn partition_polytope_is_a_face() -> Outcome {
    let (whole, face) = (Family::packings(2), Family::packings(2).with_unit_diagonal());
    require!(
        (face.iter().count(), hull_dimension(face)?, whole.iter().count(), hull_dimension(whole)?) == (2, 1, 5, 3)
    );
    let graph = discrete_psd::PowerSetGraph::new(3)?;
    let stable_sets: Vec<_> =
        Family::packings(3).iter().map(|packing| graph.stable_set(&packing)).collect::<Result<_, _>>()?;
    let indicators =
        stable_sets.iter().map(|set| graph.vertices().map(|vertex| set.contains(&vertex).into()).collect());
    require!((hull_dimension(Family::packings(3))?, dimension(indicators)?) == (6, 7));
    Ok(2)
}
