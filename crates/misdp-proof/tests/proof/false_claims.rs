//! Each way of claiming too much is rejected, at the step that is at fault.

use misdp_model::{Domain, Expr, Model};
use misdp_proof::Rejection;
use misdp_proof::internal::{Claim, Factor, FactorRow, Form, Number, Source, Step, Sum};

use crate::{close, follows, form, infeasible, optimal, run, split, square, triangle, triangle_proof, vector};

#[track_caller]
fn assert_step_fails(model: &Model, steps: &[Step], expected: &str) {
    let message = run(model, &Claim::default(), steps).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn a_changed_objective_value() {
    let (_, steps) = triangle_proof();
    let model = triangle([1.0; 3]);
    assert!(matches!(run(&model, &optimal(&[1.0, 0.0, 0.0], -3.0), &steps), Err(Rejection::Solution(_))));
    assert!(matches!(run(&model, &optimal(&[0.0, 0.0, 0.0], -3.0), &steps), Err(Rejection::Solution(_))));
    assert!(matches!(run(&model, &optimal(&[1.0, 1.0, 1.0], 0.0), &steps), Err(Rejection::Claim { step: 5, .. })));
    assert!(matches!(run(&model, &infeasible(), &steps), Err(Rejection::Claim { .. })));
}

#[test]
fn a_better_optimum_in_a_changed_model() {
    let (claim, steps) = triangle_proof();
    assert!(matches!(run(&triangle([2.0, 1.0, 1.0]), &claim, &steps), Err(Rejection::Claim { .. })));

    let mut without_block = Model::new();
    let same = without_block.vector("U", 3, Domain::BINARY);
    without_block.maximize(3.0 - same.sum()).unwrap();
    assert!(matches!(run(&without_block, &claim, &steps), Err(Rejection::Step { step: 2, .. })));
}

#[test]
fn a_proof_that_shows_nothing() {
    for steps in [&[][..], &[split(&[(0, 1)], 0), Step::Bound(Sum::default()), close(), close()]] {
        assert!(matches!(run(&triangle([1.0; 3]), &Claim::default(), steps), Err(Rejection::Empty)));
    }
}

#[test]
fn a_dropped_leaf() {
    let (claim, steps) = triangle_proof();
    let model = triangle([1.0; 3]);
    assert!(matches!(run(&model, &claim, &steps[..5]), Err(Rejection::Step { rule: "end", .. })));
    let emptied = [&steps[..5], &[close()]].concat();
    assert!(matches!(run(&model, &claim, &emptied), Err(Rejection::Claim { step: 6, .. })));
    assert_step_fails(&model, &[close()], "no case is open");
}

#[test]
fn branches_that_leave_a_hole() {
    let mut model = Model::new();
    model.variables("x", [Domain::integer(0.0, 3.0), Domain::UNIT]);
    let half = Number::from_f64(0.5);
    let forms = [
        form(&[(1, 1)], 0),
        Form { terms: vec![(0, half)], constant: 0.into() },
        Form { terms: vec![(0, 1.into())], constant: half },
    ];
    for form in forms {
        assert_step_fails(&model, &[Step::Split { form, lemmas: Vec::new() }, close(), close()], "leave a hole");
    }
}

#[test]
fn a_multiplier_of_the_wrong_sign() {
    let mut model = triangle([1.0; 3]);
    let extra = model.scalar("extra", Domain::NONNEGATIVE);
    model.constrain(Expr::from(extra).at_least(1.0)).unwrap();
    for source in [Source::Fact(0), Source::Variable(3), Source::Square(vector(&[1, 1]))] {
        assert!(follows(&model, &[Step::Tighten(Sum::of(source.clone(), 1))]));
        assert_step_fails(&model, &[Step::Tighten(Sum::of(source, -1))], "wrong sign");
    }
    assert_step_fails(&model, &[Step::Substitute { first: 0, count: 1 }], "not an equation");
}

#[test]
fn a_cut_rounded_one_step_too_far() {
    let cut =
        |side: i64| [Step::Derive { form: form(&[(0, 1), (1, 1), (2, 1)], -side), reason: square(&[1, 1, 1], 0.25) }];
    let model = triangle([1.0; 3]);
    assert!(follows(&model, &cut(1)));
    assert_step_fails(&model, &cut(2), "step 1 (derive)");
    assert_step_fails(&model.relaxed(), &cut(1), "step 1 (derive)");
}

#[test]
fn a_fact_used_outside_its_case() {
    let null = Step::Null { vector: vector(&[1, 1]), reason: Sum::default() };
    let model = triangle([1.0; 3]);
    assert_step_fails(&model, &[split(&[(0, 1)], 0), null.clone(), close(), null.clone(), close()], "step 4 (null)");
    let stale = Step::Substitute { first: 1, count: 1 };
    assert_step_fails(&model, &[split(&[(0, 1)], 0), null, close(), stale, close()], "there is no fact 1");
}

#[test]
fn numbers_that_would_overflow() {
    let model = triangle([1.0; 3]);
    let too_good = Claim { bound: Some((-1).into()), ..Claim::default() };
    let extremes = [i64::MAX, i64::MIN, 1 << 62, 1 << 32, (1 << 50) - 1];
    for (mantissa, exponent) in extremes.into_iter().flat_map(|a| [i16::MAX, i16::MIN, 0, 64, 127].map(|b| (a, b))) {
        let rows = (0..3).map(|index| FactorRow { index, exponent, entries: vec![mantissa; 300] }).collect();
        let sums = [
            Sum::of(Source::Square(vector(&[mantissa; 3])), Number { mantissa, exponent }),
            Sum { terms: vec![(Source::Variable(0), Number { mantissa, exponent }); 9], factors: Vec::new() },
            Sum { terms: Vec::new(), factors: vec![Factor { block: 0, rows }] },
        ];
        for sum in sums {
            assert!(run(&model, &too_good, &[Step::Tighten(sum.clone()), Step::Bound(sum)]).is_err());
        }
    }
    assert_step_fails(&model, &[Step::Substitute { first: u32::MAX, count: u32::MAX }], "there is no fact");
    assert_step_fails(&model, &[Step::Bound(square(&[1; 4], 1.0))], "there is no block row 3");
}

#[test]
fn an_integer_point_that_misses_by_very_little() {
    // The determinant is 10^8 - 1 - x^2, so x = 10000 leaves an eigenvalue of about -10^-8.
    let mut model = Model::new();
    let x = model.scalar("x", Domain::INTEGER);
    model.maximize(x).unwrap();
    model.psd_entries(2, [(0, 0, 1.0.into()), (1, 0, x.into()), (1, 1, 99_999_999.0.into())]).unwrap();
    let only = |x: f64| Claim { bound: None, ..optimal(&[x], -x) };
    assert!(run(&model, &only(9999.0), &[]).is_ok());
    for x in [10_000.0, 9999.5] {
        assert!(matches!(run(&model, &only(x), &[]), Err(Rejection::Solution(_))));
    }
}

#[test]
fn a_coefficient_clipped_too_far_or_of_a_continuous_variable() {
    let model = |domain: Domain| {
        let mut model = Model::new();
        let x = model.variables("x", [domain, Domain::UNIT]);
        model.constrain(Expr::new([(x[0], 9.0), (x[1], 1.0)], 0.0).at_least(2.0)).unwrap();
        model
    };
    let clip =
        |factor: i64| [Step::Clip { form: form(&[(0, factor), (1, 1)], -2), reason: Sum::of(Source::Fact(0), 1) }];
    assert!(follows(&model(Domain::BINARY), &clip(2)));
    assert_step_fails(&model(Domain::BINARY), &clip(1), "step 1 (clip)");
    assert_step_fails(&model(Domain::UNIT), &clip(2), "step 1 (clip)");
}

#[test]
fn a_new_variable_that_is_no_integer_or_is_defined_within_a_case() {
    let mut model = Model::new();
    model.variables("x", [Domain::BINARY, Domain::UNIT]);
    let splitting = |of: u32| [Step::Define(form(&[(of, -1)], 1)), split(&[(2, 1)], 0), close(), close()];
    assert!(follows(&model, &splitting(0)));
    assert_step_fails(&model, &splitting(1), "leave a hole");
    assert_step_fails(&model, &splitting(2), "there is no variable 2");
    assert_step_fails(
        &model,
        &[split(&[(0, 1)], 0), Step::Define(form(&[], 1)), close(), close()],
        "outside all cases",
    );
}
