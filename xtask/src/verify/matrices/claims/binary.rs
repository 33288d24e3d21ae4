//! Section 2.1: characterisations of PSD {0,1} matrices.

use discrete_psd::characterize::{self, Triangle};
use discrete_psd::ndarray::{Array2, Axis, array};
use discrete_psd::{Packing, Recognition, exact, recognize_binary};

use super::{Outcome, all_matrices, all_symmetric, divided, for_all_symmetric, fraction, gram, has_blocks, refutes};

const BINARY: &[i8] = &[0, 1];

/// Theorem 1 and (2).
pub(crate) fn decomposition() -> Outcome {
    for_all_symmetric(5, BINARY, |x, rank| {
        match recognize_binary(x)? {
            Recognition::Psd(packing) => {
                let sizes: Vec<usize> = packing.blocks().iter().map(Vec::len).collect();
                require!(rank == Some(packing.rank()) && packing.to_matrix() == x, "{x}");
                require!(gram(&packing.factor()) == x && Packing::from_factor(&packing.factor())? == packing, "{x}");
                require!(has_blocks(x, &packing.permutation(), &sizes), "{x}");
            }
            Recognition::NotPsd(witness) => require!(rank.is_none() && refutes(&witness, x), "{x}"),
        }
        Ok(())
    })
}

/// Statements (i) to (iii) of Proposition 1 and Corollary 1, and which inequalities are needed.
pub(crate) fn block_form_and_triangles() -> Outcome {
    let violated = |x: Array2<i8>| characterize::violated_triangles(&x).map(Vec::from_iter);
    require!(violated(array![[0, 1], [1, 0]])? == [Triangle::Pair { i: 0, j: 1 }, Triangle::Pair { i: 1, j: 0 }]);
    require!(violated(array![[1, 1, 1], [1, 1, 0], [1, 0, 1]])? == [Triangle::Triple { i: 0, j: 1, k: 2 }]);
    for_all_symmetric(5, BINARY, |x, rank| {
        let form = characterize::block_form(x)?;
        require!(form.as_ref().map(|form| form.sizes().len()) == rank, "{x}");
        require!(form.is_none_or(|form| has_blocks(x, form.permutation(), form.sizes())), "{x}");
        require!(characterize::violated_triangles(x)?.next().is_none() == rank.is_some(), "{x}");
        let triples_hold = characterize::violated_triangles(x)?.all(|found| matches!(found, Triangle::Pair { .. }));
        require!(x.nrows() < 3 || triples_hold == rank.is_some(), "{x}");
        Ok(())
    })
}

/// Statement (iv) of Proposition 1 and Corollary 1, for t >= 0.
pub(crate) fn scaled_test() -> Outcome {
    for_all_symmetric(5, BINARY, |x, rank| {
        for halves in 1..=2 * x.nrows() + 2 {
            let expected = rank.is_some_and(|rank| halves >= 2 * rank);
            require!(characterize::passes_scaled_test(x, halves as f32 / 2.0)? == expected, "{x}, t = {halves}/2");
        }
        if let Some(rank) = rank {
            require!(characterize::passes_scaled_test(x, 0)? == (rank == 0), "{x}");
            require!(rank == 0 || !characterize::passes_scaled_test(x, fraction(1000 * rank as i64 - 1, 1000))?, "{x}");
        }
        Ok(())
    })
}

/// Corollary 1(iv) fails for t < 0, and the least t that passes is not a rank.
pub(crate) fn scaled_test_needs_care() -> Outcome {
    let (zero, t) = (array![[0]], -1);
    require!(exact::rank(&zero)? == 0 && exact::test_psd(&(&zero * t - zero.dot(&zero)))?.is_psd());
    require!(characterize::passes_scaled_test(&zero, t).is_err());
    let swap = array![[0, 1], [1, 0]];
    require!(characterize::passes_scaled_test(&swap, 0)? && !exact::test_psd(&swap)?.is_psd());
    require!(!characterize::has_rank_at_most(&swap, 0)?);
    Ok(2)
}

/// Corollary 2 and (3), in both directions.
pub(crate) fn bordered_matrix() -> Outcome {
    for_all_symmetric(5, BINARY, |x, rank| {
        for r in 0..=x.nrows() + 1 {
            require!(characterize::has_rank_at_most(x, r)? == rank.is_some_and(|rank| rank <= r), "{x}, r = {r}");
        }
        Ok(())
    })
}

/// Theorem 2 and Corollary 3, with their converses.
pub(crate) fn rank_from_below() -> Outcome {
    let with_one_factor = for_all_symmetric(5, BINARY, |x, rank| {
        for r in 0..=x.nrows() + 1 {
            require!(characterize::has_rank_at_least(x, r)? == rank.is_some_and(|rank| rank >= r), "{x}, r = {r}");
            require!(characterize::has_rank(x, r)? == (rank == Some(r)), "{x}, r = {r}");
        }
        Ok(())
    })?;
    let with_every_factor = for_all_symmetric(3, BINARY, |x, rank| {
        for r in 0..=3 {
            let (mut at_least, mut exactly) = (false, false);
            for p in all_matrices(x.nrows(), r, BINARY) {
                at_least |= characterize::certifies_rank_at_least(x, &p)?;
                if characterize::certifies_rank(x, &p)? {
                    require!(gram(&p) == x && p.sum_axis(Axis(1)) == x.diag(), "{x}, P = {p}");
                    exactly = true;
                }
            }
            require!(at_least == rank.is_some_and(|rank| rank >= r) && exactly == (rank == Some(r)), "{x}, r = {r}");
        }
        Ok(())
    })?;
    Ok(with_one_factor + with_every_factor)
}

/// Theorem 3.
pub(crate) fn rank_one_lift() -> Outcome {
    let binary = for_all_symmetric(5, BINARY, |x, rank| {
        require!(characterize::lifted_rank(x)? == rank.filter(|&rank| rank <= 1).map(|_| 1), "{x}");
        Ok(())
    })?;
    let mut fractional = 0;
    for quarters in (1..=3).flat_map(|order| all_symmetric(order, &[0, 1, 2, 3, 4])) {
        if let Some(rank) = characterize::lifted_rank(&divided(&quarters, 4))? {
            require!((rank == 1) == quarters.iter().all(|entry| entry % 4 == 0), "{quarters} / 4");
            fractional += usize::from(rank > 1);
        }
    }
    require!(fractional > 0);
    Ok(binary + fractional)
}

/// The remark after Theorem 3.
pub(crate) fn rank_two_lift_is_fractional() -> Outcome {
    let y = divided(&array![[4, 1, 1], [1, 1, 1], [1, 1, 1]], 2);
    require!(y.diag() == y.column(0) && exact::test_psd(&y)?.psd_rank() == Some(2));
    require!(exact::test_psd(&array![[2, 0], [0, 0]])?.psd_rank() == Some(1));
    Ok(2)
}
