//! Random steps on small models. Whatever the kernel accepts must be true of every point that enumeration finds.

use misdp_model::{Domain, Expr, Model, Var, block};
use misdp_proof::Dyadic;
use misdp_proof::internal::{
    Affine, Factor, FactorRow, Feasibility, Form, Kernel, Lemma, Level, Number, Range, Reading, Source, Step, Sum,
    judge,
};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::vector;

const VARIABLES: usize = 4;

fn small(random: &mut Random) -> i64 {
    random.random_range(-2..=2)
}

fn expr(random: &mut Random) -> Expr {
    let terms: Vec<_> = (0..VARIABLES).map(|index| (Var::from_index(index), small(random) as f64)).collect();
    Expr::new(terms.into_iter().filter(|_| random.random_bool(0.6)).collect::<Vec<_>>(), small(random) as f64)
}

/// A block of order 3, in which null vectors and rounding both occur, and a row or two.
fn model(random: &mut Random) -> Model {
    let mut model = Model::new();
    let x = model.vector("x", 2, if random.random() { Domain::BINARY } else { Domain::TERNARY });
    let either =
        |random: &mut Random| if random.random() { Domain::integer(-1.0, 2.0) } else { Domain::real(-1.0, 2.0) };
    let diagonal = if random.random() { x.clone() } else { misdp_model::MatrixExpr::ones(2, 1) };
    let products = model.symmetric_with_diagonal("X", 2, either(random), diagonal);
    model.scalar("y", either(random));
    model.psd(&block![[1.0, x.t()], [&x, &products]]).unwrap();
    model.minimize(expr(random)).unwrap();
    model.constrain(expr(random).at_least(-1.0)).unwrap();
    if random.random() {
        model.constrain(expr(random).equals(0.0)).unwrap();
    }
    model
}

/// The feasible points on a grid of halves. The model's own checker is the oracle, and the proof's must agree with it.
fn feasible_points(model: &Model, kernel: &Kernel) -> Vec<Vec<Dyadic>> {
    let grid = (0..3 * 3 * 7 * 7).map(|code| [code % 3 * 2, code / 3 % 3 * 2, code / 9 % 7, code / 63]);
    let points = grid.map(|point| point.map(|halves| f64::from(halves) / 2.0 - 1.0));
    let feasible = points.filter_map(|point| {
        let exact: Vec<_> = point.iter().map(|&value| Dyadic::from_f64(value).unwrap()).collect();
        let feasible = model.check(&point).is_ok();
        assert_eq!(judge(kernel, &exact.clone().into()).ok(), feasible.then_some(Feasibility::Exact));
        feasible.then_some(exact)
    });
    feasible.collect()
}

fn number(random: &mut Random) -> Number {
    Number { mantissa: small(random), exponent: if random.random_bool(0.15) { -1 } else { 0 } }
}

fn form(random: &mut Random) -> Form {
    let count = random.random_range(1..=2);
    let terms = (0..count).map(|_| (random.random_range(0..VARIABLES as u32), number(random))).collect();
    Form { terms, constant: number(random) }
}

fn sum(random: &mut Random, facts: u32) -> Sum {
    let mut sum = Sum::default();
    for _ in 0..random.random_range(0..3) {
        let source = match random.random_range(0..3) {
            0 => Source::Fact(random.random_range(0..=facts)),
            1 => Source::Variable(random.random_range(0..VARIABLES as u32)),
            _ => Source::Square(vector(&[small(random), small(random), small(random)])),
        };
        sum.terms.push((source, number(random)));
    }
    if random.random_bool(0.3) {
        let row = |_| {
            let entries = (0..random.random_range(0..3)).map(|_| small(random)).collect();
            FactorRow { index: random.random_range(0..3), exponent: random.random_range(-1..=0), entries }
        };
        sum.factors.push(Factor { block: 0, rows: (0..3).map(row).collect() });
    }
    sum
}

