//! Enumeration, numbering and sampling against each other, and large counts against recurrences.

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::hash::Hash;

use discrete_psd::family::Member;
use discrete_psd::{Alphabet, BigUint, Error, Family, count};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

fn check_every_restriction<M: Member + Eq + Hash + Debug>(whole: Family<M>, order: usize) {
    let everything: Vec<M> = whole.iter().collect();
    assert_eq!(everything.iter().collect::<HashSet<_>>().len(), everything.len());
    for (least, greatest) in (0..=order + 1).flat_map(|least| (0..=order + 1).map(move |greatest| (least, greatest))) {
        let ranked = whole.with_rank_at_least(least).with_rank_at_most(greatest);
        for family in [ranked, ranked.with_unit_diagonal()] {
            let members: Vec<M> = family.iter().collect();
            let indexer = family.indexer().unwrap();
            assert!(members.iter().eq(everything.iter().filter(|member| family.contains(member))), "{family:?}");
            assert_eq!([&family.count(), indexer.count()], [&BigUint::from(members.len()); 2], "{family:?}");
            assert_eq!(family.is_empty(), members.is_empty());
            for (index, member) in members.iter().enumerate() {
                assert_eq!(indexer.index_of(member), Some(index.into()));
                assert_eq!(indexer.member(&index.into()).as_ref(), Some(member));
            }
            assert_eq!(indexer.member(indexer.count()), None);
            assert_eq!(everything.iter().filter_map(|member| indexer.index_of(member)).count(), members.len());
        }
    }
}

#[test]
fn enumeration_counting_and_numbering_agree() {
    for order in 0..=5 {
        check_every_restriction(Family::packings(order), order);
        check_every_restriction(Family::cuts(order), order);
        check_every_restriction(Family::signed_packings(order), order);
    }
}

#[test]
fn members_are_in_the_form_that_recognition_gives() {
    for signed in Family::signed_packings(5) {
        assert_eq!(discrete_psd::SignedPacking::from_matrix(&signed.to_matrix()).unwrap(), signed);
    }
    for cut in Family::cuts(5) {
        assert_eq!(discrete_psd::Cut::from_sides(cut.signs().iter().map(|&sign| sign > 0)), cut);
    }
}

#[test]
fn a_finished_cursor_stays_finished() {
    let mut cursor = Family::packings(1).cursor();
    let seen: Vec<bool> = (0..4).map(|_| cursor.advance().is_some()).collect();
    assert_eq!(seen, [true, true, false, false]);
}

#[test]
fn samples_are_uniform() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let indexer = Family::signed_packings(4).indexer().unwrap();
    let mut frequencies = HashMap::new();
    for _ in 0..116 * 200 {
        *frequencies.entry(indexer.sample(&mut random).unwrap()).or_insert(0.0) += 1.0;
    }
    let chi_squared: f64 = frequencies.values().map(|seen: &f64| (seen - 200.0).powi(2) / 200.0).sum();
    // With 115 degrees of freedom the mean is 115 and the standard deviation 15.
    assert!(frequencies.len() == 116 && (60.0..170.0).contains(&chi_squared), "{chi_squared}");
    assert_eq!(Family::cuts(3).with_rank(2).indexer().unwrap().sample(&mut random), None);
}

#[test]
fn large_members_keep_their_numbers() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let family = Family::signed_packings(200).with_rank_at_least(30).with_rank_at_most(45);
    let indexer = family.indexer().unwrap();
    assert_eq!(*indexer.count(), family.count());
    for _ in 0..20 {
        let member = indexer.sample(&mut random).unwrap();
        assert_eq!(indexer.member(&indexer.index_of(&member).unwrap()), Some(member));
    }
}

#[test]
fn bell_numbers_agree_with_the_bell_triangle() {
    let mut row = vec![BigUint::from(1u8)];
    for points in 0..=1000 {
        if points < 40 || points == 1000 {
            assert_eq!(count::bell(points), row[0]);
        }
        let mut next = vec![row[points].clone()];
        for above in &row {
            next.push(above + next.last().unwrap());
        }
        row = next;
    }
    assert_eq!(count::bell(1000).to_string().len(), 1928);
}

#[test]
fn ternary_counts_obey_their_recurrence() {
    let ternary = |order, rank| count::with_rank(Alphabet::Ternary, order, rank);
    for rank in 1..=61 {
        assert_eq!(ternary(60, rank), ternary(59, rank - 1) + ternary(59, rank) * (2 * rank + 1));
    }
    assert_eq!(count::with_rank_at_most(Alphabet::Sign, 200, usize::MAX), BigUint::from(1u8) << 199);
    assert_eq!([0, 2].map(|rank| count::with_rank(Alphabet::Sign, 5, rank)), [BigUint::ZERO; 2]);
}

#[test]
fn a_table_out_of_reach_is_refused() {
    for order in [2_000, usize::MAX] {
        assert!(matches!(Family::signed_packings(order).indexer(), Err(Error::TooLarge { .. })));
    }
}
