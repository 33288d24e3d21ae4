//! Proofs that are changed at random, or checked against another model, never establish anything false.

use misdp_proof::internal::{Claim, Number, Source, Step, Sum, decode, encode};
use misdp_proof::{Conclusion, check};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::{families, options, prove};

fn change_number(number: &mut Number, random: &mut Random) {
    match random.random_range(0..4) {
        0 => number.mantissa = number.mantissa.wrapping_neg(),
        1 => number.mantissa = number.mantissa.wrapping_add(random.random_range(-2..=2)),
        2 => number.exponent = number.exponent.wrapping_add(random.random_range(-3..=3)),
        _ => *number = Number { mantissa: random.random(), exponent: random.random_range(-200..200) },
    }
}

fn change_sum(sum: &mut Sum, random: &mut Random) {
    let rows = sum.factors.first_mut().map_or(&mut [][..], |factor| &mut factor.rows[..]);
    let at = random.random_range(0..=sum.terms.len() + rows.len());
    match sum.terms.get_mut(at) {
        Some((_, multiplier)) if random.random() => change_number(multiplier, random),
        Some((Source::Fact(index) | Source::Variable(index), _)) => *index ^= 1,
        Some((Source::Square(vector), _)) => vector.entries[0].1 ^= random.random_range(1..4),
        Some((Source::Product { row, .. }, _)) => *row ^= 1,
        Some((Source::Consecutive { level, .. }, _)) => *level += random.random_range(-1..=1),
        None => rows.get_mut(at - sum.terms.len()).into_iter().for_each(|row| row.exponent ^= 1),
    }
}

fn mutate(steps: &mut Vec<Step>, random: &mut Random) {
    let (at, other) = (random.random_range(0..steps.len()), random.random_range(0..steps.len()));
    match (random.random_range(0..8), &mut steps[at]) {
        (_, Step::End) => {}
        (0, _) => drop(steps.remove(at)),
        (1, _) => steps.swap(at, other),
        (2, _) => steps.insert(at, steps[other].clone()),
        (_, Step::Split { form, .. } | Step::Derive { form, .. } | Step::Equate { form, .. }) => {
            let numbers = form.terms.iter_mut().map(|term| &mut term.1).chain([&mut form.constant]);
            numbers.skip(other % 2).take(1).for_each(|number| change_number(number, random));
        }
        (_, Step::Clip { form, .. } | Step::Define(form) | Step::ClassRow { row: form, .. }) => {
            change_number(&mut form.constant, random);
        }
        (_, Step::Pack { points, .. }) => points[0] ^= 1,
        (_, Step::Bound(sum) | Step::Tighten(sum)) => change_sum(sum, random),
        (_, Step::Close { reasons }) => reasons.iter_mut().for_each(|sum| change_sum(sum, random)),
        (_, Step::Null { vector, .. }) => vector.entries[0].1 *= -1,
        (_, Step::Substitute { first, .. }) => *first ^= 1,
        (_, Step::Cutoff(cutoff)) => change_number(cutoff, random),
    }
}

#[test]
fn no_mutation_proves_more_than_is_true() {
    let (mut accepted, mut rejected) = (0, 0);
    for (family, seed) in families::ALL.iter().flat_map(|family| (100..106).map(move |seed| (*family, seed))) {
        let (model, Some(optimum)) = families::draw(family, seed) else { continue };
        let (claim, steps) = decode(&prove(&model, options()).1[..]).unwrap();
        let (random, cost) = (&mut Random::seed_from_u64(seed), model.sense().sign() * optimum);
        let false_claims = [
            Claim { infeasible: true, ..Claim::default() },
            Claim { bound: Some(Number::from_f64(cost.next_up())), ..Claim::default() },
        ];
        for round in 0..60 {
            let mut steps = steps.clone();
            (0..=round % 3).for_each(|_| mutate(&mut steps, random));
            assert!(check(&model, &encode(&false_claims[round % 2], &steps).unwrap()[..]).is_err());
            match check(&model, &encode(&claim, &steps).unwrap()[..]) {
                Ok(verdict) => {
                    assert_eq!(
                        (verdict.conclusion(), verdict.bound().unwrap().to_f64()),
                        (Conclusion::Optimal, optimum)
                    );
                    accepted += 1;
                }
                Err(_) => rejected += 1,
            }
        }
    }
    assert!(accepted > 100 && rejected > 100, "{accepted} {rejected}");
}

#[test]
fn a_proof_does_not_carry_over_to_a_model_with_a_better_optimum() {
    let mut tried = 0;
    for (family, seed) in families::ALL.iter().flat_map(|family| (0..8).map(move |seed| (*family, seed))) {
        // Seeds that are 63 apart give models of one shape.
        let (model, _) = families::draw(family, seed);
        let (other, Some(optimum)) = families::draw(family, seed + 63) else { continue };
        let (claim, steps) = decode(&prove(&model, options()).1[..]).unwrap();
        let bound = claim.bound.map_or(f64::INFINITY, |bound| misdp_proof::Dyadic::from(bound).to_f64());
        if other.sense().sign() * optimum < bound {
            assert!(check(&other, &encode(&Claim { solution: None, ..claim }, &steps).unwrap()[..]).is_err());
            tried += 1;
        }
    }
    assert!(tried > 10, "{tried}");
}