fn step(random: &mut Random, facts: u32) -> Step {
    match random.random_range(0..44) {
        0..4 => {
            let lemmas = match random.random_range(0..4) {
                0 => vec![Lemma::Integer(random.random_range(2..4))],
                1 => vec![Lemma::Inequality(form(random))],
                _ => Vec::new(),
            };
            Step::Split { form: form(random), lemmas }
        }
        4..12 => Step::Close { reasons: (0..random.random_range(0..2)).map(|_| sum(random, facts)).collect() },
        12..16 => Step::Bound(sum(random, facts)),
        16..20 => Step::Tighten(sum(random, facts)),
        20..22 => Step::Derive { form: form(random), reason: sum(random, facts) },
        22..24 => Step::Clip { form: form(random), reason: sum(random, facts) },
        24..32 => {
            Step::Null { vector: vector(&[0; 3].map(|_| random.random_range(-1..=1))), reason: sum(random, facts) }
        }
        32..39 => Step::Substitute { first: random.random_range(0..=facts), count: random.random_range(1..3) },
        39..43 => Step::Equate { form: form(random), reasons: [sum(random, facts), sum(random, facts)] },
        _ => Step::Cutoff(Number { mantissa: random.random_range(-4..12), exponent: -1 }),
    }
}

fn value(form: &Form, point: &[Dyadic]) -> Dyadic {
    let terms = form.terms.iter().map(|&(index, factor)| &Dyadic::from(factor) * &point[index as usize]);
    terms.fold(form.constant.into(), |sum, term| &sum + &term)
}

fn assert_holds(kernel: &Kernel, point: &[Dyadic]) {
    let within = |range: &Range, value: &Dyadic| {
        range.lower.as_ref().is_none_or(|side| side <= value) && range.upper.as_ref().is_none_or(|side| value <= side)
    };
    assert!(*kernel.bound() <= Level::Finite(kernel.objective().value(point)));
    assert!(kernel.facts().iter().all(|fact| within(&fact.range, &fact.function.value(point))));
    for (index, (variable, value)) in kernel.variables().iter().zip(point).enumerate() {
        assert!(within(&variable.range, value) && (!variable.integer || value.is_integer()));
        assert_eq!(kernel.reduce(&Affine::variable(index)).value(point), *value);
    }
}

#[test]
fn no_accepted_step_loses_a_point() {
    let mut accepted = std::collections::HashMap::new();
    for seed in 0..600 {
        let random = &mut Random::seed_from_u64(seed);
        let model = model(random);
        let mut kernel = Kernel::new(&model, Reading::Decimal).unwrap();
        let feasible = feasible_points(&model, &kernel);
        let (mut relevant, mut cases) = (feasible.clone(), Vec::<(Form, bool)>::new());
        for _ in 0..300 {
            let (step, mut next) = (step(random, kernel.facts().len() as u32), kernel.clone());
            if next.apply(&step).is_err() {
                continue;
            }
            *accepted.entry(std::mem::discriminant(&step)).or_insert(0) += u32::from(*kernel.bound() != Level::Empty);
            kernel = next;
            let in_case = |point: &[Dyadic], cases: &[(Form, bool)]| {
                cases.iter().all(|(form, second)| value(form, point).is_positive() == *second)
            };
            match step {
                Step::Split { form, .. } => {
                    assert!(relevant.iter().all(|point| !in_case(point, &cases) || value(&form, point).is_integer()));
                    cases.push((form, false));
                }
                Step::Close { .. } => {
                    if let Some((form, false)) = cases.pop() {
                        cases.push((form, true));
                    }
                }
                Step::Cutoff(cutoff) => relevant.retain(|point| kernel.objective().value(point) < cutoff.into()),
                _ => {}
            }
            relevant.iter().filter(|point| in_case(point, &cases)).for_each(|point| assert_holds(&kernel, point));
            if let Ok(bound) = kernel.conclude() {
                assert!(feasible.iter().all(|point| bound <= Level::Finite(kernel.objective().value(point))));
            }
        }
    }
    assert!(accepted.len() == 10 && accepted.values().all(|&count| count > 100), "{accepted:?}");
}
