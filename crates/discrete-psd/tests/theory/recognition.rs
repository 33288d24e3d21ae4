//! Recognition at orders where the chunked and tiled paths run, and on matrices that are not symmetric.

use discrete_psd::ndarray::s;
use discrete_psd::{Error, Packing, Recognition, SignedPacking, characterize, recognize_ternary};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::claims::{all_matrices, refutes};

fn random_signed(order: usize, random: &mut Xoshiro256PlusPlus) -> SignedPacking {
    let blocks = [2, 5, order][random.random_range(0..3)];
    let packing = Packing::from_labels((0..order).map(|_| random.random_range(0..=blocks).checked_sub(1)));
    SignedPacking::new(packing, |_| random.random())
}

#[test]
fn no_asymmetric_matrix_is_accepted() {
    for x in all_matrices(3, 3, &[-1, 0, 1]) {
        assert_eq!(matches!(recognize_ternary(&x), Err(Error::NotSymmetric { .. })), x != x.t(), "{x}");
    }
}

#[test]
fn any_type_and_layout_gives_the_same_answer() {
    let signed = random_signed(150, &mut Xoshiro256PlusPlus::seed_from_u64(4));
    let x = signed.to_matrix();
    assert_eq!(SignedPacking::from_matrix(&x.mapv(f64::from).t()).unwrap(), signed);
    assert_eq!(SignedPacking::from_matrix(&x.mapv(|entry| -f32::from(-entry))).unwrap(), signed);
    assert_eq!(Packing::from_matrix(&x.mapv(i8::unsigned_abs)).unwrap(), *signed.support());
    let strided = x.slice(s![..;-2, ..;-2]);
    assert_eq!(SignedPacking::from_matrix(&strided).unwrap().to_matrix(), strided);
}

#[test]
fn one_changed_entry_is_found() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(5);
    for _ in 0..300 {
        let order = random.random_range(10..280);
        let mut x = random_signed(order, &mut random).to_matrix();
        let (i, j) = (random.random_range(0..order), random.random_range(0..order));
        x[[i, j]] = (x[[i, j]] + 1 + random.random_range(1..=2)) % 3 - 1;
        if i != j {
            let Err(Error::NotSymmetric { row, column, .. }) = recognize_ternary(&x) else { panic!("[{i}, {j}]") };
            assert_eq!((row, column), (i.min(j), i.max(j)));
        }
        x[[j, i]] = x[[i, j]];
        match recognize_ternary(&x).unwrap() {
            Recognition::Psd(signed) => assert_eq!(signed.to_matrix(), x),
            Recognition::NotPsd(witness) => assert!(refutes(&witness, &x) && characterize::block_form(&x) == Ok(None)),
        }
        (x[[i, j]], x[[j, i]]) = (2, 2);
        let Err(Error::OutsideAlphabet { row, column, .. }) = recognize_ternary(&x) else { panic!("[{i}, {j}]") };
        assert_eq!((row, column), (i.min(j), i.max(j)));
    }
}
