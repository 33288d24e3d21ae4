//! Dyadic numbers against `BigRational`, with operands on both sides of the edge of `i128`.

use misdp_proof::Dyadic;
use num_integer::Integer;
use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn rational(number: &Dyadic) -> BigRational {
    BigRational::new(number.numerator(), number.denominator())
}

fn draw(random: &mut impl Rng) -> Dyadic {
    let edges = [0, 1, -1, i128::MAX, i128::MIN, i128::MIN + 1, i64::MAX.into(), i64::MIN.into()];
    let mantissa = match random.random_bool(0.3) {
        true => edges[random.random_range(0..edges.len())],
        false => random.random::<i128>() >> random.random_range(0..128),
    };
    let number = Dyadic::new(mantissa, if random.random() { 0 } else { random.random_range(-140..140) });
    if random.random_bool(0.1) { &number * &draw(random) } else { number }
}

#[test]
fn every_operation_agrees_with_big_rationals() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..5000 {
        let (a, b) = (draw(&mut random), draw(&mut random));
        let (x, y) = (rational(&a), rational(&b));
        assert_eq!(rational(&(&a + &b)), &x + &y);
        assert_eq!(rational(&(&a - &b)), &x - &y);
        assert_eq!(rational(&(&a * &b)), &x * &y);
        assert_eq!(&(&a + &b) - &b, a, "equal numbers have equal fields");
        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!(a.is_integer(), x.is_integer());
        let gcd = (x.numer() * y.denom()).gcd(&(y.numer() * x.denom()));
        assert_eq!(rational(&a.gcd(&b)), BigRational::new(gcd, x.denom() * y.denom()));
        if !b.is_zero() {
            let quotient = &x / &y;
            assert_eq!(rational(&a.floor_div(&b)), quotient.floor());
            assert_eq!((&a * &b).exact_div(&b), Some(a.clone()));
            let dyadic = quotient.denom().magnitude().count_ones() == 1;
            assert_eq!(a.exact_div(&b).as_ref().map(rational), dyadic.then_some(quotient));
        }
    }
}

#[test]
fn floats_are_read_exactly() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let special = [0.0, -0.0, 0.1, 5e-324, f64::MIN_POSITIVE, f64::MAX, f64::INFINITY, f64::NAN];
    for value in special.into_iter().chain((0..500).map(|_| f64::from_bits(random.random()))) {
        let exact = Dyadic::from_f64(value);
        assert_eq!(exact.as_ref().map(rational), BigRational::from_float(value));
        assert!(exact.is_none_or(|exact| exact.to_f64() == value));
    }
    assert_eq!(Dyadic::from_f64(-0.375).unwrap().to_string(), "-3/8");
}
