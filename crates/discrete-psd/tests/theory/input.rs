//! Bad input is refused with a message that names the fault.

use std::fmt::Debug;

use discrete_psd::ndarray::{Array2, array};
use discrete_psd::{
    Alphabet, Cut, Error, Packing, PowerSetGraph, SignedPacking, characterize, exact, polytope, recognize_binary,
    recognize_sign, recognize_ternary,
};

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, Error>, expected: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn errors_name_the_entry() {
    let (wide, lopsided) = (Array2::<i8>::zeros((2, 3)), array![[1, 0, 0], [0, 1, 1], [0, 0, 1]]);
    let unmirrored = "2 by 3, not square: entry [0, 2] has no mirror image";
    assert_refused(recognize_ternary(&wide), unmirrored);
    assert_refused(exact::test_psd(&wide), unmirrored);
    assert_refused(characterize::block_form(&wide.t()), "entry [2, 0] has no mirror image");
    let asymmetric = "entry [1, 2] is 1 but entry [2, 1] is 0";
    assert_refused(recognize_binary(&lopsided), asymmetric);
    assert_refused(recognize_binary(&lopsided.t()), "entry [1, 2] is 0 but entry [2, 1] is 1");
    assert_refused(exact::test_psd(&lopsided), asymmetric);
    assert_refused(characterize::has_rank_at_most(&lopsided, 2), asymmetric);
    assert_refused(polytope::in_cut_polytope(&lopsided), asymmetric);
    assert_refused(recognize_binary(&array![[1, -1], [-1, 1]]), "entry [0, 1] is -1, which is not in {0, 1}");
    assert_refused(recognize_sign(&array![[1, 0], [0, 1]]), "entry [0, 1] is 0, which is not in {-1, 1}");
    assert_refused(recognize_ternary(&array![[1u8, 255], [255, 1]]), "entry [0, 1] is 255");
    assert_refused(recognize_ternary(&array![[-1, 257], [257, 1]]), "entry [0, 1] is 257");
    assert_refused(recognize_ternary(&array![[-1.0, 0.5], [0.5, 1.0]]), "entry [0, 1] is 0.5");
    assert_refused(recognize_ternary(&array![[1.0, 0.0], [0.0, f64::NAN]]), "entry [1, 1] is NaN");
    assert_refused(exact::test_psd(&array![[1.0, f64::NAN], [f64::NAN, 1.0]]), "entry [0, 1] is not a finite number");
    assert_refused(Alphabet::of(&array![[0, -1], [-1, 2]]), "entry [1, 1] is 2, which is not in {-1, 0, 1}");
}

#[test]
fn constructors_refuse_what_is_not_a_packing() {
    assert_refused(Packing::from_blocks(3, [[0, 3]]), "point 3 is not below the order");
    assert_refused(Packing::from_blocks(3, [[0, 1], [1, 2]]), "point 1 is listed twice");
    assert_refused(Packing::from_factor(&array![[1, 0], [1, 1]]), "entries [1, 0] and [1, 1] are both nonzero");
    assert_refused(SignedPacking::from_matrix(&array![[-1]]), "v'Xv = -1");
    assert_refused(Packing::from_partition(&Packing::empty(2)), "cover every point");
    assert_refused(Cut::from_partition(&Packing::from_labels([1, 2, 3].map(Some))), "at most two blocks");
    assert_refused(characterize::certifies_rank(&array![[1]], &array![[1], [0]]), "the factor has 2 rows");
    assert_refused(PowerSetGraph::new(2).unwrap().packing(&[0b100]), "not a nonempty subset of 2 points");
    assert_refused(PowerSetGraph::new(65), "the order is 65, over the limit of 64");
}

#[test]
fn polytopes_refuse_a_large_order() {
    let x = Array2::<i8>::eye(polytope::MAX_ORDER + 1);
    assert_refused(polytope::in_packing_polytope(&x, 2), "over the limit");
    assert_refused(polytope::in_relaxation(&x, 2), "over the limit");
    assert_refused(polytope::in_cut_polytope(&x), "over the limit");
}
