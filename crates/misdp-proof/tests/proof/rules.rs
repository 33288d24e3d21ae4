//! Each rule proves what it is meant to, and the verdict says so.

use misdp_model::{Domain, Expr, Model, block};
use misdp_proof::internal::{Claim, Factor, FactorRow, Lemma, Number, Source, Step, Sum};
use misdp_proof::{Conclusion, Dyadic, Rejection};

use crate::{close, follows, form, infeasible, optimal, run, square, triangle, triangle_proof, vector};

#[test]
fn a_tree_with_a_merged_row_proves_an_optimum() {
    let (claim, steps) = triangle_proof();
    let verdict = run(&triangle([1.0; 3]), &claim, &steps).unwrap();
    assert_eq!((verdict.conclusion(), verdict.leaves(), verdict.gap()), (Conclusion::Optimal, 2, Some(Dyadic::ZERO)));
    assert_eq!(verdict.to_string(), "The optimum is exactly 2.");
}

#[test]
fn a_rounded_square_is_the_triangle_inequality() {
    // With weights that have no common step, nothing but the cut itself can close the gap.
    let model = triangle([1.0, 1.0, 1.0 + 1.0 / 1024.0]);
    let claim = optimal(&[1.0, 0.0, 0.0], -2.0 - 1.0 / 1024.0);
    assert_eq!(
        run(&model, &claim, &[Step::Bound(square(&[1, 1, 1], 0.25))]).unwrap().conclusion(),
        Conclusion::Optimal
    );
}

#[test]
fn a_factor_gives_the_semidefinite_bound_which_is_then_rounded() {
    let rows = (0..3).map(|index| FactorRow { index, exponent: -1, entries: vec![1] }).collect();
    let sum = Sum { terms: Vec::new(), factors: vec![Factor { block: 0, rows }] };
    let verdict = run(&triangle([1.0; 3]), &Claim::default(), &[Step::Bound(sum)]).unwrap();
    assert_eq!((verdict.conclusion(), verdict.bound()), (Conclusion::Bound, Some(&Dyadic::from(2))));
}

#[test]
fn both_cases_show_that_a_product_is_an_integer() {
    let mut model = Model::new();
    let x = model.vector("x", 2, Domain::BINARY);
    let products = model.symmetric_with_diagonal("X", 2, Domain::REAL, &x);
    model.psd(&block![[1.0, x.t()], [&x, &products]]).unwrap();
    let case = |entries: &[i64]| {
        [Step::Null { vector: vector(entries), reason: Sum::default() }, Step::Substitute { first: 1, count: 3 }]
    };
    let lemmas = vec![Lemma::Integer(2), Lemma::Inequality(form(&[(2, 1)], 0))];
    let (start, end) =
        (Step::Split { form: form(&[(0, 1)], 0), lemmas }, Step::Close { reasons: vec![Sum::default()] });
    let using = [crate::split(&[(2, 1)], 0), close(), close()];
    let steps =
        [&[start][..], &case(&[0, 1]), std::slice::from_ref(&end), &case(&[1, -1]), std::slice::from_ref(&end), &using]
            .concat();
    assert!(follows(&model, &steps));
    for dropped in [1, 2, 4, 5] {
        let mut steps = steps.clone();
        steps[dropped] = Step::Bound(Sum::default());
        assert!(matches!(run(&model, &Claim::default(), &steps), Err(Rejection::Step { .. })));
    }
    assert!(matches!(run(&model, &Claim::default(), &using), Err(Rejection::Step { step: 1, .. })));
}

#[test]
fn an_equation_without_integer_solutions_proves_infeasibility() {
    let mut model = Model::new();
    let x = model.variables("x", [Domain::INTEGER; 2]);
    model.constrain(Expr::new([(x[0], 2.0), (x[1], -2.0)], 0.0).equals(1.0)).unwrap();
    let verdict = run(&model, &infeasible(), &[Step::Substitute { first: 0, count: 1 }]).unwrap();
    assert_eq!(verdict.to_string(), "The model is infeasible.");
}

/// Minimises t subject to t^2 >= 2.
fn root_of_two() -> Model {
    let mut model = Model::new();
    let t = model.scalar("t", Domain::REAL);
    model.minimize(t).unwrap();
    model.psd_entries(2, [(0, 0, t.into()), (1, 1, Expr::from(t) * 2.0), (1, 0, 2.0.into())]).unwrap();
    model
}

#[test]
fn continuous_variables_leave_a_rational_gap() {
    let steps =
        [Step::Cutoff(2.into()), Step::Tighten(Sum::of(Source::Fact(0), 1)), Step::Bound(square(&[7, -5], 0.01))];
    let steps = [&[Step::Tighten(square(&[1], 1.0))][..], &steps].concat();
    let claim = |t: f64| Claim { bound: Some(Number::from_f64(1.375)), ..optimal(&[t], t) };
    let verdict = run(&root_of_two(), &claim(1.5), &steps).unwrap();
    assert_eq!(verdict.conclusion(), Conclusion::Gap);
    assert!((verdict.gap().unwrap().to_f64() - 0.1).abs() < 1e-12);

    let verdict = run(&root_of_two(), &claim(2f64.sqrt() - 1e-7), &steps).unwrap();
    assert_eq!(verdict.conclusion(), Conclusion::NearlyFeasible);
    assert!(verdict.to_string().contains("only to a relative tolerance"));
    assert!(matches!(run(&root_of_two(), &claim(2f64.sqrt() - 2e-5), &steps), Err(Rejection::Solution(_))));
}

#[test]
fn a_constant_objective_is_its_own_bound() {
    let verdict = run(&triangle([0.0; 3]), &optimal(&[1.0; 3], 0.0), &[Step::Bound(square(&[1, 1, 1], 0.25))]).unwrap();
    assert_eq!(verdict.conclusion(), Conclusion::Optimal);
}

#[test]
fn a_cutoff_caps_the_bound() {
    let steps = [Step::Cutoff((-5).into()), Step::Tighten(Sum::of(Source::Fact(0), 1))];
    let verdict = run(&triangle([1.0; 3]), &Claim::default(), &steps).unwrap();
    assert_eq!(verdict.bound(), Some(&Dyadic::from(5)));
    assert!(matches!(run(&triangle([1.0; 3]), &infeasible(), &steps), Err(Rejection::Claim { .. })));
}
