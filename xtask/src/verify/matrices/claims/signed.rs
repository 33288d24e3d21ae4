//! Sections 2.2 and 2.3: PSD {±1} and {0,±1} matrices.

use discrete_psd::ndarray::{Array2, Axis, array};
use discrete_psd::{Cut, Packing, Recognition, SignedPacking, characterize, recognize_sign, recognize_ternary};

use super::{Outcome, all_matrices, for_all_symmetric, gram, has_blocks, psd_rank, refutes};

const TERNARY: &[i8] = &[-1, 0, 1];

/// Propositions 2 and 3.
pub(crate) fn sign_matrices() -> Outcome {
    for_all_symmetric(5, &[-1, 1], |x, rank| {
        require!(characterize::binary_image_is_bipartition(x)? == rank.is_some(), "{x}");
        require!(characterize::block_form(x)?.map(|form| form.sizes().len()) == rank, "{x}");
        require!(characterize::negative_minors(x)?.next().is_none() == rank.is_some(), "{x}");
        match recognize_sign(x)? {
            Recognition::Psd(cut) => {
                require!(rank == Some(x.nrows().min(1)) && gram(&cut.factor()) == x && cut.to_matrix() == x, "{x}");
                let image = Packing::from_matrix(&((x + 1) / 2))?;
                require!(image == cut.to_partition() && Cut::from_partition(&image)? == cut, "{x}");
                require!((image.rank() <= 1) == x.iter().all(|&entry| entry == 1), "{x}");
            }
            Recognition::NotPsd(witness) => require!(rank.is_none() && refutes(&witness, x), "{x}"),
        }
        Ok(())
    })
}

/// Proposition 4, Corollary 4 and Theorem 8.
pub(crate) fn ternary_matrices() -> Outcome {
    for (a, b) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
        let x = array![[1, a, b], [a, 1, 0], [b, 0, 1]];
        require!(characterize::negative_minors(&x)?.eq([vec![0, 1, 2]]), "{x}");
    }
    for_all_symmetric(4, TERNARY, |x, rank| {
        let form = characterize::block_form(x)?;
        require!(form.as_ref().map(|form| form.sizes().len()) == rank, "{x}");
        require!(form.is_none_or(|form| has_blocks(x, form.permutation(), form.sizes())), "{x}");
        require!(characterize::negative_minors(x)?.next().is_none() == rank.is_some(), "{x}");
        match recognize_ternary(x)? {
            Recognition::Psd(signed) => {
                let sizes: Vec<usize> = signed.support().blocks().iter().map(Vec::len).collect();
                require!(rank == Some(signed.rank()) && signed.to_matrix() == x && gram(&signed.factor()) == x, "{x}");
                require!(SignedPacking::from_factor(&-signed.factor())? == signed, "{x}");
                require!(has_blocks(x, &signed.permutation(), &sizes), "{x}");
                require!(signed.support().is_partition() == x.diag().iter().all(|&entry| entry == 1), "{x}");
            }
            Recognition::NotPsd(witness) => require!(rank.is_none() && refutes(&witness, x), "{x}"),
        }
        Ok(())
    })
}

/// Before Theorem 8: if QXQ' = uu' then X's vector is Q'u, not Qu.
pub(crate) fn permutation_is_transposed() -> Outcome {
    let q = array![[0, 1, 0], [0, 0, 1], [1, 0, 0]];
    let (x, u) = (Array2::from_diag(&array![0i8, 1, 0]), array![[1], [0], [0]]);
    require!(q.dot(&x).dot(&q.t()) == gram(&u));
    require!(SignedPacking::from_matrix(&x)?.factor() == q.t().dot(&u) && gram(&q.dot(&u)) != x);
    Ok(1)
}

/// Proposition 5, with x required to be ternary.
pub(crate) fn ternary_lift() -> Outcome {
    require!(
        !characterize::is_ternary_lift(&array![2], &array![[4]])? && psd_rank(&array![[1, 2], [2, 4]])? == Some(1)
    );
    let examined = for_all_symmetric(3, TERNARY, |x, _| {
        for vector in all_matrices(x.nrows(), 1, TERNARY) {
            let is_lift = characterize::is_ternary_lift(&vector.index_axis(Axis(1), 0), x)?;
            require!(is_lift == (gram(&vector) == x), "{x}, x = {vector}");
        }
        Ok(())
    })?;
    Ok(examined)
}
