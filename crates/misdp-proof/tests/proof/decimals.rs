//! A proof is about the decimals that were written, and its solution may be any rational point.

use misdp_model::{Domain, Expr, Model};
use misdp_proof::internal::{Claim, Fractions, Source, Step, Sum};
use misdp_proof::{Conclusion, Data, Dyadic, Rejection};

use crate::{infeasible, optimal, run, square};

/// A point of one variable, with a claim that it costs at most 9.
fn at(numerator: i8, denominator: i8) -> Claim {
    let fractions = Fractions { denominator: vec![denominator as u8], numerators: vec![(0, vec![numerator as u8])] };
    Claim { bound: None, fractions: Some(fractions), ..optimal(&[0.0], 9.0) }
}

#[test]
fn a_tight_block_is_not_infeasible_through_rounding() {
    // In binary, three times 0.1 exceeds 0.3.
    for (least, is_feasible) in [(3.0, true), (4.0, false)] {
        let mut model = Model::new();
        let x = model.scalar("x", Domain::integer(least, 10.0));
        model.psd_entries(1, [(0, 0, 0.3 - Expr::from(x) * 0.1)]).unwrap();
        assert_eq!(run(&model, &infeasible(), &[Step::Tighten(square(&[1], 1.0))]).is_err(), is_feasible);
        assert_eq!(run(&model, &optimal(&[3.0], 0.0), &[Step::Bound(Sum::default())]).is_ok(), is_feasible);
    }
}

#[test]
fn an_optimum_in_tenths_is_exact() {
    let mut model = Model::new();
    let x = model.vector("x", 2, Domain::BINARY);
    let weight = x[0].clone() * 0.1 + x[1].clone() * 0.2;
    model.constrain(weight.at_most(0.3)).unwrap();
    model.maximize(weight).unwrap();
    // The objective's scale is 5/4.
    let steps = [Step::Tighten(Sum::of(Source::Fact(0), -1)), Step::Bound(Sum::default())];
    let verdict = run(&model, &optimal(&[1.0, 1.0], -0.375), &steps).unwrap();
    assert_eq!((verdict.conclusion(), verdict.data()), (Conclusion::Optimal, Data::Written));
    assert_eq!(verdict.exact_bound().unwrap().to_string(), "3/10");
    let tenfold = |number: Option<&Dyadic>| number.unwrap() * &Dyadic::from(10);
    assert!(tenfold(verdict.objective()) < 3.into() && tenfold(verdict.bound()) > 3.into());
}

#[test]
fn a_rational_point_is_judged_exactly() {
    let mut model = Model::new();
    let x = model.scalar("x", Domain::real(0.1, 0.4));
    model.minimize(x).unwrap();
    model.constrain((Expr::from(x) * 3.0).at_most(1.0)).unwrap();
    for (numerator, denominator) in [(1, 3), (1, 10)] {
        let verdict = run(&model, &at(numerator, denominator), &[]).unwrap();
        assert_eq!(verdict.conclusion(), Conclusion::Gap);
        assert_eq!(verdict.exact_solution().unwrap()[0].to_string(), format!("{numerator}/{denominator}"));
    }
    for (numerator, denominator) in [(34, 101), (10, 101), (-1, -3), (0, 0)] {
        assert!(matches!(run(&model, &at(numerator, denominator), &[]), Err(Rejection::Solution(_))));
    }
    let below = Claim { bound: None, ..optimal(&[0.1f64.next_down()], 9.0) };
    assert_eq!(run(&model, &below, &[]).unwrap().conclusion(), Conclusion::NearlyFeasible);
    let bound = run(&model, &Claim::default(), &[Step::Bound(Sum::default())]).unwrap().bound().unwrap().clone();
    assert!(&bound * &Dyadic::from(10) < Dyadic::ONE && bound.to_f64() > 0.0999);
}

#[test]
fn a_fraction_is_no_value_of_an_integer_variable() {
    let mut model = Model::new();
    model.scalar("x", Domain::integer(0.0, 5.0));
    assert!(run(&model, &at(6, 3), &[]).is_ok());
    assert!([at(7, 3), at(3, 6)].iter().all(|claim| run(&model, claim, &[]).is_err()));
}

#[test]
fn the_verdict_counts_numbers_that_may_be_roundings() {
    let mut model = Model::new();
    let x = model.vector("x", 4, Domain::BINARY);
    let costs = [1.0 / 3.0, 0.1 + 0.2, 0.123_456_789_012_345, 2f64.powi(-40)];
    model.minimize((0..4).fold(Expr::default(), |sum, at| sum + x[at].clone() * costs[at])).unwrap();
    let verdict = run(&model, &Claim::default(), &[Step::Bound(Sum::default())]).unwrap();
    assert_eq!(verdict.data(), Data::Long(2));
    assert!(verdict.to_string().contains("about the rounded data"));
}
